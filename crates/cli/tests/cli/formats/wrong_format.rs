//! Formats that are not read, and formats that the samples contradict.

use crate::harness::*;
use crate::replay::encoded;
use fdsense_capture::{Options, Reading, format};
use fdsense_dsp::{Band, Complex32, Gaussian, StreamKey};

const FORMATS: [&str; 8] = ["cf32", "cf64", "cs16", "cu16", "cs8", "cu8", "cs16_be", "cf32_be"];

fn noise(amplitude: f32) -> Vec<Complex32> {
    let mut samples = vec![Complex32::ZERO; 20_000];
    Gaussian::new(StreamKey::new(1, 0, 0)).fill(&mut samples, amplitude);
    samples
}

/// The format that is named in place of `stated`, if it is doubted.
fn fitting(bench: &Bench, stated: &str) -> Option<String> {
    let options = Options { format: Some(format::parse(stated).unwrap()), ..Options::default() };
    let mut reader = fdsense_capture::open(&bench.path("x.bin"), &options).unwrap();
    while matches!(reader.read(&mut [Complex32::ZERO; 1024]), Ok(Reading::Samples(_))) {}
    let doubt = reader.description.warnings.iter().find(|warning| warning.code == "format_doubtful")?;
    Some(doubt.message.rsplit(' ').next().unwrap().to_owned())
}

