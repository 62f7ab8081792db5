//! The figures themselves: a table that suits the run, and where the focus loses.

use anyhow::{Result, ensure};

use crate::caveats::Caveats;
use crate::names::over;
use crate::render::markdown;
use crate::results::Metric;
use crate::run::{Contest, Run};
use crate::sections::{kinds, out_of_cache, overview};
use crate::table::{Cell, Mark, Table};
use crate::{featured, losses};

const LOOKUPS: &str = "Latency is the time of dependent lookups, each of which waits for the last.";

pub fn of(run: &Run, is_brief: bool) -> Result<String> {
    let contest = run.main();
    let codecs = match is_brief {
        true => featured::for_brief_table(contest),
        false => featured::for_table(contest),
    };
    let headline = headline(contest, &codecs);
    ensure!(
        !headline.lines.is_empty(),
        "the results have no means of lossless codecs"
    );
    let (mut table, scope) = if run.results.environment.settings.is_of_large_tier() {
        let mut table = long_series(run, &headline);
        let lengths = table.notes.pop().unwrap_or_default();
        (table, format!("{lengths} {LOOKUPS}"))
    } else if contest.kinds().is_empty() {
        (headline, over("Geometric means", &contest.averaged))
    } else {
        let scope = format!(
            "Sizes in % of raw, as geometric means over the {} series.",
            contest.averaged.len()
        );
        (kinds::against_rivals(contest), scope)
    };
    let context = [
        scope,
        overview::machine(run),
        Caveats::of(run.results).brief,
    ];
    table.notes = vec![context.join(" ").trim_end().into()];

    let mut block = markdown::table(&table);
    if is_brief {
        let line = losses::brief(run).map(|line| format!("\n{}\n", markdown::escape(&line)));
        return Ok(block + &line.unwrap_or_default());
    }
    let losses = losses::all(run);
    if let Some(focus) = run.focus.as_ref().filter(|_| !losses.is_empty()) {
        block += &format!("\nWhere {} loses:\n\n", markdown::escape(focus.shown()));
        block.extend(
            losses
                .iter()
                .map(|loss| format!("- {}\n", markdown::escape(loss))),
        );
    }
    Ok(block)
}

fn headline(contest: &Contest, codecs: &[&str]) -> Table {
    let datasets = &contest.averaged;
    let header = ["Codec".into()]
        .into_iter()
        .chain(Metric::HEADLINE.map(Metric::heading));
    let mut table = Table::new("headline", "", header);
    for &codec in codecs {
        let mut cells = vec![Cell::text(contest.shown(codec))];
        cells.extend(Metric::HEADLINE.map(|metric| contest.cell(codec, datasets, metric)));
        table.lines.push(cells.into());
    }
    table.without_empty_columns()
}

/// The out-of-cache table, cut down to the codecs of the `headline` and in their order.
fn long_series(run: &Run, headline: &Table) -> Table {
    let mut table = out_of_cache::table(run);
    let place = |name: &Cell| {
        headline
            .lines
            .iter()
            .position(|line| line.cells[0].text == name.text)
    };
    table.lines.retain(|line| place(&line.cells[0]).is_some());
    for series in table.lines.chunk_by_mut(|a, b| a.group == b.group) {
        series.sort_by_key(|line| place(&line.cells[0]));
    }
    for cell in table.lines.iter_mut().flat_map(|line| &mut line.cells) {
        cell.mark = Mark::Plain;
    }
    table
}
