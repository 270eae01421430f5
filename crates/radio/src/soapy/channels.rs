//! Which of a radio's channels are opened.

use crate::profile::Profile;
use crate::{Capabilities, RadioRequest};
use fdsense_support::{Result, bad_input};

pub(super) struct Channels {
    /// The sensed one first. A second is the reference, or runs only because the radio pairs it with a TX channel.
    pub rx: Vec<usize>,
    /// TX channels from 0 on. Any that were not asked for send zeros at the lowest gain.
    pub tx: usize,
}

impl Channels {
    pub fn choose(request: &RadioRequest, profile: &Profile, rx: &Capabilities, tx: &Capabilities) -> Result<Self> {
        let asked = request.tx_gains.len();
        require_transmitters(asked, tx)?;
        let mut channels = Self { rx: vec![request.sensed_channel()], tx: asked };
        match request.reference_channel {
            Some(_) if rx.channels < 2 => {
                return Err(bad_input!(
                    "this radio has only one RX channel",
                    "leave out [key:reference-channel], and the canceller takes the baseband signal for its reference"
                ));
            }
            Some(reference) if reference >= rx.channels => {
                let last = rx.channels - 1;
                return Err(bad_input!(
                    "this radio has no RX channel {reference}",
                    "pass [key:reference-channel] from 0 to {last}"
                ));
            }
            Some(reference) => channels.rx.push(reference),
            None if profile.pairs_channels && asked > 1 && rx.channels > 1 => channels.rx.push(1),
            None => {}
        }
        if profile.pairs_channels && asked > 0 {
            channels.tx = asked.max(channels.rx.len());
        }
        Ok(channels)
    }
}

fn require_transmitters(wanted: usize, tx: &Capabilities) -> Result<()> {
    if wanted > 0 && (tx.channels == 0 || !tx.full_duplex) {
        return Err(bad_input!(
            "this radio cannot send while it receives",
            "leave out [key:transmit], and the self-interference is injected"
        ));
    }
    if wanted > tx.channels {
        return Err(bad_input!(
            "this radio has only one TX channel",
            "use [key:primary-via=summed], or [key:primary-device]"
        ));
    }
    Ok(())
}
