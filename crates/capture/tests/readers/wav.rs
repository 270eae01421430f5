use super::*;
use std::io::{Seek, SeekFrom, Write};

fn chunk(id: &str, size: usize, body: &[u8]) -> Vec<u8> {
    [id.as_bytes(), &(size as u32).to_le_bytes(), body].concat()
}

fn whole(id: &str, body: &[u8]) -> Vec<u8> {
    chunk(id, body.len(), body)
}

/// The byte rate is wrong on purpose.
fn format_body(tag: u16, channels: u16, bits: u16) -> Vec<u8> {
    [tag, channels, 0x86a0, 1, 1, 0, channels * bits / 8, bits].iter().flat_map(|field| field.to_le_bytes()).collect()
}

fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    [b"RIFF\0\0\0\0WAVE".to_vec(), chunks.concat()].concat()
}

fn pcm16() -> Vec<u8> {
    whole("fmt ", &format_body(1, 2, 16))
}

#[test]
fn every_sample_type_plain_and_extensible() {
    for (name, tag, bits) in
        [("cu8", 1, 8), ("cs16", 1, 16), ("cs24", 1, 24), ("cs32", 1, 32), ("cf32", 3, 32), ("cf64", 3, 64)]
    {
        let extensible = [format_body(0xfffe, 2, bits), vec![22, 0, 8, 0, 3, 0, 0, 0, tag as u8], vec![0; 15]].concat();
        for format in [format_body(tag, 2, bits), [format_body(tag, 2, bits), vec![0, 0]].concat(), extensible] {
            let read =
                read_file("x.WAV", &riff(&[whole("fmt ", &format), whole("data", &bytes(&ramp(99), name))])).unwrap();
            assert_eq!(
                (read.rate_and_frequency()[0], read.warnings().len(), read.samples),
                (1e5, 0, ramp(99)),
                "{name}"
            );
        }
    }
}

#[test]
fn wrong_sizes_lose_no_samples() {
    for (name, bits) in [("cu8", 8), ("cs16", 16), ("cs24", 24)] {
        for (size, warnings) in [(0, 1), (0xffff_ffff, 0), (40, 1), (41, 1), (1 << 20, 1)] {
            let file = riff(&[whole("fmt ", &format_body(1, 2, bits)), chunk("data", size, &bytes(&ramp(999), name))]);
            let read = read_file("x.wav", &file).unwrap();
            assert_eq!((read.warnings().len(), read.samples), (warnings, ramp(999)), "{name} {size}");
        }
    }
}

#[test]
fn a_size_that_wrapped_at_4_gib_still_finds_the_chunk_after_the_data() {
    let mut file = tempfile::Builder::new().suffix(".wav").tempfile().unwrap();
    file.write_all(&riff(&[pcm16(), chunk("data", 400, &bytes(&ramp(100), "cs16"))])).unwrap();
    file.seek(SeekFrom::Current(1 << 32)).unwrap();
    file.write_all(&whole("LIST", b"INFOtext")).unwrap();
    let mut reader = open(file.path(), &Options::default()).unwrap();
    let mut total = 0;
    let mut buffer = vec![Complex32::ZERO; 4096];
    while let Reading::Samples(count) = reader.read(&mut buffer).unwrap() {
        total += count;
    }
    assert_eq!(total, (1 << 30) + 100);
}

#[test]
fn other_chunks_are_never_samples() {
    let data = bytes(&ramp(100), "cs16");
    let half = data.split_at(200);
    let kiwi = whole("kiwi", &[0; 10]);
    let sizes = [0u64, 400, 100, 0].map(u64::to_le_bytes).concat();
    let mut rf64 =
        riff(&[whole("ds64", &sizes[..28]), pcm16(), chunk("data", 0xffff_ffff, &data), whole("note", b"hi")]);
    rf64[..4].copy_from_slice(b"RF64");
    for file in [
        rf64,
        riff(&[
            whole("JUNK", &[0; 28]),
            pcm16(),
            chunk("odd ", 3, b"abc\0"),
            whole("data", &data),
            whole("id3 ", b"ID3."),
        ]),
        riff(&[pcm16(), whole("odd ", b"abc"), whole("data", &data)]),
        riff(&[pcm16(), kiwi.clone(), whole("data", half.0), kiwi, whole("data", half.1)]),
    ] {
        let read = read_file("no-extension", &file).unwrap();
        assert_eq!((read.warnings().len(), read.gaps.len(), read.samples), (0, 0, ramp(100)));
    }
}

#[test]
fn auxi_wins_over_the_name() {
    let binary = [vec![7; 32], 15_046_899u32.to_le_bytes().to_vec(), vec![0; 128]].concat();
    let xml = "\u{feff}<?xml version=\"1.0\"?><SDR-XML-Root><Definition RadioCenterFreq=\"10489500000\"/>";
    let wide: Vec<u8> = xml.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (auxi, frequency) in [(binary, 15_046_899.0), (wide, 10_489_500_000.0), (vec![0; 64], 15_047_000.0)] {
        let file = riff(&[pcm16(), whole("auxi", &auxi), whole("data", &bytes(&ramp(9), "cs16"))]);
        assert_eq!(
            read_file("HDSDR_20230515_072359Z_15047kHz_RF.wav", &file).unwrap().rate_and_frequency(),
            [1e5, frequency]
        );
    }
}

#[test]
fn audio_is_refused() {
    let twins: Vec<_> = ramp(9000).iter().map(|s| Complex32::new(s.re, s.re)).collect();
    assert_refused(
        read_file("x.wav", &riff(&[whole("fmt ", &format_body(1, 1, 16)), whole("data", &[1; 8])])),
        "not IQ",
    );
    assert_refused(read_file("x.wav", &riff(&[pcm16(), whole("data", &bytes(&twins, "cs16"))])), "not IQ");
    assert_refused(read_file("x.flac", b"fLaC...."), "not IQ");
    assert_refused(
        read_file("x.wav", &riff(&[whole("fmt ", &format_body(85, 2, 0)), whole("data", &[1; 8])])),
        "not PCM",
    );
}
