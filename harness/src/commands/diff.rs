//! `neats diff`: two runs side by side.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::ValueHint;

use neats_report::results::{Change, Environment, Metric, Results, Row};
use neats_report::text;
use neats_report::{Cell, Table, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// The earlier results.json
    #[arg(value_hint = ValueHint::FilePath)]
    old: PathBuf,
    /// The later results.json
    #[arg(value_hint = ValueHint::FilePath)]
    new: PathBuf,
    /// List every figure of every codec and dataset, changed or not
    #[arg(long)]
    all: bool,
}

const COLUMNS: [&str; 6] = ["figure", "old", "new", "change", "spread", "verdict"];

pub fn run(args: Args) -> Result<()> {
    let old = Results::read(&args.old)?;
    let new = Results::read(&args.new)?;
    let mut apart = Table::new("apart", "Not compared", ["dataset", "codec", "why"]);
    let mut pairs = Vec::new();
    let only_new = new
        .rows
        .iter()
        .filter(|row| old.row(&row.dataset, &row.codec).is_none());
    for (dataset, codec) in old.rows.iter().chain(only_new).map(Row::key) {
        match pair(&old, &new, dataset, codec) {
            Ok(rows) => pairs.push(rows),
            Err(why) => apart
                .lines
                .push([dataset, codec, &why].map(Cell::text).to_vec().into()),
        }
    }
    let mut out = io::stdout().lock();
    for warning in warnings(&old, &new) {
        writeln!(
            out,
            "{}",
            terminal::paragraph(&format!("Warning: {warning}"))
        )?;
    }
    let figures = figures(&pairs, args.all);
    for table in [&means(&pairs), &figures, &apart] {
        if !table.lines.is_empty() {
            writeln!(out, "{}", terminal::table(table))?;
        }
    }
    let tally = |of_size: bool| {
        let changes = changes(&pairs).map(|(_, change)| change);
        let own = changes.filter(|change| (change.metric == Metric::SIZE) == of_size);
        let verdicts = Vec::from_iter(own.map(|change| change.verdict()));
        format!(
            "{} of {}",
            verdicts.iter().flatten().count(),
            verdicts.len()
        )
    };
    let summary = format!(
        "{} sizes and {} speeds changed. A speed counts as changed only where it moved by more \
         than the spreads of both runs added. Some do that by chance, so go by the means.",
        tally(true),
        tally(false)
    );
    write!(out, "{}", terminal::paragraph(&summary))?;
    Ok(())
}

type Pair<'a> = (&'a Row, &'a Row);

/// A codec's two rows on a dataset, or why they cannot be compared.
fn pair<'a>(
    old: &'a Results,
    new: &'a Results,
    dataset: &str,
    codec: &str,
) -> Result<Pair<'a>, String> {
    let before = old.row(dataset, codec).ok_or("only in the new run")?;
    let after = new.row(dataset, codec).ok_or("only in the old run")?;
    if let Some(error) = &after.error {
        return Err(format!("fails in the new run: {error}"));
    }
    if let Some(error) = &before.error {
        return Err(format!("failed in the old run: {error}"));
    }
    if before.values != after.values || old.checksum_of(dataset) != new.checksum_of(dataset) {
        return Err("the series differs".into());
    }
    match (before.stated_bound(), after.stated_bound()) {
        (Some(before), Some(after)) if before != after => {
            Err(format!("ε went from {before} to {after}"))
        }
        _ => Ok((before, after)),
    }
}

fn changes<'a>(pairs: &[Pair<'a>]) -> impl Iterator<Item = (&'a Row, Change)> {
    pairs.iter().flat_map(|&(old, new)| {
        let changes = Metric::MEASURED.iter();
        changes.filter_map(move |&metric| Some((new, Change::of(metric, old, new)?)))
    })
}

fn means(pairs: &[Pair]) -> Table {
    let title = "Geometric means over the datasets of both runs";
    let mut table = Table::new("means", title, ["codec"].into_iter().chain(COLUMNS));
    let mut seen = BTreeSet::new();
    let codecs = pairs.iter().map(|(row, _)| row.codec.as_str());
    for codec in codecs.filter(|&codec| seen.insert(codec)) {
        for &metric in Metric::MEASURED {
            let own = pairs.iter().filter(|(row, _)| row.codec == codec);
            let changes = Vec::from_iter(own.filter_map(|(old, new)| Change::of(metric, old, new)));
            let mean = Change::mean(&changes);
            table
                .lines
                .extend(mean.map(|mean| line(&[codec], mean).into()));
        }
    }
    table
}

fn figures(pairs: &[Pair], all: bool) -> Table {
    let title = if all {
        "Every figure"
    } else {
        "Figures that changed"
    };
    let header = ["dataset", "codec"].into_iter().chain(COLUMNS);
    let mut table = Table::new("figures", title, header);
    table.lines = changes(pairs)
        .filter(|(_, change)| all || change.verdict().is_some())
        .map(|(row, change)| line(&[&row.dataset, &row.codec], change).into())
        .collect();
    table
}

fn line(names: &[&str], change: Change) -> Vec<Cell> {
    let figures = [
        Cell::text(change.name()).with_call_mark(change.is_mostly_calls),
        Cell::figure(Some(change.old)),
        Cell::figure(Some(change.new)),
        Cell::number(Some(change.percent()), |percent| format!("{percent:+.2} %")),
        Cell::number(change.noise.filter(|&noise| noise > 0.0), |noise| {
            format!("{noise:.1} %")
        }),
        Cell::text(change.verdict().unwrap_or_default()),
    ];
    names
        .iter()
        .copied()
        .map(Cell::text)
        .chain(figures)
        .collect()
}

fn warnings(old: &Results, new: &Results) -> Vec<String> {
    type Aspect = (&'static str, fn(&Environment) -> String);
    let aspects: [Aspect; 7] = [
        ("machines differ in CPU", |e| e.cpu.clone()),
        ("machines differ in cores", |e| e.cores.to_string()),
        ("machines differ in system", |e| e.system.clone()),
        ("machines differ in kernel path", |e| e.kernel.clone()),
        ("builds differ in compiler", |e| e.compiler.clone()),
        ("builds differ in target features", |e| {
            let checksum = crc32fast::hash(e.target_features.join(",").as_bytes());
            format!("{} features (set {checksum:08x})", e.target_features.len())
        }),
        ("time budgets differ", |e| {
            (if e.settings.quick { "quick" } else { "full" }).to_owned()
        }),
    ];
    let differences = aspects.into_iter().filter_map(|(what, read)| {
        let [old, new] = [old, new].map(|run| {
            let values = BTreeSet::from_iter(run.environments().map(read));
            text::list(values.iter().map(String::as_str))
        });
        (old != new).then(|| format!("the {what}, so speeds may too: {old} against {new}."))
    });
    let of_runs = [("old", old), ("new", new)].map(|(name, run)| {
        let warnings = run.warnings().into_iter();
        warnings.map(move |warning| format!("in the {name} run: {warning}"))
    });
    differences.chain(of_runs.into_iter().flatten()).collect()
}
