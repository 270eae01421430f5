"""make.py FOLDER [LENGTH] writes one signal as NumPy, SciPy, h5py and people save it.

Every file in FOLDER/same holds the samples of FOLDER/plain.cf32, which each type stores exactly. Those in FOLDER/odd
need a flag, or must be refused. Those in FOLDER/frames hold them in frames.
A name with `fs` in it also gives a rate of 1 MHz.
"""

import bz2
import gzip
import io
import lzma
import struct
import sys
import tarfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import zstandard
from numpy.typing import NDArray

LENGTH = int(sys.argv[2]) if len(sys.argv) > 2 else 6000
RATE = 1e6
COUNTS = np.round(6 * np.random.default_rng(1).standard_normal((LENGTH, 2)))
COLUMNS = COUNTS / 128
SAMPLES = COLUMNS @ [1, 1j]
SHORTS = (256 * COUNTS).astype("<i2")
TIMES = np.arange(LENGTH) / RATE


def compound(names: tuple[str, str], values: NDArray[np.generic]) -> NDArray[np.void]:
    return np.ascontiguousarray(values).view([(name, values.dtype) for name in names])[:, 0]


def numpy_files(same: Path, odd: Path) -> None:
    arrays = {
        "c8": SAMPLES.astype("<c8"),
        "c16_big": SAMPLES.astype(">c16"),
        "row": SAMPLES[None],
        "column": SAMPLES[:, None, None],
        "columns": COLUMNS,
        "rows": np.ascontiguousarray(COLUMNS.T),
        "columns_fortran": np.asfortranarray(COLUMNS),
        "rows_fortran_big": np.asfortranarray(COLUMNS.T.astype(">f4")),
        "halves": COLUMNS.astype("f2"),
        "shorts_big": SHORTS.astype(">i2"),
        "bytes": (COUNTS + 128).astype("u1"),
        "compound": compound(("re", "im"), SHORTS),
        "compound_q_first": compound(("q", "i"), COLUMNS[:, ::-1]),
        "records": np.rec.fromarrays([TIMES, *COLUMNS.T], formats="f8,f4,f4", names="time,I,Q"),
    }
    for name, array in arrays.items():
        np.save(same / f"{name}.npy", array)
    with open(same / "misnamed.cs16", "wb") as file:
        np.lib.format.write_array(file, SAMPLES, version=(3, 0))
    np.savez(same / "fs.npz", iq=SAMPLES, fs=RATE, taps=SAMPLES[:31], t=TIMES, note="text", more=np.array([{}]))
    np.savez_compressed(same / "fs_two.npz", I=COLUMNS[:, 0], Q=COLUMNS[:, 1], sample_rate=int(RATE))
    np.savez(odd / "several.npz", rx=SAMPLES, tx=SAMPLES[::-1], fs=20)
    np.save(odd / "channels.npy", np.c_[SAMPLES[::-1], SAMPLES])
    np.save(odd / "interleaved.npy", SHORTS.ravel())
    np.save(odd / "frames.npy", np.resize(SAMPLES, (80, 70)))
    np.save(odd / "trace.npy", np.c_[TIMES, COLUMNS[:, 0]])


def hand_written_mat(order: str) -> bytes:
    """As MATLAB does and SciPy does not: whole doubles in a narrower type, in either byte order."""

    def element(kind: int, data: bytes) -> bytes:
        return struct.pack(f"{order}II", kind, len(data)) + data + bytes(-len(data) % 8)

    def matrix(name: bytes, flags: int, rows: int, parts: bytes) -> bytes:
        head = element(6, struct.pack(f"{order}II", flags, 0)) + element(5, struct.pack(f"{order}ii", rows, 1))
        return element(14, head + struct.pack(f"{order}I", len(name) << 16 | 1) + name.ljust(4, b"\0") + parts)

    parts = element(3, SHORTS[:, 0].astype(f"{order}i2").tobytes()) + element(
        5, SHORTS[:, 1].astype(f"{order}i4").tobytes()
    )
    rate = element(6, struct.pack(f"{order}I", int(RATE)))
    header = b"MATLAB 5.0 MAT-file".ljust(124) + struct.pack(f"{order}HH", 0x100, 0x4D49)
    return header + matrix(b"Fs", 6, 1, rate) + matrix(b"x", 0x80A, LENGTH, parts)


