//! `cancel`.

use crate::flags::{FileFlags, FrequencyFlag, NoiseFloorFlags, PictureFlags, ReferenceFlags};
use crate::session::{Output, Session, with_progress};
use clap::Args;
use fdsense_engine::captures::{self, CancelOptions, Span};
use fdsense_engine::{Choices, Result};
use fdsense_report::{self as report, figures};
use std::path::PathBuf;

#[derive(Args)]
pub struct CancelArgs {
    /// The received signal; `-` is standard input
    #[arg(value_name = "RX")]
    file: PathBuf,
    #[command(flatten)]
    reference: ReferenceFlags,
    /// The canceller
    #[arg(long, value_name = "linear|nonlinear", default_value = "nonlinear")]
    cancel: String,
    /// The length of its FIR filter
    #[arg(long, value_name = "NUMBER", default_value = "32", allow_hyphen_values = true)]
    cancel_taps: String,
    /// Where to measure the depth, as in 98304.. or 0.1s..0.2s [default: after convergence]
    #[arg(long, value_name = "RANGES")]
    score: Option<String>,
    /// Write the residual, one sample for each received one; `-` is standard output
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// The sample rate [default: as the file says]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true)]
    sample_rate: Option<String>,
    /// Take the noise floor from this radio calibration
    #[arg(long, value_name = "FILE", help_heading = "Measuring")]
    calibration: Option<PathBuf>,
    #[command(flatten)]
    frequency: FrequencyFlag,
    #[command(flatten)]
    floor: NoiseFloorFlags,
    #[command(flatten)]
    reading: FileFlags,
    #[command(flatten)]
    pictures: PictureFlags,
}

impl CancelArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        let choices = self.choices()?;
        choices.note_inputs(&session.stop);
        let mut capture = self.reading.capture(&self.file, self.frequency.frequency, session);
        self.reference.apply(&mut capture, session);
        let mut how = CancelOptions::default();
        how.score =
            self.score.as_deref().map(Span::parse_list).transpose().map_err(|error| error.within("[key:score]"))?;
        how.residual = self.out;
        let mut settings = session.settings();
        self.floor.apply(&mut settings, session);
        session.plan_pictures(self.pictures.files(), &figures::CANCEL_NAMES)?;
        settings.pictures = session.wants_pictures();

        let cancellation = with_progress(&settings, |settings| captures::cancel(&capture, &how, &choices, settings))?;
        session.draw(&cancellation, figures::cancellation);
        Ok(Output::new(&cancellation, report::cancel::document))
    }

    fn choices(&self) -> Result<Choices> {
        let mut choices = Choices::default();
        choices.set("cancel", &self.cancel)?;
        choices.set("cancel-taps", &self.cancel_taps)?;
        if let Some(rate) = &self.sample_rate {
            choices.set("sample-rate", rate)?;
        }
        if let Some(path) = &self.calibration {
            choices.read_calibration(path)?;
        }
        Ok(choices)
    }
}
