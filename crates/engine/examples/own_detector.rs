//! A detector of your own. This one looks for a PU that is narrower than the band, whose neighbouring samples are alike.
//! Unlike energy, that does not depend on the level of the floor.

use fdsense_engine::{Complex32, Detector, Result, Scenario, Settings, emulate};

/// How much each sample resembles the one before it, from −1 to 1.
#[derive(Clone, Default)]
struct Likeness {
    last: Complex32,
    products: f64,
    energy: f64,
}

impl Detector for Likeness {
    fn name(&self) -> &str {
        "likeness"
    }

    fn begin(&mut self, _length: u64) {
        *self = Self::default();
    }

    fn take(&mut self, block: &[Complex32]) {
        for &sample in block {
            self.products += f64::from((sample * self.last.conj()).re);
            self.energy += f64::from(sample.norm_sqr());
            self.last = sample;
        }
    }

    fn statistic(&mut self) -> f64 {
        self.products / self.energy
    }
}

fn main() -> Result<()> {
    let mut scenario = Scenario::default();
    scenario.set("sensing-time", "1ms")?;
    scenario.set("pu-snr", "-8dB")?;
    scenario.set("pu-bandwidth", "0.25")?;
    scenario.set("noise-uncertainty", "1dB")?;
    let mut settings = Settings::default();
    settings.trials = 2000;

    let by_energy = emulate(&scenario, &settings)?.measured.false_alarm.estimate;
    settings.use_detector(Likeness::default());
    let by_likeness = emulate(&scenario, &settings)?.measured.false_alarm.estimate;

    println!("At the same P_d, P_f is {:.3} by energy and {:.3} by likeness", by_energy.value, by_likeness.value);
    assert!(by_likeness.high < by_energy.low);
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
