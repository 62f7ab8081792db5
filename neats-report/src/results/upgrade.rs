//! What the files of releases 1 and 2 do not say about their codecs.

use super::{CodecInfo, Family, Source, plain_name};

const PYTHON_RIVALS: [&str; 4] = ["vortex", "vortex-compact", "openzl", "blosc2"];

impl CodecInfo {
    /// Fills in the fields that came with `source`, unless it has that.
    pub(crate) fn upgrade(&mut self) {
        if self.source.is_some() {
            return;
        }
        let name = plain_name(&self.name);
        self.source = Some(match self.family {
            Family::Paper | Family::Compact => Source::Neats,
            Family::Plugin if PYTHON_RIVALS.contains(&name) => Source::Rival,
            Family::Plugin => Source::Plugin,
            _ if name == "neats-l" || name.starts_with("neats-compact") => Source::Neats,
            _ => Source::Rival,
        });
        self.takes_doubles = self.family == Family::FloatingPoint
            || matches!(name, "alp-direct" | "pco-f64" | "neats-compact-f64");
        self.twin_of = match self.name.as_str() {
            "neats-compact-fast" | "neats-compact-f64" => Some("neats-compact".into()),
            "leats" | "sneats" => Some("neats".into()),
            _ => None,
        };
        self.summarises = (self.name == "neats-table").then(|| "neats-compact".into());
    }
}