def matlab_files(same: Path, odd: Path) -> None:
    others = {"note": "text", "cells": np.array([1, "a"], object), "flags": np.ones((LENGTH, 2), bool)}
    scipy.io.savemat(same / "fs_v6.mat", {**others, "iq": SAMPLES.astype("c8"), "Fs": RATE})
    scipy.io.savemat(same / "fs_v7.mat", {"iq": SAMPLES[:, None], "fs": RATE, **others}, do_compression=True)
    scipy.io.savemat(same / "columns.mat", {"iq": SHORTS})
    scipy.io.savemat(same / "rows.mat", {"iq": COLUMNS.T}, do_compression=True)
    nested = {"run": {"name": "a", "rx": {"samples": SAMPLES}, "sampleRate": RATE}, "other": {"fs": 2 * RATE}}
    scipy.io.savemat(same / "fs_struct.mat", nested, do_compression=True)
    scipy.io.savemat(same / "fs_keysight.mat", {"Y": SAMPLES.astype("c8"), "XDelta": 1 / RATE, "InputCenter": 2.45e9})
    (same / "fs_little.mat").write_bytes(hand_written_mat("<"))
    (same / "fs_big.mat").write_bytes(hand_written_mat(">"))
    with h5py.File(same / "fs_v73.mat", "w", userblock_size=512) as file:
        file.create_dataset("s/iq", data=compound(("real", "imag"), COLUMNS)[None], compression="gzip")
        file["fs"] = [[RATE]]
        file["#refs#/a"] = SAMPLES
    with open(same / "fs_v73.mat", "r+b") as header:
        header.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    scipy.io.savemat(odd / "v4.mat", {"iq": SAMPLES}, format="4")
    scipy.io.savemat(odd / "cell.mat", {"c": np.array([SAMPLES, "a"], object)})


