"""Captures at the edge of what the readers take, in the current folder.

`extremes.py past` writes one past each limit. `extremes.py LENGTH` writes noise of that length in each container.
"""

import bz2
import gzip
import io
import lzma
import struct
import sys
import tarfile
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import zstandard


def gnuradio_header(data_bytes: int, length: int = 150) -> bytes:
    """Of complex shorts at 1 MS/s, with no extra entries."""
    entries = {
        "strt": struct.pack(">BQ", 11, length),
        "bytes": struct.pack(">BQ", 11, data_bytes),
        "rx_time": struct.pack(">BIBQBd", 12, 2, 11, 0, 4, 0),
        "cplx": b"\0",
        "type": struct.pack(">Bi", 3, 1),
        "size": struct.pack(">Bi", 3, 4),
        "rx_rate": struct.pack(">Bd", 4, 1e6),
        "version": struct.pack(">Bi", 3, 0),
    }
    return b"".join(bytes([9, 7, 2, 0, len(key)]) + key.encode() + value for key, value in entries.items()) + b"\6\6"


def iq_tar(name: str, shorts: bytes, padding: int = 0) -> None:
    fields = {"Samples": len(shorts) // 4, "Clock": 1e6, "Format": "complex", "DataType": "int16", "DataFilename": "x"}
    elements = "".join(f"<{key}>{value}</{key}>" for key, value in fields.items())
    xml = f"<RS_IQ_TAR_FileFormat>{elements}{' ' * padding}</RS_IQ_TAR_FileFormat>"
    with tarfile.open(name, "w") as tar:
        for member_name, content in [("x.xml", xml.encode()), ("x", shorts)]:
            member = tarfile.TarInfo(member_name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))


def past_the_limits() -> None:
    Path("header.npy").write_bytes(b"\x93NUMPY\2\0" + struct.pack("<I", 0xFFFF_FFF0) + b" " * 100_000)
    with zipfile.ZipFile("crowd.npz", "w") as crowd:
        one = io.BytesIO()
        np.save(one, np.ones(2, "c8"))
        for index in range(10_001):
            crowd.writestr(f"x{index}.npy", one.getvalue())
    scipy.io.savemat("crowd.mat", {f"x{index}": 1j for index in range(10_001)})
    with h5py.File("chunk.h5", "w") as file:
        length = 1 << 26
        chunked = file.create_dataset("x", (length,), "c8", chunks=(length,), compression="gzip")
        # Stored without compression, so that the file is large enough for what it declares.
        chunked.id.write_direct_chunk((0,), zlib.compress(bytes(1 << 20), level=0))
    iq_tar("wordy.iq.tar", bytes(4000), padding=33 << 20)
    Path("header.dat").write_bytes(gnuradio_header(4000, 1 << 40) + bytes(4000))
    # The header of the first block then asks for a window of 3 GiB.
    packed = bytearray(lzma.compress(bytes(4000)))
    packed[16] = 39
    packed[20:24] = struct.pack("<I", zlib.crc32(packed[12:20]))
    Path("window.cs16.xz").write_bytes(packed)


def in_each_container(length: int) -> None:
    shorts = (300 * np.random.default_rng(1).standard_normal((length, 2), np.float32)).astype("<i2")
    samples = (shorts / np.float32(32768)).view("c8")[:, 0]
    raw = shorts.tobytes()
    np.save("x.npy", samples)
    np.savez("x.npz", x=samples)
    scipy.io.savemat("x.mat", {"x": samples})
    with h5py.File("x.h5", "w") as file:
        file.create_dataset("x", data=samples, chunks=True)
    iq_tar("x.iq.tar", raw)
    Path("x.dat").write_bytes(gnuradio_header(len(raw)) + raw)
    Path("x.cs16.gz").write_bytes(gzip.compress(raw, 1))
    Path("x.cs16.zst").write_bytes(zstandard.compress(raw))
    # These are slow to write and to read, so they get a tenth.
    tenth = shorts[: length // 10]
    Path("x.cs16.xz").write_bytes(lzma.compress(tenth.tobytes(), preset=0))
    Path("x.cs16.bz2").write_bytes(bz2.compress(tenth.tobytes()))
    np.savetxt("x.csv", tenth, "%d", ",")


if sys.argv[1] == "past":
    past_the_limits()
else:
    in_each_container(int(sys.argv[1]))
