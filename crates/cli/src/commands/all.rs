//! The list of commands.

use super::{cancel, captures, compare, mac, measure, monitor, radio, sensitivity, study};
use crate::session::{Output, Session};
use fdsense_engine::Result;
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Measure P_f, P_d and throughput in software loopback, beside the prediction
    #[command(after_help = "Example:\n  fdsense run --pu-snr -10dB --sensing-time 1ms --check")]
    Run(measure::RunArgs),
    /// Predict P_f, P_d and throughput from theory alone
    #[command(after_help = "Example:\n  fdsense model --law gaussian --sensing-power off")]
    Model(measure::ModelArgs),
    /// Measure on the samples of a capture
    #[command(
        after_help = "Example:\n  fdsense replay noise.cu8 --sample-rate 1.6MHz --sensing-time 0.25ms --pu-snr -5dB"
    )]
    Replay(Box<captures::ReplayArgs>),
    /// Cancel the self-interference in a capture (digital SIC), and report the depth
    #[command(
        after_help = "Example:\n  fdsense cancel rx.cf32 --reference tx.cf32 --noise-floor -70dBFS --out residual.cf32"
    )]
    Cancel(Box<cancel::CancelArgs>),
    /// Describe a capture: format, rate, power, faults, and how white its noise is
    #[command(after_help = "Example:\n  fdsense inspect usrp_samples.dat --format cs16")]
    Inspect(captures::InspectArgs),
    /// Write an emulated capture, with its ground truth
    #[command(after_help = "Example:\n  fdsense generate test.sigmf-meta --duration 2s --pu-snr -10dB --format cs16")]
    Generate(captures::GenerateArgs),
    /// Measure on a radio, through SoapySDR
    #[command(
        subcommand,
        after_help = "Example:\n  fdsense radio measure --device driver=lime --frequency 2.45GHz --transmit"
    )]
    Radio(Box<radio::RadioCommand>),
    /// Measure every detector that suits the scenario, on the same windows
    #[command(
        after_help = "Example:\n  fdsense compare noise.cu8 --sample-rate 1.6MHz --sensing-time 0.25ms --pu-snr -5dB"
    )]
    Compare(Box<compare::CompareArgs>),
    /// Find the sensing time and power that maximise throughput
    #[command(after_help = "Example:\n  fdsense optimize --pu-snr -10dB --max-pf 0.1 --verify")]
    Optimize(study::OptimizeArgs),
    /// Find the weakest PU that can be detected, or the shortest sensing time
    #[command(after_help = "Example:\n  fdsense sensitivity --target-pd 0.9 --max-pf 0.1 --noise-uncertainty 1dB")]
    Sensitivity(Box<sensitivity::SensitivityArgs>),
    /// Run a grid of scenarios, resumably, into a CSV file and a report
    #[command(
        after_help = "Example:\n  fdsense sweep --over sensing-time=0.5ms..15ms:30 --over sensing-power=-15dB..15dB:30 --out study"
    )]
    Sweep(Box<study::SweepArgs>),
    /// Join the shards of a sweep
    #[command(after_help = "Example:\n  fdsense merge shard-1 shard-2 shard-3 --out study")]
    Merge(study::MergeArgs),
    /// Redraw the paper's figures, and check the numbers that it quotes
    #[command(after_help = "Example:\n  fdsense paper --out figures")]
    Paper(study::PaperArgs),
    /// Simulate the MAC protocol, with every sensing decision made from samples
    #[command(after_help = "Example:\n  fdsense mac --duration 600s --pu-snr -10dB --compare")]
    Mac(Box<mac::MacArgs>),
    /// Watch the emulator, a capture or a radio live in the terminal
    #[command(after_help = "Example:\n  fdsense monitor --pu-snr -12dB")]
    Monitor(Box<monitor::MonitorArgs>),
}

impl Command {
    /// Where it writes data of its own, which may be standard output.
    pub fn data_file(&self) -> Option<&PathBuf> {
        match self {
            Self::Replay(command) => command.detections.as_ref(),
            Self::Cancel(command) => command.out.as_ref(),
            Self::Generate(command) => Some(&command.file),
            Self::Mac(command) => command.trace.as_ref(),
            _ => None,
        }
    }

    pub fn run(self, session: &mut Session) -> Result<Output> {
        // A sweep keeps its finished points instead, and a search has no answer until its end.
        if matches!(self, Self::Replay(_) | Self::Cancel(_) | Self::Inspect(_) | Self::Compare(_) | Self::Mac(_)) {
            session.stop.record().accept_partial_result();
        }
        let mut output = session.run(|session| self.dispatch(session))?;
        let ignored = session.flags.ignored(&output, session.detector.is_some());
        output.warn(ignored);
        Ok(output)
    }

    fn dispatch(self, session: &mut Session) -> Result<Output> {
        match self {
            Self::Run(command) => command.run(session),
            Self::Model(command) => command.run(session),
            Self::Replay(command) => command.run(session),
            Self::Cancel(command) => command.run(session),
            Self::Inspect(command) => command.run(session),
            Self::Radio(command) => command.run(session),
            Self::Sensitivity(command) => command.run(session),
            Self::Compare(command) => command.run(session),
            Self::Mac(command) => command.run(session),
            Self::Optimize(command) => command.run(session),
            Self::Sweep(command) => command.run(session),
            Self::Merge(command) => command.run(session),
            Self::Paper(command) => command.run(session),
            Self::Monitor(command) => command.run(session),
            Self::Generate(command) => command.run(session),
        }
    }
}
