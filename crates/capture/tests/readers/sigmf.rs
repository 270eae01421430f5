use super::*;
use serde_json::{Value, json};
use sha2::Digest;
use std::io::Write;

fn metadata(global: Value, captures: Value) -> Vec<u8> {
    let mut root = json!({"global": {"core:datatype": "ci16_le", "core:version": "v1.0.0"}, "captures": captures});
    root["global"].as_object_mut().unwrap().extend(global.as_object().unwrap().clone());
    root.to_string().into_bytes()
}

fn read_pair(metadata: &[u8], data: &[u8], options: &Options) -> Result<ReadCapture> {
    read_files(&[("x.sigmf-meta", metadata), ("x.sigmf-data", data)], options)
}

fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, *bytes).unwrap();
    }
    builder.into_inner().unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn retunes_and_jumps_are_gaps_and_headers_are_not_samples() {
    let data = bytes(&ramp(40), "cs16");
    let file = [b"head1", &data[..40], b"h2", &data[40..], b"tail"].concat();
    let captures = json!([
        {"core:sample_start": 0, "core:header_bytes": 5, "core:frequency": 1e9, "core:global_index": 500},
        {"core:sample_start": 10, "core:header_bytes": 2, "core:frequency": 1e9, "core:global_index": 510},
        {"core:sample_start": 20, "core:frequency": 1e9, "core:global_index": 527},
        {"core:sample_start": 30, "core:frequency": 2e9},
    ]);
    let meta =
        metadata(json!({"core:dataset": "other.dat", "core:trailing_bytes": 4, "core:sample_rate": 0.5}), captures);
    let read = read_files(&[("x.sigmf-meta", &meta), ("other.dat", &file)], &Options::default()).unwrap();
    assert_eq!((read.rate_and_frequency(), read.gaps, read.samples), ([0.5, 1e9], vec![(20, 7), (30, 0)], ramp(40)));
}

#[test]
fn a_channel_can_be_chosen() {
    let meta = metadata(json!({"core:num_channels": 3}), json!([]));
    let data = bytes(&ramp(300), "cs16");
    let on = |channel| read_pair(&meta, &data, &Options { channel, ..Options::default() });
    assert_eq!(on(Some(2)).unwrap().samples, ramp(300).into_iter().skip(2).step_by(3).collect::<Vec<_>>());
    assert_eq!(on(None).unwrap().warnings(), ["first_channel"]);
    assert_refused(on(Some(3)), "0 to 2");
}

#[test]
fn metadata_may_be_utf16_or_marked_and_annotations_follow_the_offset() {
    let text = r#"{"global": {"core:datatype": "CI16_LE", "core:sample_rate": "1e6", "core:offset": 1000, "core:hw": "µ"},
        "captures": [{"core:sample_start": 1000, "core:frequency": 1e9}],
        "annotations": [{"core:sample_start": 1005, "core:label": "a", "core:freq_lower_edge": -5, "core:freq_upper_edge": 5}]}"#;
    let marked = format!("\u{feff}{text}");
    for meta in [marked.clone().into_bytes(), marked.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        let read = read_pair(&meta, &bytes(&ramp(40), "cs16"), &Options::default()).unwrap();
        let annotation = &read.description.annotations[0];
        assert_eq!((annotation.start, annotation.end, annotation.band.unwrap()[0].0), (5, u64::MAX, -5.0));
        assert_eq!((read.rate_and_frequency()[0], read.samples), (1e6, ramp(40)));
    }
}

#[test]
fn sha512_is_checked_on_request() {
    let data = bytes(&ramp(40), "cs16");
    let digest: String = sha2::Sha512::digest(&data).iter().map(|byte| format!("{byte:02X}")).collect();
    let meta = metadata(json!({"core:sha512": digest}), json!([]));
    let verify = Options { verify_sha512: true, ..Options::default() };
    assert_eq!(read_pair(&meta, &data, &verify).unwrap().samples, ramp(40));
    assert_eq!(read_pair(&meta, &data[4..], &Options::default()).unwrap().samples.len(), 39);
    assert_refused(read_pair(&meta, &data[4..], &verify), "does not match");
}

#[test]
fn archives_are_searched_by_suffix_in_any_order() {
    let meta = metadata(json!({}), json!([]));
    let data = bytes(&ramp(4000), "cs16");
    let one = tar(&[("._foobar.sigmf-meta", b"junk"), ("foobar.sigmf-data", &data), ("foobar.sigmf-meta", &meta)]);
    assert_eq!(read_file("x.sigmf", &one).unwrap().samples, ramp(4000));
    assert_eq!(read_file("x.sigmf.gz", &gzip(&one)).unwrap().samples, ramp(4000));
    let mut damaged = gzip(&one);
    *damaged.iter_mut().nth_back(6).unwrap() ^= 1;
    assert_refused(read_file("x.sigmf.gz", &damaged), "damaged");

    let two = tar(&[
        ("a/a.sigmf-meta", &meta),
        ("a/a.sigmf-data", &data),
        ("b.sigmf-meta", &meta),
        ("b.sigmf-data", &data[..8]),
    ]);
    assert_eq!(read_file("x.sigmf", &two).unwrap().warnings(), ["first_recording"]);
    let second = Options { recording: Some("b".into()), ..Options::default() };
    assert_eq!(read_files(&[("x.sigmf", &two)], &second).unwrap().samples, ramp(2));

    let mut coco = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    coco.write_all(&tar(&[("tmp/any", &bytes(&ramp(40), "cf32"))])).unwrap();
    assert_eq!(read_file("x.coco", &coco.finish().unwrap()).unwrap().samples, ramp(40));
}

