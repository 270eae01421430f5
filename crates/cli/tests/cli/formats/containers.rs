//! Files that other programs wrote.

use crate::harness::*;
use fdsense_capture::{Options, Reading};
use fdsense_dsp::Complex32;
use std::path::{Path, PathBuf};

/// See `tests/formats/make.py`.
pub(super) fn with_files() -> Bench {
    let bench = Bench::new();
    let mut make = std::process::Command::new(python());
    assert!(make.arg(repository().join("tests/formats/make.py")).arg(bench.path("")).status().unwrap().success());
    bench
}

fn files_in(folder: PathBuf) -> Vec<PathBuf> {
    let mut files = Vec::from_iter(std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()));
    files.sort();
    files
}

pub(super) fn read(path: &Path) -> fdsense_engine::Result<(Vec<Complex32>, fdsense_capture::CaptureMetadata)> {
    let mut reader = fdsense_capture::open(path, &Options::default())?;
    let mut samples = Vec::new();
    let mut buffer = [Complex32::ZERO; 777];
    loop {
        match reader.read(&mut buffer)? {
            Reading::Samples(count) => samples.extend(&buffer[..count]),
            Reading::Gap(_) => samples.push(Complex32::new(f32::NAN, f32::NAN)),
            _ => return Ok((samples, reader.description)),
        }
    }
}

fn starts_alike(samples: &[Complex32], plain: &[Complex32]) -> bool {
    samples.len() <= plain.len() && samples.iter().zip(plain).all(|(sample, plain)| (sample - plain).norm() < 1e-7)
}

