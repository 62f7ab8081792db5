//! Progress on standard error: a bar on a terminal, and plain lines for a log.

use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::budget::LONG_SERIES;
use neats_report::results::DatasetInfo;
use neats_report::text;

pub struct Progress(ProgressBar);

impl Progress {
    /// `visits` counts each round of each cell.
    pub fn new(visits: u64) -> Self {
        let bar = ProgressBar::new(visits).with_finish(ProgressFinish::AndClear);
        if let Ok(style) =
            ProgressStyle::with_template("{bar:30} {percent:>3}% {elapsed} {wide_msg}")
        {
            bar.set_style(style);
        }
        Self(bar)
    }

    pub fn advance(&self) {
        self.0.inc(1);
    }

    pub fn working_on(&self, dataset: &DatasetInfo, what: &str) {
        let message = format!("{}: {what}", dataset.name);
        if self.0.is_hidden() && dataset.values >= LONG_SERIES {
            self.say(&message);
        }
        self.0.set_message(text::visible(&message));
    }

    /// A line that stays.
    pub fn say(&self, line: &str) {
        // A long run must not die because nobody reads its log.
        let _ = self
            .0
            .suspend(|| writeln!(io::stderr(), "{}", text::visible(line)));
    }
}
