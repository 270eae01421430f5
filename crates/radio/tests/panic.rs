//! A panic cannot be ordered from a real module, so this uses a stand-in driver.

use fdsense_dsp::Complex32;
use fdsense_model::Hertz;
use fdsense_radio::driver::{Fault, OpenedRadio, RxDriver, RxRead, Timing, TxDriver};
use fdsense_radio::profile::Profile;
use fdsense_radio::{Radio, RadioDescription, Setup, TxWaveform};
use std::sync::{Arc, Mutex};

struct Counting(i64);

impl RxDriver for Counting {
    fn start(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    fn stop(&mut self) {}

    fn read(&mut self, _: &mut [Complex32], _: &mut [Complex32]) -> Result<RxRead, Fault> {
        std::thread::sleep(std::time::Duration::from_millis(1));
        self.0 += 4000;
        Ok(RxRead { count: 4000, time_ns: self.0 * 1000 })
    }
}

struct Noting(Arc<Mutex<Vec<&'static str>>>);

impl TxDriver for Noting {
    fn channels(&self) -> usize {
        1
    }

    fn start(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    fn stop(&mut self) {
        self.0.lock().unwrap().push("stop");
    }

    fn write(&mut self, channels: &[&[Complex32]], timing: Timing) -> Result<usize, Fault> {
        let silent = channels[0].iter().all(|sample| *sample == Complex32::ZERO);
        self.0.lock().unwrap().push(if !silent {
            "signal"
        } else if timing.ends_burst {
            "final zeros"
        } else {
            "zeros"
        });
        Ok(channels[0].len())
    }

    fn faults(&mut self) -> Vec<Fault> {
        Vec::new()
    }
}

/// A carrier that panics from the given sample on.
struct Carrier(i64);

impl TxWaveform for Carrier {
    fn fill(&self, _: usize, first: i64, out: &mut [Complex32]) {
        out.fill(Complex32::ONE);
        assert!(first < self.0);
    }
}

fn description() -> RadioDescription {
    let rate = Hertz(1e6);
    let mut setup = Setup::default();
    setup.sample_rate_hz = rate;
    RadioDescription {
        setup,
        rx: Default::default(),
        tx: Default::default(),
        quirks: Profile::default().quirks(rate, rate, None),
        clock_sources: Vec::new(),
        hardware_info: Default::default(),
        sensors: Default::default(),
        warnings: Vec::new(),
    }
}

#[test]
fn a_panic_on_either_thread_ends_with_zeros() {
    for tx_panics_at in [200_000, i64::MAX] {
        let calls = Arc::new(Mutex::new(Vec::new()));
        let transmitter = Noting(Arc::clone(&calls));
        let run = std::thread::spawn(move || {
            let receiver = Box::new(Counting(0));
            let mut radio = Radio::start(
                OpenedRadio { description: description(), receiver, transmitter: Some(Box::new(transmitter)) },
                &Default::default(),
            );
            radio.start_transmitting().unwrap();
            radio.play(radio.soon(), Arc::new(Carrier(tx_panics_at)));
            while radio.receive().unwrap().unwrap().start < 1_000_000 {}
            panic!("on the measuring thread");
        });
        assert!(run.join().is_err());
        assert!(calls.lock().unwrap().ends_with(&["signal", "final zeros", "stop"]));
    }
}
