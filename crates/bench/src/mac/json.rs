//! A live run of the protocol as JSON: that of `mac`, with the simulator's beside it.

use super::run::LiveMac;
use fdsense_protocol::json::{findings, of_run};
use fdsense_support::{ResultJson, serialize_with};
use serde_json::json;

serialize_with!(LiveMac, of_live);

fn of_live(live: &LiveMac) -> ResultJson {
    let mut json = of_run(&live.run, !live.is_primary_external);
    let mut of_radio = json!(live.air());
    of_radio["reaction_time_s"] = json!(live.reaction_time());
    of_radio["reaction_time_source"] = json!(if live.is_reaction_time_measured { "measured" } else { "given" });
    of_radio["on_air_share"] = json!(live.on_air_share());
    of_radio["external_primary"] = json!(live.is_primary_external);
    of_radio["start_s"] = json!(live.start);
    json.add(json!({"live": of_radio, "simulated": live.simulated.as_ref().map(findings), "radio": live.radio}));
    json
}