#[test]
fn each_wrong_format_is_doubted_and_the_right_one_is_named() {
    let bench = Bench::new();
    let mut faults = Vec::new();
    for amplitude in [0.002, 0.02, 0.2] {
        for stored in FORMATS.into_iter().filter(|name| amplitude > 0.01 || !name.ends_with('8')) {
            bench.write("x.bin", encoded(&noise(amplitude), stored));
            for stated in FORMATS {
                let named = fitting(&bench, stated);
                if named.as_deref() != (stated != stored).then_some(stored) {
                    faults.push(format!("{stored} at {amplitude}, read as {stated}: {named:?}"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn odd_signals_in_the_right_format_are_not_doubted() {
    let changed = |samples: Vec<Complex32>, change: &dyn Fn(usize, Complex32) -> Complex32| {
        Vec::from_iter(samples.into_iter().enumerate().map(|(index, sample)| change(index, sample)))
    };
    let mut narrow = vec![Complex32::ZERO; 20_000];
    Band::ofdm(0.05, StreamKey::new(1, 0, 0)).add(&mut narrow, 0.2);
    let sign = |sample: Complex32| Complex32::new(sample.re.signum(), sample.im.signum());
    let signals = [
        ("clipped", changed(noise(3.0), &|_, x| Complex32::new(x.re.clamp(-1.0, 1.0), x.im.clamp(-1.0, 1.0)))),
        ("loud", noise(0.8)),
        ("nearly silent", noise(0.004)),
        ("a few counts", noise(1e-4)),
        ("a full-scale tone", changed(noise(0.0), &|index, _| Complex32::cis(0.1234 * index as f32))),
        ("a slow tone", changed(noise(0.01), &|index, x| x + 0.5 * Complex32::cis(1e-4 * index as f32))),
        ("QPSK", changed(noise(1.0), &|_, x| 0.5 * sign(x))),
        ("BPSK in noise", changed(noise(0.02), &|index, x| x + if index * index % 7 < 3 { 0.5 } else { -0.5 })),
        ("a dead rail", changed(noise(0.1), &|_, x| x.re.into())),
        ("much DC", changed(noise(0.02), &|_, x| x + Complex32::new(0.5, -0.3))),
        ("bursts", changed(noise(1.0), &|index, x| x * if index % 1000 < 300 { 0.3 } else { 1e-3 })),
        ("packets", changed(noise(0.2), &|index, x| x * f32::from(index % 1000 < 300))),
        ("narrow", narrow),
        ("8 bits", changed(noise(8.0), &|_, x| Complex32::new(x.re.round(), x.im.round()) / 128.0)),
        ("8 bits, stretched", changed(noise(8.0), &|_, x| Complex32::new(x.re.round(), x.im.round()) / 127.0)),
        ("12 bits", changed(noise(8.0), &|_, x| Complex32::new(x.re.round(), x.im.round()) / 2048.0)),
    ];
    let bench = Bench::new();
    let mut faults = Vec::new();
    for (name, signal) in signals {
        for stored in FORMATS.into_iter().chain(["cs32", "cs24"]) {
            bench.write("x.bin", encoded(&signal, stored));
            faults.extend(fitting(&bench, stored).map(|named| format!("{name} in {stored}: {named}")));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_doubted_format_voids_the_result_and_blames_no_gain() {
    let bench = Bench::new();
    bench.write("rtl.bin", encoded(&noise(0.05), "cu8"));
    let json = bench.json("inspect rtl.bin --format cs8");
    assert!(warning(&json, "format_doubtful").contains("--format cu8") && !warns(&json, "clipping"));
    bench.refuses("inspect rtl.bin", "these look like cu8");
    bench.write("shorts.cf32", encoded(&noise(0.002), "cs16"));
    bench.refuses("replay shorts.cf32 --sample-rate 1MHz --sensing-time 10us", "--format cs16");
}

#[test]
fn no_real_capture_is_doubted() {
    let Some(folder) = real_capture("") else { return };
    for line in [
        "pyha/limem_ph3weak_40m --format cf32",
        "openofdm/dot11n_6.5mbps.dat --format cs16",
        "rtl-wmbus/rtlsdr_868.950M_1M6_samples2.cu8",
        "mayhem-firmware/Q5.C16",
        "urh/esaver.complex16s",
        "sdrminusminus/adsb_offair_2m.sigmf-data",
        "rs/dfmIQ.wav",
        "tdoa/20200813T065220Z_77500_JO51xl_iq.wav",
        "sigmf/sigmf_logo.sigmf-data --format cs16",
        "opendpd/dpa160_tx.cf32",
    ] {
        assert!(!warns(&Bench::new().json(&format!("inspect {folder}{line}")), "format_doubtful"), "{line}");
    }
}

#[test]
fn floats_clip_where_they_pile_up_and_not_for_passing_1() {
    let bench = Bench::new();
    bench.write("free.cf32", encoded(&noise(1.0), "cf32"));
    assert!(!warns(&bench.json("inspect free.cf32"), "clipping"));
    let held = noise(1.0).into_iter().map(|x| Complex32::new(x.re.clamp(-1.5, 1.5), x.im.clamp(-1.5, 1.5)));
    bench.write("held.cf32", encoded(&Vec::from_iter(held), "cf32"));
    // A rail passes 1.5 in 3.4% of the samples.
    assert_near(&bench.json("inspect held.cf32"), "clipped_samples", 1333.0, 150.0);
}

#[test]
fn what_is_not_read_is_named_even_with_a_format() {
    let samples = encoded(&noise(0.05), "cs16");
    let packet = |(count, payload): (usize, &[u8])| {
        [&(0x1460_0000 | (count as u32 % 16) << 16 | 505).to_be_bytes()[..], &[0; 16], payload].concat()
    };
    let packets = Vec::from_iter(samples.chunks(2000).enumerate().flat_map(packet));
    let bench = Bench::new();
    for (head, name) in [
        (&b"BasebandVer"[..], ".bb"),
        (b"{TYPE: SMU-WV,0}", ".wv"),
        (b"BLUEEEEIEEEI", "MIDAS BLUE"),
        (b"ZIQ_", ".ziq"),
        (b"TDSm", "TDMS"),
        (b"\xd4\xc3\xb2\xa1", "pcap"),
        (b"\n\r\r\n\0\0\0\0\x4d\x3c\x2b\x1a", "pcap"),
        (br#"{"collection": {}}"#, "SigMF collection"),
        (&packets, "VITA-49"),
    ] {
        bench.write("x.cs16", [head, &samples].concat());
        bench.refuses("inspect x.cs16 --format cs16", name);
    }
}
