//! Full-duplex streams on one sample clock. Internal: the supported API is in `fdsense-engine`.
//!
//! Only `soapy` knows SoapySDR. The threads work on the two traits in `driver`.

mod clock;
pub mod driver;
mod link;
pub mod profile;
mod receive;
#[cfg(feature = "soapy")]
mod soapy;
mod transmit;

pub use clock::Events;
pub use driver::{Capabilities, Request, Setup};
pub use link::Radio;
pub use receive::Received;
#[cfg(feature = "soapy")]
pub use soapy::{driver_log, list, open};
pub use transmit::{TX_BLOCK, Waveform};
#[cfg(not(feature = "soapy"))]
pub use without_soapy::{driver_log, list, open};

/// Fails, with the commands that cure it, in a build without the feature `soapy`.
pub fn require_support() -> fdsense_support::Result<()> {
    if cfg!(feature = "soapy") { Ok(()) } else { Err(unsupported()) }
}

fn unsupported() -> fdsense_support::Error {
    fdsense_support::bad_input!(
        "this fdsense was built without radio support",
        "in its source folder, run `sudo apt-get install --no-install-recommends libsoapysdr-dev pkg-config` and \
         `cargo install --locked --path crates/cli --features soapy`"
    )
}

#[cfg(not(feature = "soapy"))]
mod without_soapy {
    use crate::driver::{Arguments, Opened, Request};
    use fdsense_support::Result;

    pub fn list(_: &str) -> Result<Vec<Arguments>> {
        Err(crate::unsupported())
    }

    pub fn open(_: &Request) -> Result<Opened> {
        Err(crate::unsupported())
    }

    pub fn driver_log() -> Vec<String> {
        Vec::new()
    }
}
