//! A measurement that runs on its own thread, and can be looked at and changed while it does.

use crate::monitor_worker::{MonitorLink, View};
use fdsense_model::{ChosenKeys, Scenario};
use fdsense_pipeline::OpenTestbed;
use fdsense_pipeline::inject::Origin;
use fdsense_pipeline::setup::{MAX_TRIALS, Settings, settings};
use fdsense_support::{Error, Result};
use std::sync::Arc;
use std::thread::JoinHandle;

const SETTING_UP: &str = "setting up";

/// A measurement that runs until this is dropped.
pub struct Monitor {
    view: View,
    link: MonitorLink,
    worker: Option<JoinHandle<Result<()>>>,
}

/// `open` is called on the monitor's own thread.
pub fn monitor(
    open: impl FnOnce() -> Box<dyn OpenTestbed> + Send + 'static,
    keys: ChosenKeys,
    mut settings: Settings,
) -> Result<Monitor> {
    settings::validate(&settings)?;
    settings.trials = MAX_TRIALS;
    settings.pictures = false;
    settings.stop = settings.stop.child();
    let view = View { status: SETTING_UP.to_owned(), scenario: keys.over(Scenario::default())?, ..View::default() };
    let link = MonitorLink { state: Arc::default(), stop: settings.stop.clone() };
    link.state().view = view.clone();
    let for_worker = link.clone();
    let worker = Some(std::thread::spawn(move || for_worker.serve(open().as_mut(), &keys, &settings)));
    Ok(Monitor { view, link, worker })
}

impl Monitor {
    /// As of the last update.
    pub fn view(&self) -> &View {
        &self.view
    }

    /// Takes in what has happened since the last call. Call it about ten times a second. Fails if the front end has.
    pub fn update(&mut self) -> Result<()> {
        if let Some(worker) = self.worker.take_if(|worker| worker.is_finished()) {
            worker.join().unwrap_or_else(|_| Err(Error::failed("the sample path failed", "report this as a bug")))?;
        }
        self.view = self.link.state().view.clone();
        Ok(())
    }

    /// Starts the counts afresh with a changed scenario, or says in the status why it cannot.
    pub fn change(&mut self, change: impl FnOnce(&mut Scenario)) {
        let Some(recorded) = self.link.state().recorded else { return };
        let (now, next) = (&self.view.scenario, self.view.scenario.with(change));
        let moves_recorded_si = recorded.leakage == Origin::Real && next.sensing_power != now.sensing_power;
        let moves_recorded_primary = recorded.primary == Origin::Real && next.pu_snr != now.pu_snr;
        let state = &mut *self.link.state();
        if moves_recorded_si || moves_recorded_primary {
            state.view.status = "that signal is recorded, so its level cannot change".to_owned();
        } else if let Err(error) = next.validate() {
            state.view.status = error.cause().to_owned();
        } else {
            let name = state.view.name.clone();
            state.view = View { name, scenario: next.clone(), status: SETTING_UP.to_owned(), ..View::default() };
            state.next = Some(next);
        }
        self.view = state.view.clone();
    }
}

// Waits for the worker, so that a radio's transmitter is stopped before the program ends.
impl Drop for Monitor {
    fn drop(&mut self) {
        self.link.stop.request();
        self.worker.take().map(JoinHandle::join);
    }
}
