use super::*;

fn entry(key: &str, value: &[u8]) -> Vec<u8> {
    [&[9, 7, 2, 0, key.len() as u8], key.as_bytes(), value].concat()
}

fn tagged(tag: u8, bytes: &[u8]) -> Vec<u8> {
    [&[tag], bytes].concat()
}

/// Of complex shorts at 1 MS/s, with an extra entry that is of no use.
fn header(samples: u64, seconds: f64, frequency: f64) -> Vec<u8> {
    let whole = |value: i32| tagged(3, &value.to_be_bytes());
    let real = |value: f64| tagged(4, &value.to_be_bytes());
    let extra = [entry("taps", &[10, 0, 0, 0, 0, 2, 1, 0, 7, 7]), entry("rx_freq", &real(frequency)), vec![6]].concat();
    let time = [vec![12, 0, 0, 0, 2], tagged(11, &1_700_000_000u64.to_be_bytes()), real(seconds)].concat();
    [
        entry("strt", &tagged(11, &(149 + extra.len() as u64).to_be_bytes())),
        entry("bytes", &tagged(11, &(4 * samples).to_be_bytes())),
        entry("rx_time", &time),
        entry("cplx", &[0]),
        entry("type", &whole(1)),
        entry("size", &whole(4)),
        entry("rx_rate", &real(1e6)),
        entry("version", &whole(0)),
        vec![6],
        extra,
    ]
    .concat()
}

#[test]
fn inline_and_detached_headers_give_gaps_retunes_and_what_a_crash_left() {
    let samples = ramp(400);
    let data = bytes(&samples, "cs16");
    let headers = [
        header(0, 0.9, 1e8),
        header(100, 0.0, 2e8),
        header(100, 100e-6, 2e8),
        header(100, 250e-6, 2e8),
        header(0, 350e-6, 3e8),
    ];
    let mut inline = headers[0].clone();
    for (header, part) in headers[1..].iter().zip(data.chunks(400)) {
        inline.extend([header, part].concat());
    }
    let detached = [("x.cf32", &data[..]), ("x.cf32.hdr", &headers.concat())];
    for read in [read_file("x.cf32", &inline).unwrap(), read_files(&detached, &Options::default()).unwrap()] {
        assert_eq!((&read.samples, &read.gaps[..]), (&samples, &[(200, 50), (300, 0)][..]));
        assert_eq!((read.rate_and_frequency(), read.warnings()), ([1e6, 2e8], vec!["retune", "unfinished"]));
    }
    inline.remove(500);
    assert_refused(read_file("x.dat", &inline), "header is damaged");
}
