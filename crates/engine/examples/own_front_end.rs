//! A front end of your own. This one is a receiver whose noise is uniform, not Gaussian.

use fdsense_engine::{Complex32, FrontEnd, Hertz, Reading, Result, Scenario, Settings, measure};

struct UniformNoise {
    state: u64,
    samples_left: usize,
}

impl UniformNoise {
    fn next_value(&mut self) -> f32 {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.state >> 40) as f32 / (1 << 27) as f32 - 1.0 / 16.0
    }
}

impl FrontEnd for UniformNoise {
    fn sample_rate(&self) -> Hertz {
        Hertz(2e6)
    }

    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        let count = buffer.len().min(self.samples_left);
        self.samples_left -= count;
        buffer[..count].fill_with(|| Complex32::new(self.next_value(), self.next_value()));
        // A real source would also return `Reading::Gap` where it lost samples.
        Ok(if count == 0 { Reading::End } else { Reading::Samples(count) })
    }
}

fn main() -> Result<()> {
    let mut scenario = Scenario::default();
    scenario.set("sensing-time", "0.2ms")?;
    scenario.set("pu-snr", "-6dB")?;
    let outcome = measure(&mut UniformNoise { state: 1, samples_left: 8_000_000 }, &scenario, &Settings::default())?;

    let measured = outcome.measured.false_alarm.estimate;
    let predicted = outcome.predicted.false_alarm.0;
    println!("P_f is {:.3} to {:.3}; Gaussian noise would give {predicted:.3}", measured.low, measured.high);
    for warning in outcome.warnings.iter() {
        println!("{}", warning.message);
    }
    // Uniform noise has the steadier energy.
    assert!(measured.high < predicted);
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
