//! GitHub-flavoured Markdown.

use crate::table::{Cell, Mark, Section, Table};
use crate::text::visible;

pub fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in visible(text).chars() {
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// `lead` is Markdown for the very top. `plots` is the address of the plot folder as seen from the file.
pub fn section(section: &Section, lead: Option<&str>, caveats: &[String], plots: &str) -> String {
    let mut blocks = vec![format!("# {}\n", section.title)];
    blocks.extend(lead.map(String::from));
    blocks.extend(
        caveats
            .iter()
            .map(|caveat| format!("> {}\n", escape(caveat))),
    );
    blocks.extend(section.paragraphs.iter().map(|text| paragraph(text)));
    for each in section.filled_tables() {
        blocks.push(format!("## {}\n", escape(&each.title)));
        blocks.push(table(each));
    }
    for plot in section.drawn_plots() {
        blocks.push(format!("![{}]({plots}{}.svg)\n", plot.title, plot.name));
    }
    blocks.join("\n")
}

fn paragraph(text: &str) -> String {
    escape(text) + "\n"
}

/// The grid and its notes, without the title.
pub fn table(table: &Table) -> String {
    let mut grid = row(table.header.iter().map(|name| escape(name)));
    let alignment = |column| {
        if table.is_numeric(column) {
            "--:"
        } else {
            ":--"
        }
        .to_owned()
    };
    grid += &row((0..table.header.len()).map(alignment));
    for line in &table.lines {
        grid += &row(line.cells.iter().map(cell));
    }
    let mut blocks = vec![grid];
    if table.has_marks() {
        blocks.push(paragraph("Bold: best of its family. ★: best overall."));
    }
    blocks.extend(table.footnotes().into_iter().map(paragraph));
    blocks.join("\n")
}

pub fn row(cells: impl Iterator<Item = String>) -> String {
    format!("| {} |\n", cells.collect::<Vec<_>>().join(" | "))
}

fn cell(cell: &Cell) -> String {
    let text = escape(&cell.text);
    match cell.mark {
        Mark::Plain => text,
        Mark::BestInFamily => format!("**{text}**"),
        Mark::BestOverall => format!("★ **{text}**"),
    }
}
