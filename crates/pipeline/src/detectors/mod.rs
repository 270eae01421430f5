//! The detectors that `--detector` can name.

use crate::detector::AnyDetector;
use fdsense_support::{Result, bad_input};

/// Each entry is a module of this folder, and the type in it that implements `Detector` and `Default`.
macro_rules! built_in {
    ($($module:ident::$detector:ident,)*) => {
        $(pub mod $module;)*

        fn all() -> Vec<AnyDetector> {
            vec![$(AnyDetector::new($module::$detector::default())),*]
        }
    };
}

built_in! {
    energy::Energy,
}

pub fn named(name: &str) -> Result<AnyDetector> {
    let found = all().into_iter().find(|detector| detector.name().eq_ignore_ascii_case(name.trim()));
    found.ok_or_else(|| {
        let names: Vec<String> = all().iter().map(|detector| detector.name().to_owned()).collect();
        let names = names.join(" or ");
        bad_input!("`{name}` is not a detector", "write {names}")
    })
}
