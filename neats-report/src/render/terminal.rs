//! Aligned plain text.

use comfy_table::presets::NOTHING;
use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement};
use unicode_width::UnicodeWidthStr;

use crate::table::{Cell, Mark, Table};
use crate::text::{visible, wrap};

const COLUMNS: u16 = 100;
const GAP: u16 = 2;

pub fn paragraph(text: &str) -> String {
    wrap(text, COLUMNS.into()).join("\n") + "\n"
}

/// One line for each row, however long, with no heading.
pub fn aligned<const N: usize>(rows: impl Iterator<Item = [Cell; N]>) -> Vec<String> {
    let table = Table {
        header: vec![String::new(); N],
        lines: rows.map(|cells| Vec::from(cells).into()).collect(),
        ..Table::default()
    };
    grid(&table)
        .lines()
        .map(|line| line.trim_end().into())
        .collect()
}

/// The title, the lines and the notes. Text that does not fit goes on below, and no figure does.
pub fn table(table: &Table) -> String {
    let mut table = table.clone();
    // Whole codec names matter more than their families.
    if grid(&table)
        .lines()
        .any(|line| line.width() > COLUMNS.into())
    {
        table.remove_families();
    }
    let mut grid = grid(&table);
    grid.set_content_arrangement(ContentArrangement::Dynamic)
        .set_width(COLUMNS);
    let mut out = paragraph(&table.title) + &grid.trim_fmt() + "\n";
    if table.has_marks() {
        table.notes.insert(0, "* Best overall.".into());
    }
    // A call mark's meaning, which comes last, starts a line of its own.
    let footnotes = table.footnotes();
    let (notes, meaning) = footnotes.split_at(table.notes.len());
    for texts in [notes, meaning]
        .into_iter()
        .filter(|texts| !texts.is_empty())
    {
        out += &paragraph(&texts.join(" "));
    }
    out
}

fn grid(table: &Table) -> comfy_table::Table {
    let mut grid = comfy_table::Table::new();
    grid.load_style(NOTHING);
    if table.header.iter().any(|title| !title.is_empty()) {
        grid.set_header(table.header.iter().map(|title| heading(title)));
    }
    grid.add_rows(table.lines.iter().map(|line| line.cells.iter().map(cell)));
    for (at, column) in grid.column_iter_mut().enumerate() {
        column.set_padding((if at == 0 { 0 } else { GAP }, 0));
        if table.is_numeric(at) {
            column.set_constraint(ColumnConstraint::ContentWidth);
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    grid
}

/// A unit goes under its column's name.
fn heading(title: &str) -> String {
    let title = visible(title);
    match title.strip_suffix(')') {
        Some(with_unit) => with_unit.replacen(" (", "\n", 1),
        None => title,
    }
}

fn cell(cell: &Cell) -> String {
    let mark = if cell.mark == Mark::BestOverall {
        "*"
    } else {
        ""
    };
    format!("{mark}{}", visible(&cell.text))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(name: &str, figure: u64) -> [Cell; 2] {
        [Cell::text(name), Cell::integer(Some(figure))]
    }

    #[test]
    fn columns_line_up_whatever_the_characters() {
        let rows = [row("温度", 5), row("a\tb", 1_000), row("é", 70)];
        assert_eq!(
            aligned(rows.into_iter()),
            ["温度      5", r"a\tb  1,000", "é        70"]
        );
    }

    #[test]
    fn a_long_name_goes_on_below_and_a_figure_does_not() {
        let mut long = Table::new("", "Title", ["Codec", "Size (bytes)"]);
        long.lines
            .push(Vec::from(row(&"x".repeat(95), 1_000_000)).into());
        let expected = format!(
            "Title\nCodec{:>95}\n{:>100}\n{}  1,000,000\nxxxxxx\n",
            "Size",
            "bytes",
            "x".repeat(89)
        );
        assert_eq!(table(&long), expected);
    }
}