#[test]
fn what_cannot_be_read_rightly_is_refused() {
    for (global, expected) in [
        (json!({"core:datatype": "ri16_le", "core:num_channels": 2}), "not IQ"),
        (json!({"core:datatype": "cf16"}), "not a sample format"),
        (json!({"core:metadata_only": true}), "metadata_only"),
        (json!({"core:dataset": "../secret"}), "bare name"),
        (json!({"core:num_channels": 0}), "from 1"),
        (json!({"core:sample_rate": "2,4"}), "plain number"),
    ] {
        assert_refused(read_pair(&metadata(global, json!([])), &[0; 8], &Options::default()), expected);
    }
    assert_refused(read_file("alone.sigmf-data", &[0; 8]), "is missing");
    assert_refused(read_file("deep.sigmf-meta", &[b'['; 100_000]), "nested");
}

#[test]
fn a_jump_in_time_is_a_gap_and_its_rounding_is_not() {
    let gaps = |first: &str, second: &str| {
        let captures = json!([{"core:datetime": first}, {"core:sample_start": 5500, "core:datetime": second}]);
        let metadata = metadata(json!({"core:sample_rate": 1e6}), captures);
        read_pair(&metadata, &bytes(&ramp(6000), "cs16"), &Options::default()).unwrap().gaps
    };
    assert_eq!(gaps("2024-01-01T12:00:00.000000Z", "2024-01-01T12:00:05.005500Z"), [(5500, 5_000_000)]);
    assert_eq!(gaps("2024-02-29T23:59:59.999Z", "2024-03-01T00:00:00.004510Z"), [(5500, 10)]);
    for (first, second) in [("00.000000", "00.005500"), ("00.000", "00.006"), ("00.000000", "00.005000"), ("00", "01")]
    {
        assert_eq!(gaps(&format!("2024-01-01T12:00:{first}Z"), &format!("2024-01-01T12:00:{second}Z")), []);
    }
}

#[test]
fn an_offset_that_only_the_annotations_have_is_taken_and_named() {
    let annotated = |start: u64| {
        let root = json!({
            "global": {"core:datatype": "ci16_le", "core:offset": 500},
            "captures": [{"core:sample_start": 0}],
            "annotations": [{"core:sample_start": start, "core:sample_count": 100}],
        });
        let read = read_pair(root.to_string().as_bytes(), &bytes(&ramp(2000), "cs16"), &Options::default()).unwrap();
        (read.description.annotations[0].start, read.warnings() == ["offset_unclear"])
    };
    assert_eq!([1300, 2300, 300].map(annotated), [(800, true), (1800, false), (300, false)]);
}

#[test]
fn two_real_channels_are_i_and_q_if_the_user_says_so() {
    let data = bytes(&ramp(100), "cs16");
    let two_real = metadata(json!({"core:datatype": "ri16_le", "core:num_channels": 2}), json!([]));
    assert_refused(read_pair(&two_real, &data, &Options::default()), "--format cs16");
    let options = Options { format: format::parse("cs16").ok(), ..Options::default() };
    assert_eq!(read_pair(&two_real, &data, &options).unwrap().samples, ramp(100));
    assert_refused(read_file("2024-01-01_12-00-00_1000000SPS_137100000Hz.s16", &data), "--format cs16");
}

#[test]
fn metadata_only_is_ignored_where_the_named_dataset_exists() {
    let elsewhere = metadata(json!({"core:dataset": "y.bin", "core:metadata_only": true}), json!([]));
    let files: [(&str, &[u8]); 2] = [("x.sigmf-meta", &elsewhere), ("y.bin", &bytes(&ramp(100), "cs16"))];
    assert_eq!(read_files(&files, &Options::default()).unwrap().samples, ramp(100));
    assert_refused(read_file("x.sigmf-meta", &elsewhere), "metadata_only");
}

#[test]
fn quoted_numbers_are_numbers_and_an_annotation_past_the_end_is_a_cut() {
    let with = |level: &str, count: &str| {
        let meta = format!(
            r#"{{"global": {{"core:datatype": "cf32_le", "fdsense:noise_dbfs": {level}}},
                "annotations": [{{"core:sample_start": 40, "core:sample_count": {count}}}]}}"#
        );
        read_files(
            &[("x.sigmf-meta", meta.as_bytes()), ("x.sigmf-data", &bytes(&ramp(50), "cf32"))],
            &Options::default(),
        )
    };
    let quoted = with("\"-30.5\"", "\"10\"").unwrap();
    assert!(quoted.warnings().is_empty() && quoted.description.global["fdsense:noise_dbfs"] == -30.5);
    assert_refused(with("\"-30,5\"", "10"), "plain number");
    assert_eq!(with("-30", "11").unwrap().warnings(), ["truncated"]);
}
