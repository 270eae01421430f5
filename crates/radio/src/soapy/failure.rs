//! SoapySDR's errors as ours.

use fdsense_support::Error;

/// For `map_err`. `doing` follows "failed to".
pub(super) fn failed(doing: &str) -> impl Fn(soapysdr::Error) -> Error {
    move |error| {
        Error::failed(format!("the radio failed to {doing}: {}", error.message), "check it with `fdsense radio probe`")
    }
}
