//! Starts the trials on a prepared bench.

use crate::front_end::RadioFrontEnd;
use crate::markers::MarkerTimes;
use crate::playback::ConfirmedPlayback;
use crate::prepared::Prepared;
use crate::test_signal::Pattern;
use fdsense_model::Seconds;
use fdsense_pipeline::cancel::{REFERENCE_LEAD, RealSic, ReferenceChannel, Transmission};
use fdsense_pipeline::frame::{SlotTiming, TrialPlan};
use fdsense_pipeline::inject::{Origin, Origins};
use fdsense_pipeline::setup::{Estimation, Experiment, Resolved, Settings, StatedNoiseFloor};
use fdsense_pipeline::source::{Borrowed, ReceivedStream};
use fdsense_support::{Result, Stop};

/// Samples between windows, in which one trial's PU dies away.
const GUARD: u64 = 64;

/// Trials that are on the air.
pub(crate) struct Trials<'a> {
    pub front_end: RadioFrontEnd<'a>,
    pub experiment: Experiment,
    pub plan: TrialPlan,
    pub schedule: SlotTiming,
    /// Set where the SU sends.
    pub transmission: Option<Transmission>,
    pub markers: Option<MarkerTimes>,
}

impl Prepared {
    pub fn experiment(&self, primary: Origin, settings: &Settings) -> Experiment {
        let mut settings = settings.clone();
        // The radio's own threads need the other cores.
        settings.threads = Some(1);
        Experiment {
            name: format!("Live on {}", self.rig.setup().hardware),
            scenario: self.scenario.clone(),
            levels: self.levels,
            floor: StatedNoiseFloor::At(self.noise),
            filter: Some(self.filter.clone()),
            channel_gain: None,
            origins: Origins { leakage: self.leakage, primary },
            other_sensors: Vec::new(),
            slots: None,
            settings,
            warnings: Vec::new(),
        }
    }

    /// They go on for `duration`, or else for as long as they are read.
    pub fn start_trials(&mut self, duration: Option<Seconds>, settings: &Settings) -> Result<Trials<'_>> {
        let primary = if self.primary.is_some() { Origin::Real } else { Origin::Injected };
        let mut experiment = self.experiment(primary, settings);
        let plan = Resolved::new(&experiment, Estimation::on_real_samples(self.levels))?.plan();
        let slot = plan.window + GUARD;
        let length = duration.map(|duration| (duration.0 * self.rig.rate().0).round() as i64);
        let pattern = Pattern::Trials { powers: self.powers, plan: Box::new(plan.clone()), slot };
        let playback = ConfirmedPlayback::start(&mut self.rig, pattern);
        let markers = playback.marker_times();
        let front_end = RadioFrontEnd::new(playback, length)?;

        let program = front_end.source.playback.test_signal();
        let origin = -front_end.position();
        let transmission = (self.powers.secondary > 0.0).then_some(Transmission {
            seed: program.seed,
            program: program.number,
            power: self.powers.secondary,
            start: origin - REFERENCE_LEAD,
            rechecks_after_gaps: true,
        });
        let dc = self.floor.dc();
        let noise = self.noise.value.to_power().0;
        let schedule = SlotTiming { origin, slot, dc: [dc.re, dc.im], noise, to_the_end: duration.is_some() };
        experiment.slots = Some(schedule);
        Ok(Trials { front_end, experiment, plan, schedule, transmission, markers })
    }
}

impl Trials<'_> {
    /// The received samples, with real SI cancelled if the scenario asks for that.
    pub fn stream(&mut self, stop: &Stop) -> (&Experiment, ReceivedStream<'_>) {
        let scenario = &self.experiment.scenario;
        let sic = match self.transmission {
            Some(_) if self.front_end.has_reference() => RealSic::new(scenario, ReferenceChannel::read_ahead(true)),
            sent => sent.and_then(|sent| RealSic::new(scenario, sent)),
        };
        let mut stream = ReceivedStream::new(Borrowed(&mut self.front_end), sic, stop);
        stream.warns_of_clipping = false;
        (&self.experiment, stream)
    }
}
