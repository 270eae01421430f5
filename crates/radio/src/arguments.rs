//! SoapySDR's `key=value,key=value`.

use fdsense_support::{Result, bad_input};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DeviceArguments(pub BTreeMap<String, String>);

impl DeviceArguments {
    /// Where a key is given twice, the last wins.
    pub fn parse(text: &str) -> Result<Self> {
        let mut arguments = Self::default();
        for item in text.split(',').filter(|item| !item.trim().is_empty()) {
            let pair = if item.contains('\0') { None } else { item.split_once('=') };
            let Some((key, value)) = pair else {
                return Err(bad_input!(
                    "`{item}` is not a device argument",
                    "write key=value, as in driver=uhd,type=b200"
                ));
            };
            arguments.0.insert(key.trim().to_owned(), value.trim().to_owned());
        }
        Ok(arguments)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    /// Those that can follow `--device` in a shell without quotes. The rest are labels for people.
    pub fn pasteable(&self) -> Self {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.:/+@%".contains(c);
        let mut plain = self.clone();
        plain.0.retain(|key, value| key != "label" && !value.is_empty() && value.chars().all(is_plain));
        plain
    }
}

impl fmt::Display for DeviceArguments {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<String> = self.0.iter().map(|(key, value)| format!("{key}={value}")).collect();
        f.write_str(&pairs.join(","))
    }
}
