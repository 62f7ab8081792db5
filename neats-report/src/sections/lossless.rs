//! Each figure of each lossless codec on each dataset.

use super::grid;
use crate::results::Metric;
use crate::run::Run;
use crate::table::{Section, Table};

pub const ID: &str = "lossless";
/// The parts of the paper's table, which come before our additions.
const PAPER: [Metric; 3] = [Metric::SIZE, Metric::DECOMPRESSION, Metric::ACCESS];

pub fn section(run: &Run) -> Section {
    let additions = Metric::single().filter(|metric| !PAPER.contains(metric));
    let metrics = PAPER.into_iter().chain(additions);
    Section {
        id: ID,
        title: "Lossless",
        paragraphs: vec![
            "Random access reads one value at a time, and the CPU may start on the next meanwhile; \
             for latency it cannot. A batch lookup may overlap its reads at will, so it is never \
             ranked against random access."
                .into(),
        ],
        tables: metrics.map(|metric| table(run, metric)).collect(),
        plots: Vec::new(),
    }
}

pub fn table(run: &Run, metric: Metric) -> Table {
    let (id, title) = metric.table;
    grid::by_dataset(id, title, &run.lossless, metric)
}
