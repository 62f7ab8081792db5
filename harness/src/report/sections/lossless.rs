//! The paper's Table III, with a line for each codec.

use super::grid;
use crate::report::metric::Metric;
use crate::report::run::Run;
use crate::report::table::{Section, Table};

const TABLES: [(&str, &str, Metric); 6] = [
    ("ratio", "Compression ratio", Metric::Size),
    (
        "decompression",
        "Decompression speed",
        Metric::Decompression,
    ),
    ("access-time", "Random access time", Metric::AccessTime),
    ("compression", "Compression speed", Metric::Compression),
    (
        "batch",
        "Batch lookup time for each value",
        Metric::BatchTime,
    ),
    (
        "latency",
        "Latency of lookups that each depend on the last",
        Metric::Latency,
    ),
];

pub fn section(run: &Run) -> Section {
    let table = |(id, title, metric)| grid::by_dataset(id, title, &run.lossless, metric);
    Section {
        id: "lossless",
        title: "Lossless",
        paragraphs: vec![
            "The paper's Table III, with compression speed, batch lookups and latency added. \
             Random access reads one value at a time, and the CPU may start on the next meanwhile; \
             for latency it cannot. A batch lookup may overlap its reads at will, so it is never \
             ranked against random access."
                .into(),
        ],
        tables: TABLES.map(table).into(),
        plots: Vec::new(),
    }
}

/// Access in the paper's unit. It is only a CSV file, since everything that is read uses time.
pub fn access_speed(run: &Run) -> Table {
    grid::by_dataset(
        "access-speed",
        "Random access speed",
        &run.lossless,
        Metric::AccessSpeed,
    )
}
