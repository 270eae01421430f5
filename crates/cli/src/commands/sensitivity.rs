//! `sensitivity`.

use super::target::TargetFlags;
use crate::flags::{RandomFlags, ScenarioFlags, ThresholdFlags};
use crate::pictures::PictureFlags;
use crate::{Session, console};
use clap::{Args, ValueEnum};
use fdsense_engine::internal::{self, Sought, Target};
use fdsense_engine::{Decibels, Origin, Probability, Seconds};
use fdsense_model::quantity;
use fdsense_report::{Document, sensitivity};
use fdsense_support::{Result, bad_input};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Find {
    /// The weakest PU at --sensing-time
    #[value(alias = "pu-snr")]
    Snr,
    /// The shortest time for --pu-snr
    #[value(alias = "sensing-time")]
    Time,
}

#[derive(Args)]
pub struct Sensitivity {
    /// What to find
    #[arg(long, default_value = "snr", ignore_case = true)]
    find: Find,
    /// The highest P_f to accept
    #[arg(long, default_value = "0.1", value_parser = quantity::number, allow_hyphen_values = true)]
    max_pf: f64,
    /// Also find the weakest PU at these sensing times, as in 0.1ms,1ms,10ms
    #[arg(long, value_delimiter = ',', value_parser = quantity::time)]
    times: Vec<Seconds>,
    /// The noise power in the band, as in -101dBm, to give levels in dBm too
    #[arg(long, value_name = "DBM", value_parser = |text: &str| quantity::level(text, "dBm"), allow_hyphen_values = true)]
    noise_power: Option<Decibels>,
    /// Measure with the emulator; a capture or a radio is always measured
    #[arg(long)]
    measure: bool,
    /// Trials for each hypothesis, in each of about twelve measurements
    #[arg(long, default_value = "4000", value_parser = quantity::count, help_heading = "Measuring")]
    trials: u64,
    #[command(flatten)]
    target: TargetFlags,
    #[command(flatten)]
    threshold: ThresholdFlags,
    #[command(flatten)]
    random: RandomFlags,
    #[command(flatten)]
    pictures: PictureFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Sensitivity {
    pub fn run(self, session: &mut Session) -> Result<Document> {
        let (choices, mut settings) = (self.scenario.choices(session)?, self.random.settings());
        self.threshold.apply(&mut settings);
        (settings.trials, settings.leakage) = (self.trials, self.target.origins.leakage());
        session.plan_pictures(&self.pictures, &sensitivity::FIGURE_NAMES)?;
        let mut target = self.target.target(session)?;
        if let Target::Capture(replay) = &mut target {
            session.inputs.push(replay.path.clone());
            if *replay.primary.get_or_insert(Origin::Injected) == Origin::Real {
                return Err(bad_input!("the search needs a PU whose level it can set", "leave out --primary real"));
            }
        }
        let asked = internal::Sensitivity {
            sought: if self.find == Find::Snr { Sought::WeakestPrimary } else { Sought::ShortestTime },
            max_false_alarm: Probability(self.max_pf),
            times: self.times,
            target: (self.measure || !matches!(target, Target::Emulator)).then_some(target),
        };
        let sensed = console::with_progress(&settings.progress, || asked.run(&choices, &settings))?;
        session.draw(|| sensitivity::figures(&asked, &sensed));
        Ok(sensitivity::document(&asked, &sensed, self.noise_power, settings.confidence))
    }
}
