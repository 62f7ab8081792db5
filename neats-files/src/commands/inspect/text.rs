//! What `inspect` finds, for a person to read.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use indicatif::HumanCount;
use tabwriter::TabWriter;

use super::facts::{ColumnFacts, Facts, Page, SUMMARIES};
use crate::text::{quoted, visible};

/// The most codings that a column lists; `--pages` shows the rest.
const LISTED_CODINGS: usize = 4;

/// A table with a line for each column, and then all the damage.
pub fn overview(out: &mut impl Write, facts: &Facts) -> io::Result<()> {
    writeln!(out, "format      version {}, a table", facts.version)?;
    writeln!(out, "rows        {}", facts.rows)?;
    writeln!(out, "columns     {}", facts.columns.len())?;
    match &facts.time {
        None => writeln!(out, "time        none")?,
        Some(time) => {
            writeln!(out, "time        {}, {}", visible(&time.column), time.order)?;
            if let (Some(earliest), Some(latest)) = (&time.earliest, &time.latest) {
                writeln!(out, "earliest    {earliest}\nlatest      {latest}")?;
            }
        }
    }
    let columns = || facts.columns.iter();
    let summaries = columns().filter_map(|column| column.components.get(SUMMARIES));
    let summaries: usize = summaries.sum();
    let share = 100.0 * summaries as f64 / facts.bytes as f64;
    writeln!(out, "bytes       {}", facts.bytes)?;
    writeln!(out, "summaries   {summaries} bytes, {share:.2} %\n")?;

    let mut lines = TabWriter::new(&mut *out);
    writeln!(lines, "column\ttype\tmax error\tnulls\tbytes\tbits a value")?;
    for column in columns() {
        writeln!(
            lines,
            "{}\t{}\t{}\t{}\t{}\t{:.3}",
            visible(&column.name),
            column.column_type,
            column.max_error.as_deref().unwrap_or("0"),
            column.nulls.unwrap_or(0),
            HumanCount(column.bytes as u64),
            bits_a_value(column.bytes, facts)
        )?;
    }
    lines.flush()?;
    let damage = columns().flat_map(|column| {
        let faults = column.damage.iter();
        faults.map(|fault| format!("column {}: {fault}", quoted(&column.name)))
    });
    paragraph(out, damage)
}

/// A series, or each column of a table as if it were one.
pub fn details(out: &mut impl Write, facts: &Facts) -> io::Result<()> {
    for (place, column) in facts.columns.iter().enumerate() {
        if place > 0 {
            writeln!(out)?;
        }
        if let Some(nulls) = column.nulls {
            writeln!(out, "column      {}", visible(&column.name))?;
            writeln!(out, "nulls       {nulls}")?;
        }
        summary(out, column, facts)?;
        if column.damage.is_empty() && facts.rows > 0 {
            breakdown(out, column, facts)?;
        }
        let pages = column.pages.iter().flatten().map(page_line);
        paragraph(out, pages.chain(column.damage.iter().cloned()))?;
    }
    Ok(())
}

fn summary(out: &mut impl Write, column: &ColumnFacts, facts: &Facts) -> io::Result<()> {
    let bound = column.max_error.as_deref().unwrap_or("0 (lossless)");
    writeln!(out, "format      version {}", facts.version)?;
    writeln!(out, "type        {}", column.column_type)?;
    writeln!(out, "layout      {}", column.layout)?;
    writeln!(out, "max error   {bound}")?;
    writeln!(out, "values      {}", facts.rows)?;
    writeln!(out, "pages       {}", column.page_count)?;
    writeln!(out, "bytes       {}", column.bytes)?;
    if facts.rows > 0 {
        let ratio = 100.0 * bits_a_value(column.bytes, facts) / 64.0;
        writeln!(out, "ratio       {ratio:.2} % of 8 bytes a value")?;
    }
    for (coding, values) in largest_first(&column.codings).take(LISTED_CODINGS) {
        writeln!(out, "stored as   {coding}: {values}")?;
    }
    if column.codings.len() > LISTED_CODINGS {
        writeln!(out, "stored as   others, which --pages lists")?;
    }
    writeln!(out, "exceptions  {}", column.exceptions)
}

fn breakdown(out: &mut impl Write, column: &ColumnFacts, facts: &Facts) -> io::Result<()> {
    writeln!(
        out,
        "\n{:<24}{:>15}{:>9}{:>14}",
        "component", "bytes", "share", "bits a value"
    )?;
    for (name, &bytes) in largest_first(&column.components) {
        let share = 100.0 * bytes as f64 / column.bytes as f64;
        let bits = bits_a_value(bytes, facts);
        let bytes = HumanCount(bytes as u64).to_string();
        writeln!(out, "{name:<24}{bytes:>15}{share:>7.1} %{bits:>14.3}")?;
    }
    Ok(())
}

fn page_line(page: &Page) -> String {
    let [rows, bytes] = [page.rows, page.bytes].map(|[start, end]| start..end);
    format!(
        "page {} (values {rows:?}): bytes {bytes:?}, {}, {} exceptions",
        page.number, page.coding, page.exceptions
    )
}

/// With a blank line before it, unless it has no lines.
fn paragraph(out: &mut impl Write, lines: impl Iterator<Item = String>) -> io::Result<()> {
    for (place, line) in lines.enumerate() {
        writeln!(out, "{}{line}", if place == 0 { "\n" } else { "" })?;
    }
    Ok(())
}

fn bits_a_value(bytes: usize, facts: &Facts) -> f64 {
    8.0 * bytes as f64 / facts.rows.max(1) as f64
}

fn largest_first<K>(amounts: &BTreeMap<K, usize>) -> impl Iterator<Item = (&K, &usize)> {
    let mut amounts = Vec::from_iter(amounts);
    amounts.sort_by_key(|&(_, amount)| Reverse(amount));
    amounts.into_iter()
}