def hdf5_files(same: Path, odd: Path) -> None:
    with h5py.File(same / "fs_complex.h5", "w") as file:
        file["a/b/iq"] = SAMPLES
        file["a/b/iq"].attrs["sample_rate"] = RATE
        file["a/b/loop"] = file["a"]
    with h5py.File(same / "fs_latest.hdf5", "w", libver="latest") as file:
        file.create_dataset(
            "x", data=SHORTS, chunks=(LENGTH // 12, 1), maxshape=(None, 2), shuffle=True, compression=4, fletcher32=True
        )
        file.attrs["fs"] = int(RATE)
    with h5py.File(same / "rows_big.h5", "w") as file:
        file["x"] = COLUMNS.T.astype(">f4")
    with h5py.File(odd / "lzf.h5", "w") as file:
        file.create_dataset("x", data=SAMPLES, compression="lzf")
    with h5py.File(odd / "digital_rf.h5", "w") as file:
        file["rf_data"] = compound(("r", "i"), SHORTS)[:, None]
        file["rf_data"].attrs.update(sample_rate_numerator=2_000_000, sample_rate_denominator=2)
        file["rf_data_index"] = np.array([[10**15, 0], [10**15 + 2500, 2000]], "u8")


def text_files(same: Path, odd: Path) -> None:
    def table(title: str, row: str) -> str:
        rows = (row.format(n=n, t=TIMES[n], us=1e6 * TIMES[n], i=i, q=q) for n, (i, q) in enumerate(COLUMNS.tolist()))
        return title + "".join(rows)

    for name, text in {
        "bare.csv": table("", "{i},{q}\n"),
        "titled.csv": table('Run 7, at 20 °C\n\n"I","Q"\n', '"{i}","{q}"\r\n') + ",\r\n",
        "q_first.csv": table("imag, real\n", "{q}, {i},\n"),
        "german.csv": table("sep=;\nI;Q\n", "{i};{q}\r\n").replace(".", ","),
        "quoted_commas.csv": table("", '"{i}","{q}"\n').replace(".", ","),
        "blanks.txt": table("", "  {i:+.7e}   {q:+.7e}\r").replace(".", ","),
        "pandas.csv": table(",I,Q\n", "{n},{i},{q}\n"),
        "fs_time.tsv": table("Time (s)\tIn-phase\tQuadrature\n", "{t:.6f}\t{i}\t{q}\n"),
        "fs_untitled_time.dat": table("", "{t:.5g} {i} {q}\n"),
        "fs_units.csv": table("t;a;b\nµs;V;V\n", "{us:.1f};{i};{q}\n"),
        "fs_preamble.csv": table("Samples;6000;\nClock[Hz];1000000;\nI;Q\n", "{i};{q};\n"),
        "matlab.csv": table("", "{i}{q:+}i\n"),
        "matlab_row.csv": table("", "{i}{q:+}i,").rstrip(",") + "\n",
        "matlab_shown.txt": table("", "   {i:.7f} + {q:.7f}i\n").replace("+ -", "- "),
        "indexed_complex.csv": table("n,x\n", "{n},({i}{q:+}j)\n"),
        "labelled.csv": table("when,I,Q,note\n", "12:00:{t:.6f},{i},{q},fine\n"),
        "german_labelled.csv": table("", "a;{i};{q};b\n").replace(".", ","),
        "unnamed_frame.csv": table("0,1\n", "{i},{q}\n"),
        "unnamed_indexed_frame.csv": table(",0,1\n", "{n},{i},{q}\n"),
        "pairs.txt": table("", "({i},{q})\n"),
    }.items():
        (same / name).write_bytes(text.encode())
    for encoding in ["utf-16", "utf-16-be", "utf-8-sig", "cp1252"]:
        (same / f"{encoding}.txt").write_bytes(table("I (µV)\tQ (µV)\r\n", "{i}\t{q}\r\n").encode(encoding))
    np.savetxt(same / "fs_savetxt.txt", SAMPLES, header="fs = 1 MHz")
    np.savetxt(odd / "counts.csv", SHORTS, "%d", ",")
    np.savetxt(odd / "rows.csv", COLUMNS.T, delimiter=",")
    for name, text in {
        "two.csv": table("tx_i,tx_q,rx_i,rx_q\n", "{q},{i},{i},{q}\n"),
        "polar.csv": table("magnitude,phase\n", "{i},{q}\n"),
        "scope.csv": table("", "{t},{i}\n"),
        "damaged_first.csv": table("I,Q\nn/a,0.2\n", "{i},{q}\n"),
        "damaged.csv": table("I,Q\n0.1,0.2\n0.3,oops\n", "{i},{q}\n"),
        "jump.csv": table("time,I,Q\n", "{t:.6f},{i},{q}\n") + "0.007000,0,0\n",
    }.items():
        (odd / name).write_text(text)


def iq_tar(path: Path, data: NDArray[np.generic], form: str, scaling: float, channels: int = 1) -> None:
    fields = {
        "Samples": LENGTH,
        "Clock": RATE,
        "Format": form,
        "DataType": data.dtype.name,
        "ScalingFactor": scaling,
        "NumberOfChannels": channels,
        "DataFilename": "x.bin",
    }
    elements = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
    xml = f"<RS_IQ_TAR_FileFormat>{elements}</RS_IQ_TAR_FileFormat>"
    with tarfile.open(path, "w") as tar:
        for name, content in [("x.bin", data.tobytes()), ("x.xml", xml.encode())]:
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))


