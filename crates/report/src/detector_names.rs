//! The built-in detectors' names, spelled out.

/// What a value of `--detector` stands for. `None` for `energy`, which needs no explanation, and for a user's own.
pub fn full_name(detector: &str) -> Option<&'static str> {
    match detector {
        "arrival" => Some("likelihood ratio, unknown PU onset"),
        "band" => Some("in-band power ratio"),
        "cav" => Some("covariance absolute value"),
        "mme" => Some("max/min eigenvalue"),
        "met" => Some("max eigenvalue/trace"),
        _ => None,
    }
}

/// Adds the full name to a description such as `cav` or `cav after spectrum`.
pub fn spelled_out(description: &str) -> String {
    match description.split(' ').next().and_then(full_name) {
        Some(name) => format!("{description} ({name})"),
        None => description.to_owned(),
    }
}
