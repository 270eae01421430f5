//! What the fuzz targets share.

use fdsense_capture::{Options, Reading, open};
use fdsense_dsp::Complex32;

/// Writes the files to a new folder, and reads the first. Any error is fine; a panic or a hang is not.
pub fn read_capture(files: &[(&str, &[u8])]) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).expect("room for the input");
    }
    let Ok(mut reader) = open(&folder.path().join(files[0].0), &Options::default()) else { return };
    let mut buffer = [Complex32::ZERO; 100];
    // A small compressed file may rightly hold very many samples.
    for _ in 0..10_000 {
        if !matches!(reader.read(&mut buffer), Ok(Reading::Samples(_) | Reading::Gap(_))) {
            break;
        }
    }
}
