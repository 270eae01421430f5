//! The commands.

mod measure;

use crate::Exit;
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
    Replay(measure::Replay),
}

impl Command {
    pub fn run(self) -> Result<(Document, Exit)> {
        match self {
            Self::Run(command) => command.run(),
            Self::Model(command) => command.run(),
            Self::Replay(command) => command.run(),
        }
    }
}
