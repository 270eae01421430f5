use super::*;
use fdsense_capture::{Writer, WriterOptions};
use fdsense_model::Hertz;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A file name, and a format that it can hold.
fn container() -> impl Strategy<Value = (&'static str, String)> {
    let stems = ["cf32", "cf64", "ci32", "ci16", "cu32", "cu16", "ci8", "cu8"];
    let names = (prop::sample::select(stems.to_vec()), prop::sample::select(vec!["_le", "_be"]));
    let any_format = names.prop_map(|(stem, order)| format!("{stem}{order}"));
    let wav_format = prop::sample::select(vec!["cu8", "cs16", "cs24", "cs32", "cf32"]).prop_map(str::to_owned);
    prop_oneof![
        (prop::sample::select(vec!["x.sigmf-data", "x.sigmf", "x.bin"]), any_format),
        (Just("x.wav"), wav_format)
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 400, ..Default::default() })]

    #[test]
    fn what_is_written_is_read_back_and_any_cut_gives_a_prefix(
        (name, format) in container(), codes in prop::collection::vec(any::<(i8, i8)>(), 0..3000), kept in 0.0..1.0f64,
    ) {
        let samples: Vec<_> = codes.iter().map(|&(i, q)| Complex32::new(i.into(), q.into()) / 128.0).collect();
        let folder = tempfile::tempdir().unwrap();
        let encoding = format::parse(&format).unwrap();
        let path = folder.path().join(name);
        let options = WriterOptions { format: Some(encoding), sample_rate: Hertz(48e3), ..Default::default() };
        let mut writer = Writer::create(&path, &options).unwrap();
        writer.write(&samples).unwrap();
        writer.finish().unwrap();
        let options = Options { format: Some(encoding).filter(|_| name == "x.bin"), ..Options::default() };
        let whole = read(&path, &options).unwrap();
        prop_assert_eq!((whole.warnings().len(), &whole.samples), (0, &samples));

        let file = std::fs::read(&path).unwrap();
        let data = bytes(&samples, &format);
        let length = (kept * file.len() as f64) as usize;
        std::fs::write(&path, &file[..length]).unwrap();
        let start = if name == "x.sigmf" { file.len() - 1024 - data.len().next_multiple_of(512) } else { file.len() - data.len() };
        match read(&path, &options) {
            Ok(cut) => {
                let whole_samples = (length.saturating_sub(start) / encoding.sample_bytes()).min(samples.len());
                prop_assert_eq!(&cut.samples, &samples[..whole_samples]);
                let noticeable = whole_samples < samples.len() && (start > 0 || !length.is_multiple_of(encoding.sample_bytes()));
                prop_assert_eq!(cut.warnings().contains(&"truncated"), noticeable);
            }
            Err(error) => prop_assert!(length < start, "{error}"),
        }
    }
}
