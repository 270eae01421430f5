use super::*;
use fdsense_model::Hertz;

#[test]
fn known_bytes_give_known_values() {
    let value = |name: &str, bytes: &[u8]| {
        let options = Options { format: Some(format::parse(name).unwrap()), ..Options::default() };
        read_files(&[("x.bin", bytes)], &options).unwrap().samples
    };
    for (name, bytes) in [
        ("cu8", &[192, 0][..]),
        ("cs8", &[64, 128]),
        ("cs16", &[0, 64, 0, 128]),
        ("ci16_be", &[64, 0, 128, 0]),
        ("cu16_le", &[0, 192, 0, 0]),
        ("SC16Q11", &[0, 4, 0, 0xf8]),
        ("cu32_be", &[192, 0, 0, 0, 0, 0, 0, 0]),
        ("cf32_be", &[0x3f, 0, 0, 0, 0xbf, 0x80, 0, 0]),
    ] {
        assert_eq!(value(name, bytes), [Complex32::new(0.5, -1.0)], "{name}");
    }
}

#[test]
fn extensions_name_the_format_in_any_case() {
    for (extension, name) in [
        ("CFILE", "cf32"),
        ("fc64", "cf64"),
        ("C16", "cs16"),
        ("complex16s", "cs8"),
        ("Complex32u", "cu16"),
        ("uc8", "cu8"),
    ] {
        assert_eq!(read_file(&format!("x.{extension}"), &bytes(&ramp(50), name)).unwrap().samples, ramp(50));
    }
    for name in ["x.bin", "x.dat", "x.raw", "x.iq", "x"] {
        assert_refused(read_file(name, &[1; 64]), "--format");
    }
    assert_refused(read_file("x.f32", &[1; 64]), "not IQ");
}

#[test]
fn a_flag_wins_over_the_name() {
    let name = "gqrx_20240101_120000_145500000_1800000_fc.raw";
    let data = bytes(&ramp(50), "cf32");
    assert_eq!(read_file(name, &data).unwrap().rate_and_frequency(), [1.8e6, 145.5e6]);
    let read = read_files(&[(name, &data)], &Options { sample_rate: Some(Hertz(9e5)), ..Options::default() }).unwrap();
    assert_eq!((read.rate_and_frequency()[0], read.warnings()), (9e5, vec!["rate_overridden"]));
}

#[test]
fn a_portapack_sidecar_is_read() {
    let files =
        [("A.C16", &bytes(&ramp(50), "cs16")[..]), ("A.TXT", b"sample_rate=500000\r\ncenter_frequency=433920000\r\n")];
    assert_eq!(read_files(&files, &Options::default()).unwrap().rate_and_frequency(), [5e5, 433.92e6]);
}

#[test]
fn sdriq_has_both_widths_and_a_checksum() {
    let quiet: Vec<_> = ramp(50).iter().map(|sample| sample / 256.0).collect();
    for (bits, data) in [(16u32, bytes(&ramp(50), "cs16")), (24, bytes(&quiet, "cs32"))] {
        let head =
            [&48_000u32.to_le_bytes()[..], &10_000_000_000u64.to_le_bytes(), &[0; 8], &bits.to_le_bytes(), &[0; 4]]
                .concat();
        let mut file = [&head[..], &crc32fast::hash(&head).to_le_bytes(), &data].concat();
        let read = read_file("x.sdriq", &file).unwrap();
        assert_eq!((read.rate_and_frequency(), read.samples), ([48e3, 1e10], ramp(50)));
        file[0] ^= 1;
        assert_refused(read_file("x.sdriq", &file), "damaged");
    }
}
