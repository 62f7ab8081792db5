//! Series too long for a CPU's caches, where a lookup waits for memory.

use super::grid;
use crate::names::marked_name;
use crate::results::{DatasetInfo, Metric};
use crate::run::Run;
use crate::table::{Cell, Section, Table};
use crate::text;

/// A series this long is 268 MB before compression.
const LEAST_VALUES: u64 = 1 << 25;
const METRICS: [Metric; 6] = [
    Metric::SIZE,
    Metric::COMPRESSION,
    Metric::DECOMPRESSION,
    Metric::ACCESS,
    Metric::LATENCY,
    Metric::BATCH,
];

pub fn section(run: &Run) -> Section {
    Section {
        id: "out-of-cache",
        title: "Out of cache",
        paragraphs: vec![
            "On long series a lookup waits for memory, so what counts is how many places it reads, \
             and whether each read needs the one before. The ranking can differ from that on short \
             series, and depends on the size of this machine's caches."
                .into(),
        ],
        tables: vec![table(run)],
        plots: Vec::new(),
    }
}

/// The series of the large tier, whatever length was asked for, and any other that is as long.
fn datasets(run: &Run) -> Vec<DatasetInfo> {
    let is_of_large_tier = |dataset: &DatasetInfo| {
        let mut settings = run.results.environments().map(|part| &part.settings);
        settings.any(|asked| asked.is_of_large_tier() && asked.datasets.contains(&dataset.name))
    };
    let mut datasets = run.lossless.datasets.clone();
    datasets.retain(|dataset| dataset.values >= LEAST_VALUES || is_of_large_tier(dataset));
    datasets
}

/// A line for each codec on each long series, ranked within that series.
pub fn table(run: &Run) -> Table {
    let datasets = datasets(run);
    let mut table = Table::new("out-of-cache", "Each codec on each long series", ["Codec"]);
    for one in datasets.chunks(1) {
        let mut part = grid::by_metric(&table.id, &table.title, &run.lossless, &METRICS, one);
        part.remove_families();
        let series = marked_name(&one[0]);
        table.lines.extend(part.lines.into_iter().map(|mut line| {
            line.cells.insert(1, Cell::text(&series));
            line.in_group(&series)
        }));
        (table.header, table.notes) = (part.header, part.notes);
        table.header.insert(1, "Series".into());
    }
    let lengths = datasets.iter().map(|dataset| {
        let caveat = if dataset.values < LEAST_VALUES {
            ", which may still fit in cache"
        } else {
            ""
        };
        format!(
            "{} has {} values{caveat}",
            marked_name(dataset),
            text::count(dataset.values)
        )
    });
    table.notes.push(Vec::from_iter(lengths).join("; ") + ".");
    table
}
