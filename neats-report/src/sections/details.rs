//! What the run was made of, and what failed.

use crate::figures::Mean;
use crate::names::{family_name, marked_name, origin_name};
use crate::results::Environment;
use crate::run::Run;
use crate::table::{Cell, Line, Section, Table};
use crate::text;

pub const ID: &str = "environment";

/// Any more are in the results.
const MOST_REASONS: usize = 50;

pub fn section(run: &Run) -> Section {
    Section {
        id: ID,
        title: "Environment",
        paragraphs: Vec::from_iter(super::setup::paragraph(run)),
        tables: vec![errors(run), environment(run), datasets(run), codecs(run)],
        ..Section::default()
    }
}

fn errors(run: &Run) -> Table {
    let mut table = Table::new("errors", "Errors", ["Codec", "Dataset", "Error"]);
    for row in &run.results.rows {
        let line = |error: &str| Line {
            codec: Some(row.codec.clone()),
            dataset: Some(row.dataset.clone()),
            ..Line::of_texts([run.shown(&row.codec), &row.dataset, error])
        };
        table.lines.extend(row.error.as_deref().map(line));
    }
    table
}

fn environment(run: &Run) -> Table {
    type Describe = fn(&Environment) -> String;
    const PROPERTIES: [(&str, Describe); 13] = [
        ("CPU", |at| at.cpu.clone()),
        ("Cores", |at| at.cores.to_string()),
        ("Memory", |at| {
            at.memory_bytes
                .map(|bytes| format!("{} GB", text::figure(bytes as f64 / 1e9)))
                .unwrap_or_default()
        }),
        ("System", |at| at.system.clone()),
        ("NeaTS kernel", |at| at.kernel.clone()),
        ("Target features", |at| at.target_features.join(" ")),
        ("Compiler", |at| at.compiler.clone()),
        ("Version", |at| at.version.clone()),
        ("Commit", |at| at.revision().unwrap_or_default()),
        ("Started", |at| at.started.clone()),
        ("Seed", |at| at.seed.to_string()),
        ("Tier", |at| at.settings.tier.clone().unwrap_or_default()),
        ("Time budgets", |at| {
            if at.settings.quick { "quick" } else { "full" }.into()
        }),
    ];
    let mut table = Table::new("environment", "Machine and build", ["Property", "Value"]);
    for (name, describe) in PROPERTIES {
        let mut values: Vec<String> = run.results.environments().map(describe).collect();
        values.retain(|value| !value.is_empty());
        values.sort();
        values.dedup();
        table
            .lines
            .extend(values.iter().map(|value| Line::of_texts([name, value])));
    }
    table
}

fn datasets(run: &Run) -> Table {
    let header = [
        "Dataset",
        "Contents",
        "Origin",
        "Credit",
        "Values",
        "Missing values dropped",
    ];
    let mut table = Table::new("datasets", "Datasets", header);
    for dataset in &run.results.datasets {
        let credit = dataset.credit.as_deref().unwrap_or_default();
        let mut line = Line::of_texts([
            &marked_name(dataset),
            &dataset.title,
            origin_name(dataset.origin),
            credit,
        ]);
        line.cells
            .extend([dataset.values, dataset.dropped].map(|number| Cell::integer(Some(number))));
        line.dataset = Some(dataset.name.clone());
        table.lines.push(line);
    }
    let absent = run.results.unavailable.iter().take(MOST_REASONS);
    table.notes.extend(
        absent.map(|absent| format!("{} could not be had: {}", absent.name, absent.reason)),
    );
    table.without_empty_columns()
}

fn codecs(run: &Run) -> Table {
    let mut table = Table::new(
        "codecs",
        "Codecs",
        [
            "Codec",
            "Family",
            "Description",
            "Version",
            "Empty call (ns)",
        ],
    );
    for codec in run.with_summaries.codecs.iter().chain(&run.lossy.codecs) {
        let family = family_name(codec.family);
        let mut line = Line::of_texts([codec.shown(), family, &codec.description, &codec.version]);
        line.codec = Some(codec.name.clone());
        let rows = run
            .results
            .rows
            .iter()
            .filter(|row| row.codec == codec.name);
        let calls = rows.filter_map(|row| row.empty_call_ns).map(Some);
        line.cells.push(Cell::figure(Mean::Median.of(calls)));
        table.lines.push(line);
    }
    table.without_empty_columns()
}
