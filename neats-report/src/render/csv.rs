//! CSV with unrounded figures, safe to open in a spreadsheet.

use anyhow::Result;

use crate::table::{ABSENT, CALL_MARK, CALL_MARK_MEANING, Cell, Line, Mark, Table};
use crate::text::visible;

/// CSV has no place for notes or type styles, so `caveats` and the marks become columns.
pub fn table(table: &Table, caveats: &str) -> Result<String> {
    let marked = table.has_marks();
    let has_call_marks = table.has_call_marks();
    let caveats = match has_call_marks {
        true => escape(format!("{caveats} {CALL_MARK_MEANING}").trim_start()),
        false => escape(caveats),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut header: Vec<String> = table.header.iter().map(|name| escape(name)).collect();
    if marked {
        header.extend(["Best of its family in".into(), "Best overall in".into()]);
    }
    if has_call_marks {
        header.push(format!("{CALL_MARK} in"));
    }
    header.push("Caveats".into());
    writer.write_record(header)?;
    for line in &table.lines {
        let mut record: Vec<String> = line.cells.iter().map(cell).collect();
        if marked {
            record.push(columns_where(table, line, |cell| cell.mark != Mark::Plain));
            record.push(columns_where(table, line, |cell| {
                cell.mark == Mark::BestOverall
            }));
        }
        if has_call_marks {
            record.push(columns_where(table, line, |cell| cell.has_call_mark));
        }
        record.push(caveats.clone());
        writer.write_record(record)?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

fn columns_where(table: &Table, line: &Line, wanted: impl Fn(&Cell) -> bool) -> String {
    let columns = table
        .header
        .iter()
        .zip(&line.cells)
        .filter(|(_, cell)| wanted(cell));
    escape(
        &columns
            .map(|(name, _)| name.as_str())
            .collect::<Vec<_>>()
            .join(" / "),
    )
}

fn cell(cell: &Cell) -> String {
    match cell.value {
        Some(value) => value.to_string(),
        None if cell.text == ABSENT => String::new(),
        None => escape(&cell.text),
    }
}

/// Spreadsheets run a cell that starts like a formula, unless an apostrophe comes first.
fn escape(text: &str) -> String {
    let text = visible(text);
    if neats_text::looks_like_formula(&text) {
        format!("'{text}")
    } else {
        text
    }
}
