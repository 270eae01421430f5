//! Levels at the connector, where it is known what 0 dBFS is there.

use fdsense_model::{Decibels, Hertz, Power};
use fdsense_support::{Result, bad_input};
use serde_json::{Value, json};
use std::fmt::Debug;

/// k·T at 290 K, in dBm/Hz.
const THERMAL_DENSITY: f64 = -173.975;

/// What 0 dBFS is at the connector.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FullScale {
    /// In dBm.
    pub dbm: Decibels,
}

impl FullScale {
    /// Fails on a level that no receiver has.
    pub fn new(dbm: Decibels) -> Result<Self> {
        if !(-200.0..=200.0).contains(&dbm.0) {
            return Err(bad_input!("a full scale of {dbm}m is out of range", "give one from -200dBm to 200dBm"));
        }
        Ok(Self { dbm })
    }

    /// A level in dBFS, in dBm.
    pub fn to_dbm(self, dbfs: Decibels) -> Decibels {
        Decibels(dbfs.0 + self.dbm.0)
    }

    /// That of a noise floor which fills `bandwidth`, against 290 K.
    pub fn noise_figure(self, noise_dbfs: Decibels, bandwidth: Hertz) -> Decibels {
        Decibels(self.to_dbm(noise_dbfs).0 - THERMAL_DENSITY - Power(bandwidth.0).to_decibels().0)
    }
}

/// `levels`, with each `_dbfs` also as `_dbm`, and with the noise figure that its `noise_dbfs` implies.
pub fn with_dbm(mut levels: Value, full_scale: Option<FullScale>, bandwidth: Option<Hertz>) -> Value {
    let Some(scale) = full_scale else { return levels };
    let Some(fields) = levels.as_object_mut() else { return levels };
    let in_dbfs = |value: &Value| value.as_f64().map(Decibels);
    let noise = fields.get("noise_dbfs").and_then(in_dbfs);
    let in_dbm = |(name, value): (&String, &Value)| {
        Some((format!("{}_dbm", name.strip_suffix("_dbfs")?), json!(in_dbfs(value).map(|level| scale.to_dbm(level)))))
    };
    let added = Vec::from_iter(fields.iter().filter_map(in_dbm));
    fields.insert("full_scale_dbm".to_owned(), json!(scale.dbm));
    fields.extend(added);
    let figure = noise.zip(bandwidth).map(|(noise, bandwidth)| scale.noise_figure(noise, bandwidth));
    fields.insert("noise_figure_db".to_owned(), json!(figure));
    levels
}
