//! Emulates the points of the paper's figures and claims.

use super::claims::{Claim, claims};
use super::figures::{PaperFigure, figures};
use fdsense_model::{Estimate, Scenario};
use fdsense_pipeline::emulate;
use fdsense_pipeline::random::SeedFor;
use fdsense_pipeline::setup::{Settings, levels, settings};
use fdsense_support::{Result, parallel};
use std::fmt::Debug;

/// A window of this many samples gets the trials that were asked for.
const USUAL_WINDOW: f64 = 14_640.0;
/// Quoted numbers get this many times the trials of a point on a curve.
const EXTRA_EFFORT: u64 = 5;

/// Tan and Le's results, from their equations and from samples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Paper {
    /// Its nine figures of results.
    pub figures: Vec<PaperFigure>,
    /// The numbers that it quotes.
    pub claims: Vec<Claim>,
    /// The level of the intervals.
    pub confidence: f64,
}

impl Paper {
    /// For each figure, what the paper does not say, and what was taken for it.
    pub fn settings_left_out(&self) -> Vec<String> {
        self.figures.iter().map(|figure| format!("fig. {}: {}", figure.number, figure.assumed)).collect()
    }
}

/// A scenario to emulate, with so many times the usual trials.
struct EmulationJob<'a> {
    scenario: &'a Scenario,
    effort: u64,
}

pub fn paper(settings: &Settings) -> Result<Paper> {
    settings::validate(settings)?;
    let (figures, claims) = parallel::unless_stopped(&settings.stop, || Ok((figures()?, claims()?)))?;
    let mut paper = Paper { figures, claims, confidence: settings.confidence };
    let mut jobs = Vec::new();
    for curve in paper.figures.iter().flat_map(|figure| &figure.curves) {
        jobs.extend(curve.to_emulate.iter().map(|(_, scenario)| EmulationJob { scenario, effort: 1 }));
    }
    for claim in &paper.claims {
        jobs.extend(claim.to_emulate.iter().map(|scenario| EmulationJob { scenario, effort: EXTRA_EFFORT }));
    }
    let mut results = emulate_all(&jobs, settings)?.into_iter();
    for curve in paper.figures.iter_mut().flat_map(|figure| &mut figure.curves) {
        curve.samples = curve.to_emulate.iter().map(|(x, _)| *x).zip(&mut results).collect();
    }
    for claim in &mut paper.claims {
        claim.samples = results.by_ref().take(claim.to_emulate.len()).collect();
    }
    Ok(paper)
}

/// The throughput of each.
fn emulate_all(jobs: &[EmulationJob<'_>], settings: &Settings) -> Result<Vec<Estimate>> {
    let emulate_job = |index: u64| {
        let EmulationJob { scenario, effort } = jobs[index as usize];
        // Long windows cost the most, and leave the least of the data phase for a decision to change.
        let scale = (USUAL_WINDOW / scenario.samples_per_window() as f64).clamp(0.1, 2.0);
        let mut alone = settings::for_point(settings, SeedFor::Point(index).derived_from(settings.seed));
        alone.trials = (effort.saturating_mul(settings.trials) as f64 * scale).ceil() as u64;
        alone.threads = Some(1);
        emulate(scenario, levels::stated_in(scenario), &alone).map(|outcome| outcome.measured.throughput)
    };
    let mut results = Vec::new();
    let keep = |result: Result<Estimate>| {
        results.push(result?);
        settings.progress.set(results.len() as f64 / jobs.len() as f64);
        Ok(true)
    };
    parallel::in_order(jobs.len() as u64, settings::thread_count(settings), &settings.stop, emulate_job, keep)?;
    settings.stop.check()?;
    Ok(results)
}
