//! Full-duplex streams on one sample clock. Internal: the supported API is in `fdsense-engine`.
//!
//! Only `soapy` knows SoapySDR, and `host` runs it in a process of its own. The rest works on the traits in `driver`.

mod arguments;
mod clock;
mod closed_loop;
pub mod driver;
mod events;
#[cfg(all(feature = "soapy", unix))]
mod host;
mod log;
mod packages;
pub mod profile;
mod radio;
mod receive;
mod setup;
#[cfg(feature = "soapy")]
mod soapy;
mod timeline;
mod transmit;
mod usb;
mod waveform;

pub use crate::log::DriverLog;
pub use arguments::DeviceArguments;
pub use closed_loop::ClosedLoop;
pub use driver::Drivers;
pub use events::Events;
pub use radio::Radio;
pub use receive::Received;
pub use setup::{Capabilities, DriverQuirks, RadioDescription, RadioRequest, Setup};
pub use usb::advice_when_none_is_found;
pub use waveform::TxWaveform;

use fdsense_support::{Error, Result, Stop, bad_input};
use std::path::Path;

/// Fails, with the commands that cure it, in a build without the feature `soapy`.
pub fn require_support() -> Result<()> {
    if cfg!(feature = "soapy") { Ok(()) } else { Err(unsupported()) }
}

fn unsupported() -> Error {
    bad_input!(
        "this fdsense was built without radio support",
        "in its source folder, run `sudo apt-get install --no-install-recommends libsoapysdr-dev pkg-config` and \
         `cargo install --locked --path crates/cli --features soapy`; for the Python package, \
         `pip install --force-reinstall . --config-settings build-args=--features=soapy`"
    )
}

/// Loads the drivers into a new process of the program `host`, which must begin with [`serve_if_host`]. With no `host`
/// they load into this process, which then ends if a driver aborts, and cannot `stop` one that is opening a radio.
#[cfg_attr(not(all(feature = "soapy", unix)), expect(unused_variables))]
pub fn load_drivers(host: Option<&Path>, stop: &Stop) -> Result<Box<dyn Drivers>> {
    match host {
        #[cfg(all(feature = "soapy", unix))]
        Some(program) => Ok(Box::new(host::Client::start(program, stop)?)),
        #[cfg(feature = "soapy")]
        _ => Ok(Box::new(soapy::Soapy::in_this_process())),
        #[cfg(not(feature = "soapy"))]
        _ => Err(unsupported()),
    }
}

/// If [`load_drivers`] started this process, serves the drivers to its parent and exits. Otherwise it does nothing.
pub fn serve_if_host() {
    #[cfg(all(feature = "soapy", unix))]
    host::serve_if_asked();
}