def packed_files(same: Path, odd: Path) -> None:
    iq_tar(same / "fs_shorts.iq.tar", SHORTS, "complex", 0.1 / 32768)
    iq_tar(same / "fs_polar.iq.tar", np.c_[abs(SAMPLES), np.angle(SAMPLES)], "polar", 1)
    iq_tar(odd / "channels.iq.tar", np.c_[SHORTS[::-1], SHORTS], "complex", 1, channels=2)
    raw = SHORTS.tobytes()
    zstd = zstandard.ZstdCompressor(write_checksum=True).compress
    skipped_frame = struct.pack("<II", 0x184D2A50, 4) + bytes(4)
    for name, data in {
        "fs_1Msps.cs16.gz": gzip.compress(raw[:9000]) + gzip.compress(raw[9000:]),
        "raw.cs16.xz": lzma.compress(raw),
        "raw.cs16.bz2": bz2.compress(raw),
        "raw.ci16.zst": skipped_frame + zstd(raw[:9000]) + zstd(raw[9000:]),
        "unmarked_gzip.cs16": gzip.compress(raw),
        "table.csv.gz": gzip.compress((same / "german.csv").read_bytes()),
        "array.npy.zst": zstd((same / "rows.npy").read_bytes()),
        "fs.iq.tar.gz": gzip.compress((same / "fs_shorts.iq.tar").read_bytes()),
    }.items():
        (same / name).write_bytes(data)


def frame_files(frames: Path) -> None:
    pairs = np.resize(COLUMNS, (300, 20, 2))
    rails = np.ascontiguousarray(np.resize(COLUMNS, (20, 300, 2)).swapaxes(1, 2))
    rows = np.resize(SAMPLES, (70, 280))
    np.save(frames / "pairs.npy", pairs)
    np.save(frames / "rails.npy", rails)
    np.save(frames / "complex.npy", rows)
    scipy.io.savemat(frames / "columns.mat", {"x": rows.T}, do_compression=True)
    with h5py.File(frames / "labelled.h5", "w") as file:
        file.update(X=pairs, Y=np.resize(np.eye(2), (300, 2)), Z=np.resize(COLUMNS, (300, 2)))
    with h5py.File(frames / "rails.h5", "w") as file:
        file.create_dataset("x", data=rails, chunks=(3, 1, 64), compression="gzip")


def instrument_files(same: Path, odd: Path) -> None:
    def siq(number_format: str, order: str) -> bytes:
        lines = ["RSASIQHT:1024,1", "CenterFrequency:915000000.00", f"SampleRate:{RATE}", f"NumberSamples:{LENGTH}"]
        return "\r\n".join([*lines, f"NumberFormat:{number_format}", f"DataEndian:{order}", ""]).encode().ljust(1024)

    (same / "fs.siq").write_bytes(siq("IQ-Int16", "Little") + SHORTS.tobytes())
    (same / "fs_big.siq").write_bytes(siq("IQ-Single", "Big") + COLUMNS.astype(">f4").tobytes())
    (odd / "split.siqh").write_bytes(siq("IQ-Int16", "Little"))
    SHORTS.tofile(odd / "split.siqd")
    settings = f"SamplingFrequency,{RATE}\nFrequency,915000000\nAcquisitionBandwidth,800000"
    np.savetxt(same / "fs_rsa.csv", COLUMNS, delimiter=",", header=settings, comments="")
    channel = compound(("Real", "Imag"), SHORTS)
    with h5py.File(same / "fs_sm2117.h5", "w") as file:
        file["a"] = np.rec.fromarrays(
            [channel, np.zeros(LENGTH, "u2")], [("Channel_0", channel.dtype), ("BitField", "u2")]
        )
        file["a"].attrs.update({"Sampling frequency (Hz)": RATE, "RF carrier frequency (Hz)": 915e6})
    with h5py.File(odd / "channels_sm2117.h5", "w") as file:
        file["a"] = np.rec.fromarrays([channel[::-1], channel], [(f"Channel_{n}", channel.dtype) for n in (0, 1)])
    with h5py.File(same / "fs_octave.h5", "w") as file:
        file.update({"rx/value": compound(("real", "imag"), COLUMNS)[None], "fs/value": RATE, "fc/value": 915e6})
    with h5py.File(same / "beside_virtual.h5", "w") as file:
        layout = h5py.VirtualLayout((10,), "f4")
        layout[:] = h5py.VirtualSource("elsewhere.h5", "gains", (10,))
        file.create_virtual_dataset("gains", layout)
        file["iq"] = SAMPLES
    scipy.io.savemat(same / "rails.mat", {"Qchannel": COLUMNS[:, 1], "Ichannel": COLUMNS[:, 0]})


