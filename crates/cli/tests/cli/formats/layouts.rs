//! Channels, frames, headers and instruments' files.

use super::containers::{read, with_files};
use crate::harness::*;

#[test]
fn each_flag_that_an_error_advises_reads_the_samples() {
    let bench = with_files();
    let plain = bench.json("inspect plain.cf32");
    for (line, advice) in [
        ("xml_header.uff --format cs16", "--skip-bytes 2048"),
        ("lines_header.cs16", "--skip-bytes 43"),
        ("padded_header.cs16.gz", "--skip-bytes 512"),
        ("twice.sdriq", "--skip-bytes 32"),
        ("damaged.sdriq --format cs16", "--skip-bytes 32"),
        ("unnamed_rails.mat", "--variable a,b"),
        ("column.csv", "--format cf64"),
        ("column_of_counts.csv", "--format cs16"),
    ] {
        bench.refuses(&format!("inspect odd/{line}"), advice);
        let json = bench.json(&format!("inspect odd/{line} {advice}"));
        assert_eq!([&json["samples"], &json["noise"]], [&plain["samples"], &plain["noise"]], "{line}");
        assert!(!warns(&json, "flag_ignored"), "{line}");
    }
    let piped = bench.shell("cat odd/xml_header.uff | fdsense inspect - --format cs16 --skip-bytes 2048 --json");
    assert_near(&serde_json::from_slice(&piped.stdout).unwrap(), "samples", 6000.0, 0.0);
    bench.refuses("inspect odd/frames.npy", "--input-channels 1");
    assert_near(&bench.json("inspect odd/frames.npy --input-channels 1"), "gaps", 79.0, 0.0);
    assert!(warning(&bench.json("inspect odd/in_turn.csv"), "format_doubtful").contains("--format cf64"));
    for name in ["in_turn.csv", "in_turn_typeset.csv"] {
        let confirmed = bench.json(&format!("inspect odd/{name} --format cf64"));
        assert!(confirmed["noise"] == plain["noise"] && !warns(&confirmed, "format_doubtful"), "{name}");
    }
}

#[test]
fn frames_have_a_gap_between_them_and_labels_are_passed_over() {
    let bench = with_files();
    let plain = read(&bench.path("plain.cf32")).unwrap().0;
    for name in ["pairs.npy", "rails.npy", "complex.npy", "columns.mat", "labelled.h5", "rails.h5"] {
        let (samples, description) = read(&bench.path(&format!("frames/{name}"))).unwrap();
        let frames = Vec::from_iter(samples.split(|sample| sample.re.is_nan()));
        assert!(frames.len() >= 20 && frames.iter().all(|frame| frame.len() == frames[0].len()), "{name}");
        assert!(frames.concat().starts_with(&plain) && description.has_gaps, "{name}");
    }
}

#[test]
fn a_second_channel_is_read_from_every_container_that_has_one() {
    let bench = with_files();
    let plain = read(&bench.path("plain.cf32")).unwrap().0;
    for name in ["channels.npy", "channels.iq.tar", "channels_sm2117.h5", "channels_of_pairs.npy", "channels.mat"] {
        let options = fdsense_capture::Options { second_channel: Some(1), ..Default::default() };
        let mut reader = fdsense_capture::open(&bench.path(&format!("odd/{name}")), &options).unwrap();
        let mut first = [fdsense_dsp::Complex32::ZERO; 100];
        reader.read(&mut first).unwrap();
        assert!(first.iter().eq(plain.iter().rev().take(100)) && reader.second_channel() == &plain[..100], "{name}");
    }
    let raw = bench.json("inspect odd/channels.cs16 --input-channels 2 --input-channel 1");
    assert_eq!(raw["noise"], bench.json("inspect plain.cf32")["noise"]);
    let cancel = "cancel odd/channels.cs16 --sample-rate 1MHz --reference-channel 1";
    bench.refuses(cancel, "--input-channels");
    assert!(warns(&bench.json(&format!("{cancel} --input-channels 2")), "nothing_cancelled"));
}

#[test]
fn what_holds_no_samples_is_named() {
    let bench = with_files();
    for (name, cause) in [
        ("pointer.wav", "git lfs pull"),
        ("unwritten.h5", "never written"),
        ("labels.npz", "no array of samples"),
        ("lost_first.csv", "line 2 has the spreadsheet error #N/A"),
        ("lost_later.csv", "line 6002 has the spreadsheet error #DIV/0!"),
        ("in_turn_with_hole.csv", "empty cell"),
    ] {
        bench.refuses(&format!("inspect odd/{name}"), cause);
    }
}

#[test]
fn instruments_give_their_frequency() {
    let bench = with_files();
    for name in
        ["same/fs.siq", "odd/split.siqh", "odd/split.siqd", "same/fs_sm2117.h5", "same/fs_octave.h5", "same/fs_rsa.csv"]
    {
        let json = bench.json(&format!("inspect {name}"));
        assert_eq!(["samples", "center_frequency_hz"].map(|key| number(&json, key)), [6000.0, 915e6], "{name}");
    }
}

#[test]
fn a_cut_stream_gives_all_that_can_be_unpacked() {
    let bench = with_files();
    let plain = read(&bench.path("plain.cf32")).unwrap().0;
    for (name, least) in [("cut_block.cs16.zst", 3000), ("cut_checksum.cs16.zst", 6000), ("cut.cs16.xz", 5000)] {
        let (samples, description) = read(&bench.path(&format!("odd/{name}"))).unwrap();
        assert!(samples.len() >= least && plain.starts_with(&samples), "{name}: {}", samples.len());
        assert_eq!(description.warnings[0].code, "truncated");
    }
}