#[test]
fn every_container_gives_the_same_samples_and_a_cut_one_never_gives_others() {
    let bench = with_files();
    let plain = read(&bench.path("plain.cf32")).unwrap().0;
    let files = files_in(bench.path("same"));
    assert!(files.len() > 55);
    let mut faults = Vec::new();
    for path in files {
        let name = path.file_name().unwrap().to_str().unwrap();
        match read(&path) {
            Ok((samples, description)) => {
                let rate = description.sample_rate.map(|known| known.value.0);
                let is_right = samples.len() == plain.len() && starts_alike(&samples, &plain);
                if !is_right || rate != name.starts_with("fs").then_some(1e6) || !description.warnings.is_empty() {
                    faults.push(format!("{name}: {is_right}, {rate:?}, {:?}", description.warnings));
                }
            }
            Err(error) => faults.push(error.to_string()),
        }
        let whole = std::fs::read(&path).unwrap();
        for kept in [whole.len() / 3, whole.len() * 9 / 10] {
            std::fs::write(&path, &whole[..kept]).unwrap();
            let Ok((samples, description)) = read(&path) else { continue };
            // Text that is cut between two digits still holds a number.
            let is_text = description.container == "text";
            let is_told = is_text || samples.len() == plain.len() || !description.warnings.is_empty();
            if !is_told || !starts_alike(&samples[..samples.len().saturating_sub(is_text.into())], &plain) {
                faults.push(format!("{name}, cut at {kept}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn what_is_unclear_is_refused_with_its_cure_and_the_cure_works() {
    let bench = with_files();
    let plain = bench.json("inspect plain.cf32");
    for (name, refusal, cure) in [
        ("several.npz", "rx (6000 samples), tx (6000 samples)", Some("--variable rx")),
        ("interleaved.npy", "--format cs16", Some("--format cs16")),
        ("two.csv", "3 rx_i, 4 rx_q", Some("--variable rx_i,4")),
        ("frames.npy", "80×70 complex", None),
        ("trace.npy", "time or an index", None),
        ("scope.csv", "time or an index", None),
        ("polar.csv", "magnitude", None),
        ("rows.csv", "transpose", None),
        ("damaged_first.csv", "line 2 ", None),
        ("damaged.csv", "line 3 ", None),
        ("v4.mat", "save -v7", None),
        ("cell.mat", "c (no numbers)", None),
        ("lzf.h5", "gzip or no compression", None),
    ] {
        bench.refuses(&format!("inspect odd/{name}"), refusal);
        if let Some(cure) = cure {
            assert_eq!(bench.json(&format!("inspect odd/{name} {cure}"))["dc_dbfs"], plain["dc_dbfs"], "{name}");
        }
    }
    for line in
        ["odd/channels.npy --input-channel 1", "odd/channels.iq.tar --input-channel 1", "odd/counts.csv --format cs16"]
    {
        assert_eq!(bench.json(&format!("inspect {line}"))["noise"], plain["noise"], "{line}");
    }
    bench.refuses("inspect odd/several.npz --variable x", "rx (6000 complex)");
    assert!(warning(&bench.json("inspect odd/several.npz:tx"), "rate_unclear").contains("`fs` is 20"));
    assert!(warns(&bench.json("inspect odd/counts.csv"), "unscaled"));
    let told = bench.json("inspect same/rows.npy --format cs16");
    assert!(warns(&told, "flag_ignored") && told["noise"] == plain["noise"]);
    for (name, lost) in [("jump.csv", 1000.0), ("digital_rf.h5", 500.0)] {
        let json = bench.json(&format!("inspect odd/{name}"));
        assert_eq!(["gaps", "lost_samples", "sample_rate_hz"].map(|key| number(&json, key)), [1.0, lost, 1e6]);
    }
}

#[test]
fn a_container_serves_wherever_a_capture_does() {
    let bench = with_files();
    let replay = |source: &str| {
        bench.json(&format!("replay {source} --sample-rate 1MHz --sensing-time 10us --pu-snr 0dB"))["measured"].clone()
    };
    let plain = replay("plain.cf32");
    for name in ["fs_v7.mat", "fs_v73.mat", "german.csv", "raw.ci16.zst"] {
        assert_eq!(replay(&format!("same/{name}")), plain, "{name}");
    }
    assert!(bench.text("inspect same/fs_struct.mat").contains("1MHz, from the file's `sample_rate`"));
    assert_eq!(replay("plain.cf32 --noise-from odd/several.npz:rx"), replay("plain.cf32 --noise-from plain.cf32"));
    let waveform = |name: &str| {
        bench.json(&format!("run --trials 200 --sensing-time 20us --pu-capture {name}"))["measured"].clone()
    };
    assert_eq!(waveform("odd/several.npz:rx"), waveform("plain.cf32"));
    assert!(warns(
        &bench.json("cancel odd/several.npz --variable rx --reference odd/several.npz:tx"),
        "nothing_cancelled"
    ));
    bench.refuses(
        "cancel odd/several.npz:rx --reference odd/several.npz:tx --out odd/several.npz --force",
        "several.npz",
    );
    for name in ["fs_v7.mat", "fs.npz", "utf-16.txt", "fs_complex.h5", "table.csv.gz"] {
        let piped = bench.shell(&format!("cat same/{name} | fdsense inspect - --json"));
        assert_near(&serde_json::from_slice(&piped.stdout).unwrap(), "samples", 6000.0, 0.0);
    }
}

#[test]
fn real_files_in_their_containers_give_their_listed_values() {
    let Some(folder) = real_capture("") else { return };
    let bench = Bench::new();
    for (name, samples, power, rate, frequency) in [
        ("daiex/FromFSW_1ch_WithPreview.iq.tar", 1001.0, -79.659, Some(32e6), Some(13.25e9)),
        ("digital_rf/rf@1567105700.000.h5", 10_000.0, -36.989, Some(1e4), None),
        ("opendpd/dpa200_input.csv", 23_040.0, -9.211, None, None),
        ("opendpd/dpa200_output.csv", 23_040.0, 0.843, None, None),
        ("opendpd/dpa160_rx.cf32", 196_608.0, -0.599, None, None),
        ("gnuradio/inline.dat", 20_000.0, -35.317, Some(1e6), Some(2.45e9)),
        ("gnuradio/detached.dat", 20_000.0, -35.317, Some(1e6), Some(2.45e9)),
        ("gnuradio/detached.dat.hdr", 20_000.0, -35.317, Some(1e6), Some(2.45e9)),
    ] {
        let json = bench.json(&format!("inspect {folder}{name}"));
        assert_near(&json, "samples", samples, 0.0);
        assert_near(&json, "ac_power_dbfs", power, 0.003);
        assert_eq!(
            (json["sample_rate_hz"].as_f64(), json["center_frequency_hz"].as_f64()),
            (rate, frequency),
            "{name}"
        );
        assert!(
            !warns(&json, "format_doubtful") && (name.starts_with("digital") || !warns(&json, "clipping")),
            "{name}"
        );
        if name.starts_with("gnuradio") {
            assert_eq!(["gaps", "lost_samples"].map(|key| number(&json, key)), [1.0, 250_000.0]);
        }
    }
    bench.refuses(&format!("inspect {folder}sigfile/pulse_cx.tmp --format cf32"), "MIDAS BLUE");
}
