//! What a command gives back.

use fdsense_engine::Warning;
use fdsense_report::{Document, Figure};
use std::sync::LazyLock;

/// A result, for people and for scripts.
#[derive(Default)]
pub struct Output {
    pub document: Document,
    pub json: serde_json::Value,
}

impl Output {
    pub(crate) fn new<R: serde::Serialize>(result: &R, describe: fn(&R) -> Document) -> Self {
        Self { document: describe(result), json: serde_json::json!(result) }
    }

    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            if let Some(list) = self.json["warnings"].as_array_mut() {
                list.push(serde_json::json!({"code": warning.code, "message": warning.message, "undermines": []}));
            }
            self.document.warnings.push(warning);
        }
    }
}

type Drawing = Box<dyn FnOnce() -> Vec<Figure> + Send>;

/// Drawn when they are first wanted. That can take longer than the measurement, and most programs never look.
pub struct Figures(LazyLock<Vec<Figure>, Drawing>);

impl Figures {
    pub fn later(draw: impl FnOnce() -> Vec<Figure> + Send + 'static) -> Self {
        Self(LazyLock::new(Box::new(draw)))
    }

    pub fn drawn(&self) -> &[Figure] {
        &self.0
    }
}

impl Default for Figures {
    fn default() -> Self {
        Self::later(Vec::new)
    }
}