def awkward_files(odd: Path) -> None:
    raw = SHORTS.tobytes()
    fields = struct.pack("<IQQII", int(RATE), 915_000_000, 0, 16, 0)
    sdriq = fields + struct.pack("<I", zlib.crc32(fields))
    lines = b"Recorder: Example 1.0\nSampleRate: 1000000\r\n"
    rows = "".join(f"{i},{q}\n" for i, q in COLUMNS.tolist())
    in_turn = ",".join(map(str, COLUMNS.ravel().tolist()))
    zstd = zstandard.ZstdCompressor(write_checksum=True).compressobj()
    blocks = zstd.compress(raw[:12000]) + zstd.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK)
    blocks += zstd.compress(raw[12000:]) + zstd.flush()
    for name, data in {
        "xml_header.uff": b'<?xml version="1.0"?>\n<SDR><Recorder Name="Example"/></SDR>\n'.ljust(2048, b"\0") + raw,
        "lines_header.cs16": lines + raw,
        "padded_header.cs16.gz": gzip.compress(lines.ljust(512) + raw),
        "twice.sdriq": 2 * sdriq + raw,
        "damaged.sdriq": fields + bytes(4) + raw,
        "channels.cs16": np.c_[SHORTS[::-1], SHORTS].tobytes(),
        "pointer.wav": b"version https://git-lfs.github.com/spec/v1\noid sha256:" + 64 * b"1" + b"\nsize 5000\n",
        "lost_first.csv": f"I,Q\n#N/A,#N/A\n{rows}".encode(),
        "lost_later.csv": f"I,Q\n{rows}#DIV/0!,0.5\n".encode(),
        "in_turn.csv": in_turn.encode(),
        "in_turn_typeset.csv": in_turn.replace("-", "\u2212").encode(),
        "in_turn_with_hole.csv": f"{in_turn},,0.5".encode(),
        "cut_block.cs16.zst": blocks[:-20],
        "cut_checksum.cs16.zst": blocks[:-1],
        "cut.cs16.xz": lzma.compress(raw)[:-200],
    }.items():
        (odd / name).write_bytes(data)
    np.savetxt(odd / "column.csv", COLUMNS.ravel())
    np.savetxt(odd / "column_of_counts.csv", SHORTS.ravel(), "%d")
    np.save(odd / "channels_of_pairs.npy", np.array([COLUMNS[::-1], COLUMNS]))
    np.savez(odd / "labels.npz", y=np.resize(np.eye(2), (300, 2)))
    scipy.io.savemat(odd / "channels.mat", {"x": np.c_[SAMPLES[::-1], SAMPLES]})
    scipy.io.savemat(odd / "unnamed_rails.mat", {"a": COLUMNS[:, 0], "b": COLUMNS[:, 1]})
    with h5py.File(odd / "unwritten.h5", "w") as file:
        file.create_dataset("iq", (10**12,), "c8", chunks=(4096,))[:10] = 1


def main(folder: Path) -> None:
    same = folder / "same"
    odd = folder / "odd"
    same.mkdir(parents=True, exist_ok=True)
    odd.mkdir(exist_ok=True)
    SAMPLES.astype("<c8").tofile(folder / "plain.cf32")
    for write in [numpy_files, matlab_files, hdf5_files, text_files, packed_files, instrument_files]:
        write(same, odd)
    awkward_files(odd)
    (folder / "frames").mkdir(exist_ok=True)
    frame_files(folder / "frames")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
