//! The JSON object that every result serialises to.

use crate::warning::Warning;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

const FORMAT: u32 = 1;

/// `format` comes first, and `warnings` last.
#[derive(Default)]
pub struct ResultJson {
    fields: Map<String, Value>,
    warnings: Vec<Value>,
}

impl ResultJson {
    /// Starts from another result, for one that is built around it.
    pub fn around(inner: &impl Serialize) -> Self {
        let mut result = Self::default();
        result.add(json!(inner));
        if let Some(Value::Array(warnings)) = result.fields.shift_remove("warnings") {
            result.warnings = warnings;
        }
        result
    }

    /// Adds the members of `object`.
    pub fn add(&mut self, object: Value) {
        if let Value::Object(members) = object {
            self.fields.extend(members);
        }
    }

    pub fn warn(&mut self, warnings: &[Warning]) {
        for warning in warnings {
            let mut entry = json!(warning);
            entry["undermines"] = json!(warning.doubt.names_of_undermined());
            self.warnings.push(entry);
        }
    }
}

impl Serialize for ResultJson {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = Map::new();
        object.insert("format".to_owned(), json!(FORMAT));
        object.extend(self.fields.clone());
        object.insert("warnings".to_owned(), json!(self.warnings));
        object.serialize(serializer)
    }
}

/// Makes a result type serialise as the [`ResultJson`] that a function makes of it.
#[macro_export]
macro_rules! serialize_with {
    ($result:ty, $to_json:path) => {
        /// As the command's `--json` prints it.
        impl serde::Serialize for $result {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                serde::Serialize::serialize(&$to_json(self), serializer)
            }
        }
    };
}
