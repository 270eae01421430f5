//! `sensitivity`.

use crate::flags::{PictureFlags, RandomFlags, ScenarioFlags, TestbedFlags, ThresholdFlags};
use crate::session::{Output, Session, with_progress};
use clap::{Args, ValueEnum};
use fdsense_engine::study::{self, Sought, Testbed};
use fdsense_engine::{Decibels, Probability, Result, Seconds, parse};
use fdsense_report::{self as report, figures};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum FindFlag {
    /// The weakest PU at --sensing-time
    #[value(alias = "pu-snr")]
    Snr,
    /// The shortest time for --pu-snr
    #[value(alias = "sensing-time")]
    Time,
}

#[derive(Args)]
pub struct SensitivityArgs {
    /// What to find
    #[arg(long, default_value = "snr", ignore_case = true)]
    find: FindFlag,
    /// The highest P_f to accept
    #[arg(long, default_value = "0.1", value_parser = parse::number, allow_hyphen_values = true)]
    max_pf: f64,
    /// Also find the weakest PU at these sensing times, as in 0.1ms,1ms,10ms
    #[arg(long, value_delimiter = ',', value_parser = parse::time)]
    times: Vec<Seconds>,
    /// The noise power in the band, as in -101dBm, to give levels in dBm too
    #[arg(long, value_name = "DBM", value_parser = |text: &str| parse::level(text, "dBm"), allow_hyphen_values = true)]
    noise_power: Option<Decibels>,
    /// Measure with the emulator; a capture or a radio is always measured
    #[arg(long)]
    measure: bool,
    /// Trials under each of H0 and H1, in each of about twelve measurements
    #[arg(long, default_value = "4000", value_parser = parse::count, help_heading = "Measuring")]
    trials: u64,
    #[command(flatten)]
    testbed: TestbedFlags,
    #[command(flatten)]
    threshold: ThresholdFlags,
    #[command(flatten)]
    random: RandomFlags,
    #[command(flatten)]
    pictures: PictureFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl SensitivityArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        let choices = self.scenario.choices(session)?;
        let mut settings = self.random.settings(session);
        self.threshold.apply(&mut settings);
        settings.trials = self.trials;
        self.testbed.origins.apply(&mut settings, session);
        let testbed = self.testbed.testbed(session)?;
        session.plan_pictures(self.pictures.files(), &figures::SENSITIVITY_NAMES)?;
        // Only the energy detector has a known distribution, so the others must be measured.
        let has_no_theory = choices.names_another_detector() || session.detector.is_some();
        let measured_on = (self.measure || has_no_theory || !matches!(testbed, Testbed::Emulator)).then_some(&testbed);

        let mut asked = study::Sensitivity::default();
        asked.sought = if self.find == FindFlag::Snr { Sought::WeakestPrimary } else { Sought::ShortestTime };
        asked.max_false_alarm = Probability(self.max_pf);
        asked.times = self.times;
        asked.noise_dbm = self.noise_power;
        let result = with_progress(&settings, |settings| study::sensitivity(&asked, measured_on, &choices, settings))?;
        session.draw(&result, figures::sensitivity);
        Ok(Output::new(&result, report::sensitivity::document))
    }
}
