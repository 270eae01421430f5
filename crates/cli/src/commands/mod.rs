//! The commands.

mod captures;
mod measure;
mod monitor;
mod radio;
mod target;

use crate::Session;
use fdsense_report::Document;
use fdsense_support::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Measure P_f, P_d and throughput in software loopback, beside the prediction
    #[command(after_help = "Example:\n  fdsense run --pu-snr -10dB --sensing-time 1ms --check")]
    Run(measure::Run),
    /// Predict P_f, P_d and throughput from theory alone
    #[command(after_help = "Example:\n  fdsense model --law gaussian --sensing-power off")]
    Model(measure::Model),
    /// Measure on the samples of a capture
    #[command(
        after_help = "Example:\n  fdsense replay noise.cu8 --sample-rate 1.6MHz --sensing-time 0.25ms --pu-snr -5dB"
    )]
    Replay(Box<captures::Replay>),
    /// Describe a capture: format, rate, power, faults, and how white its noise is
    #[command(after_help = "Example:\n  fdsense inspect usrp_samples.dat --format cs16")]
    Inspect(captures::Inspect),
    /// Write an emulated capture, with its truth
    #[command(after_help = "Example:\n  fdsense generate test.sigmf-meta --duration 2s --pu-snr -10dB --format cs16")]
    Generate(captures::Generate),
    /// Measure on a radio, through SoapySDR
    #[command(
        subcommand,
        after_help = "Example:\n  fdsense radio measure --device driver=lime --frequency 2.45GHz --transmit"
    )]
    Radio(Box<radio::Command>),
    /// Watch the emulator, a capture or a radio live in the terminal
    #[command(after_help = "Example:\n  fdsense monitor --pu-snr -12dB")]
    Monitor(Box<monitor::Monitor>),
}

impl Command {
    /// Whether the command's own data goes to standard output, which leaves no room for its summary.
    pub fn takes_standard_output(&self) -> bool {
        let path = match self {
            Self::Replay(command) => command.detections.as_ref(),
            Self::Generate(command) => Some(&command.file),
            _ => None,
        };
        path.is_some_and(|path| path.as_os_str() == "-")
    }

    pub fn run(self, session: &mut Session) -> Result<Document> {
        match self {
            Self::Run(command) => command.run(session),
            Self::Model(command) => command.run(session),
            Self::Replay(command) => command.run(session),
            Self::Inspect(command) => command.run(),
            Self::Radio(command) => command.run(session),
            Self::Monitor(command) => command.run(session),
            Self::Generate(command) => command.run(session),
        }
    }
}
