//! The document of `radio mac`.

use crate::document::{Document, Table, interval_name, number, range, with_error};
use crate::mac::{add_listening, add_vacating, run_document};
use crate::radio::add_radio;
use crate::verdict::{collision_ratio_text, refusal, subject_to};
use fdsense_engine::protocol::{AirTime, Decisions, Simulated};
use fdsense_engine::radio::LiveMac;
use fdsense_engine::{Estimate, Finding};

/// Two figures differ if they are this many times further apart than their intervals allow, since four are compared.
const CLEARLY: f64 = 1.5;

pub fn document(live: &LiveMac) -> Document {
    let run = &live.run;
    let protocol = if run.listening.is_some() { "Listen-and-talk" } else { "FDC-MAC" };
    let mut document = run_document(&format!("{protocol}, live on {}", live.radio.setup.hardware), run, "ran for");
    add_radio(&mut document, &live.radio);
    if live.is_reaction_time_measured {
        document
            .fact("measured", format!("--reaction-time {}, the shortest that this host held", live.reaction_time()));
    }
    let AirTime { bursts, late_bursts, unscored_phases, sensing, carrier_sensing, .. } = live.air();
    let share = 100.0 * live.on_air_share();
    document.fact("on the air", format!("{share:.1}% of the time; {late_bursts} of {bursts} bursts were late"));
    for (name, Decisions { free, busy, undecided, .. }) in
        [("data phases", sensing), ("carrier sensing", carrier_sensing)]
    {
        if free + busy + undecided > 0 {
            document.fact(name, format!("{free} free, {busy} busy, {undecided} cut short by a fault"));
        }
    }
    let Some(measured) = live.measured() else {
        document.fact("throughput", format!("{} bit/s/Hz", with_error(live.throughput())));
        document.verdict = subject_to(
            live.warnings(),
            Finding::Throughput,
            &format!("The SU was on the air for {share:.1}% of the time."),
        ) + " Nobody knows when an external PU is on, so there is no P_f, P_d or PU collision ratio. No peer receives, so \
               the throughput is from the time on air and the calibrated SINR, without the PU's interference.";
        return document;
    };
    if unscored_phases > 0 {
        document.fact("not scored", format!("{unscored_phases} data phases near a fault are not in P_f or P_d"));
    }
    add_vacating(&mut document, measured);
    if let Some(listening) = &measured.listening {
        add_listening(&mut document, listening, measured.threshold);
    }
    document.tables.push(table(measured, live.simulated.as_ref()));
    document.verdict = verdict(measured, live.simulated.as_ref());
    document
}

/// Each with its name in a table and in a sentence, and how many things it was counted from.
fn figures(Simulated { measured, harm, counts, .. }: &Simulated) -> [(&'static str, &'static str, Estimate, u64); 4] {
    [
        ("false alarm, P_f", "P_f", measured.false_alarm.estimate, measured.false_alarm.trials),
        ("detection, P_d", "P_d", measured.detection.estimate, measured.detection.trials),
        ("throughput, bit/s/Hz", "throughput", measured.throughput, counts.cycles),
        ("PU collision ratio", "the PU collision ratio", harm.overlap, harm.arrivals),
    ]
}

fn table(measured: &Simulated, simulated: Option<&Simulated>) -> Table {
    let mut table = Table::new(&["", "simulated", "measured", &interval_name(measured.confidence), "out of"]);
    let value = |estimate: Estimate, count: u64| if count > 0 { number(estimate.value) } else { "none".to_owned() };
    for (row, (name, _, live, count)) in figures(measured).into_iter().enumerate() {
        let expected =
            simulated.map(|simulated| figures(simulated)[row]).map(|(_, _, estimate, count)| value(estimate, count));
        table.row([&name, &expected.unwrap_or_default(), &value(live, count), &range(live), &count]);
    }
    table
}

fn differ(one: Estimate, other: Estimate) -> bool {
    let [lower, higher] = if one.value < other.value { [one, other] } else { [other, one] };
    higher.value - lower.value > CLEARLY * (lower.high - lower.value).hypot(higher.value - higher.low)
}

fn verdict(measured: &Simulated, simulated: Option<&Simulated>) -> String {
    if let Some(refusal) = refusal(&measured.warnings, Finding::Rates, "these figures") {
        return refusal;
    }
    let pairs = figures(measured).into_iter().zip(simulated.into_iter().flat_map(figures));
    let differing = Vec::from_iter(pairs.filter(|(live, expected)| differ(live.2, expected.2)).map(|(live, _)| live.1));
    let agreement = match differing.is_empty() {
        _ if simulated.is_none() => String::new(),
        true => "Radio and simulator agree. ".to_owned(),
        false => format!("Radio and simulator differ in {}. ", differing.join(", and in ")),
    };
    let harm = format!("The SU transmits during {}.", collision_ratio_text(measured.harm.overlap.value));
    let mut verdict = format!(
        "{agreement}{} No peer receives, so the throughput is from the time on air and the calibrated SINR.",
        subject_to(&measured.warnings, Finding::Rates, &harm)
    );
    if measured.warnings.iter().any(|warning| warning.doubt.voids(Finding::Throughput)) {
        verdict += " Do not quote it; the warnings say why.";
    }
    verdict
}
