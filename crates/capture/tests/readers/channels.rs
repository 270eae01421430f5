use super::*;

fn two_channels() -> (Vec<Complex32>, Vec<Complex32>, Vec<u8>) {
    let first = ramp(300);
    let second = Vec::from_iter(first.iter().rev().copied());
    let both = Vec::from_iter(first.iter().zip(&second).flat_map(|(&a, &b)| [a, b]));
    (first, second, bytes(&both, "cf32"))
}

#[test]
fn two_channels_come_from_one_reading() {
    let (first, second, data) = two_channels();
    let format = [3u16, 4, 0x86a0, 1, 0, 0, 16, 32].map(u16::to_le_bytes).concat();
    let wav = [b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0", &format[..], b"data\xff\xff\xff\xff", &data].concat();
    let meta = br#"{"global": {"core:datatype": "cf32_le", "core:num_channels": 2}}"#;
    for files in [
        &[("x.cf32", &data[..])][..],
        &[("x.wav", &wav)],
        &[("x.npy", &npy("<c8", "300, 2", &data))],
        &[("x.sigmf-meta", meta), ("x.sigmf-data", &data)],
    ] {
        let options = Options { channels: Some(2), channel: Some(1), second_channel: Some(0), ..Options::default() };
        let read = read_files(files, &options).unwrap();
        assert_eq!((&read.samples, &read.second_channel), (&second, &first), "{}", files[0].0);
        assert_refused(
            read_files(files, &Options { second_channel: Some(2), ..options.clone() }),
            "--reference-channel",
        );
        assert_refused(read_files(files, &Options { channel: None, ..options }), "both the capture and its reference");
    }
    let three = Options { channels: Some(3), ..Options::default() };
    assert_refused(read_files(&[("x.wav", &wav)], &three), "2 IQ channels, not 3");
    let second = Options { second_channel: Some(1), ..Options::default() };
    assert_refused(read_files(&[("x.cf32", &data)], &second), "--input-channels");
}

#[test]
fn bytes_are_skipped_before_raw_samples_alone() {
    let data = bytes(&ramp(50), "cf32");
    let skip = |skip_bytes| Options { skip_bytes, ..Options::default() };
    let read = read_files(&[("x.cf32", &[&[7; 3], &data[..]].concat())], &skip(3)).unwrap();
    assert_eq!((read.samples, read.description.bare_samples), (ramp(50), None));
    assert_refused(read_files(&[("x.cf32", &data)], &skip(400)), "--skip-bytes");
    let read = read_files(&[("x.npy", &npy("<c8", "50,", &data))], &skip(8)).unwrap();
    assert_eq!((read.warnings(), &read.samples), (vec!["flag_ignored"], &ramp(50)));
}
