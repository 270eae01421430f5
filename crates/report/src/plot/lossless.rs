//! The ends of an interval in JSON, which has no number for an infinity or NaN. Those are written as strings.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum End {
    Finite(f64),
    Other(String),
}

pub(super) fn serialize<S: Serializer>(ends: &Option<[f64; 2]>, serializer: S) -> Result<S::Ok, S::Error> {
    let stored = |end: f64| if end.is_finite() { End::Finite(end) } else { End::Other(end.to_string()) };
    ends.map(|ends| ends.map(stored)).serialize(serializer)
}

pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<[f64; 2]>, D::Error> {
    let Some([low, high]) = Option::<[End; 2]>::deserialize(deserializer)? else { return Ok(None) };
    let read = |end: End| match end {
        End::Finite(value) => Ok(value),
        End::Other(word) => word.parse().map_err(serde::de::Error::custom),
    };
    Ok(Some([read(low)?, read(high)?]))
}
