//! Booktabs tables that plain pdflatex compiles: all in one document, or each as a float.

use crate::table::{Cell, Line, Mark, Table};
use crate::text::{shorten, visible};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{booktabs,graphicx,lmodern}
\setlength{\parindent}{0pt}
\pagestyle{empty}
\begin{document}
";

/// Shrinks what follows, if that is wider than the line.
const FITTED: &str = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}";

// A larger table goes on over several pages.
const LINES_A_PAGE: usize = 30;
const CHARACTERS_A_LINE: usize = 250;
/// TeX cannot measure a box that is metres wide.
const LONGEST_CELL: usize = 100;

pub fn document(tables: &[&Table], caveats: &[String]) -> String {
    let mut out = PREAMBLE.to_owned();
    for table in tables {
        for columns in column_pages(table, CHARACTERS_A_LINE) {
            for lines in table.lines.chunks(LINES_A_PAGE) {
                out += &page(table, &columns, lines, caveats);
            }
        }
    }
    out + "\\end{document}\n"
}

/// For `\input`. It takes one column of two if it is narrow, and goes on in more floats if it is large.
pub fn float(table: &Table, caveats: &str) -> String {
    const LINES: usize = 50;
    const CHARACTERS: usize = 190;
    const CHARACTERS_A_COLUMN: usize = 72;
    let kind = if column_pages(table, CHARACTERS_A_COLUMN).len() > 1 {
        "table*"
    } else {
        "table"
    };
    let mut out = String::from("% For \\input, after \\usepackage{booktabs,graphicx}.\n");
    let mut label = format!("\\label{{tab:{}}}", table.flat_id());
    for columns in column_pages(table, CHARACTERS) {
        for lines in table.lines.chunks(LINES) {
            out += &format!(
                "\\begin{{{kind}}}[tp]\n\\caption{{{}}}{}\n\\centering\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}\n\
                 {FITTED}{{%\n{}}}\\par\\smallskip\n{{\\scriptsize\\raggedright {}\\par}}\n\\end{{{kind}}}\n",
                escape(&table.title),
                std::mem::take(&mut label),
                tabular(table, &columns, lines),
                notes(table, &[caveats.into()]),
            );
        }
    }
    out
}

/// The columns of each page of so many `characters`. The first column is on all of them.
fn column_pages(table: &Table, characters: usize) -> Vec<Vec<usize>> {
    const GAP: usize = 2;
    let width = |column: usize| {
        let cells = table.lines.iter().map(|line| &*line.cells[column].text);
        let lengths = cells
            .chain(heading_lines(&table.header[column]))
            .map(|text| {
                shorten(text, LONGEST_CELL)
                    .chars()
                    .map(|c| spelled(c).map_or(1, |code| code.len()))
                    .sum()
            });
        GAP + lengths.max().unwrap_or(0)
    };
    let mut pages: Vec<Vec<usize>> = Vec::new();
    let mut used = 0;
    for column in 1..table.header.len() {
        used += width(column);
        match pages.last_mut() {
            Some(page) if used <= characters => page.push(column),
            _ => {
                used = width(0) + width(column);
                pages.push(vec![0, column]);
            }
        }
    }
    pages
}

/// A unit goes under its column's name.
fn heading_lines(heading: &str) -> Vec<&str> {
    match heading.rfind(" (").filter(|_| heading.ends_with(')')) {
        Some(at) => vec![&heading[..at], &heading[at + 1..]],
        None => vec![heading],
    }
}

fn notes(table: &Table, caveats: &[String]) -> String {
    let legend =
        (table.has_marks()).then_some("Bold: best of its family. Underlined: best overall.");
    let notes = table
        .footnotes()
        .into_iter()
        .chain(caveats.iter().map(String::as_str));
    Vec::from_iter(legend.into_iter().chain(notes).map(escape)).join(" ")
}

fn page(table: &Table, columns: &[usize], lines: &[Line], caveats: &[String]) -> String {
    format!(
        "\n\\section*{{{}}}\n{FITTED}{{\\small\n{}}}\n\n\\medskip\n\
         {{\\footnotesize\\raggedright {}\\par}}\n\\clearpage\n",
        escape(&table.title),
        tabular(table, columns, lines),
        notes(table, caveats),
    )
}

fn tabular(table: &Table, columns: &[usize], lines: &[Line]) -> String {
    let row = |text: &dyn Fn(usize) -> String| {
        columns
            .iter()
            .map(|&column| text(column))
            .collect::<Vec<_>>()
            .join(" & ")
            + " \\\\\n"
    };
    let alignment: String = columns
        .iter()
        .map(|&column| if table.is_numeric(column) { 'r' } else { 'l' })
        .collect();
    let mut out = format!("\\begin{{tabular}}{{{alignment}}}\n\\toprule\n");
    let heading = |column: usize| heading_lines(&table.header[column]);
    for line in 0..columns
        .iter()
        .map(|&at| heading(at).len())
        .max()
        .unwrap_or(0)
    {
        out += &row(&|at| {
            cell(&Cell::text(
                heading(at).get(line).copied().unwrap_or_default(),
            ))
        });
    }
    for group in lines.chunk_by(|a, b| a.group == b.group) {
        out += "\\midrule\n";
        for line in group {
            out += &row(&|column| cell(&line.cells[column]));
        }
    }
    out + "\\bottomrule\n\\end{tabular}"
}

pub fn cell(cell: &Cell) -> String {
    let text = escape(&shorten(&cell.text, LONGEST_CELL));
    match cell.mark {
        Mark::Plain => text,
        Mark::BestInFamily => format!("\\textbf{{{text}}}"),
        Mark::BestOverall => format!("\\underline{{\\textbf{{{text}}}}}"),
    }
}

pub fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in visible(text).chars() {
        match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => escaped.extend(['\\', c]),
            // At the start of a row these would be read as arguments of the line break before.
            '[' | '*' => escaped.extend(['{', c, '}']),
            // Doubled, these would join into a dash or a quotation mark.
            '-' | ',' if escaped.ends_with(c) => escaped.extend(['{', '}', c]),
            _ => match (command(c), spelled(c)) {
                (Some(command), _) => escaped.push_str(command),
                (None, Some(code)) => escaped.push_str(&format!("{{}}{code}\\allowbreak{{}}")),
                (None, None) => escaped.push(c),
            },
        }
    }
    escaped
}

/// pdflatex stops at a character that its fonts lack, so such a one is shown by its code.
fn spelled(c: char) -> Option<String> {
    // LaTeX's default fonts lack eth and thorn.
    let is_latin = matches!(c, ' '..='~' | 'À'..='ÿ' | '°' | 'µ') && !"ÐðÞþ".contains(c);
    let is_known = is_latin || command(c).is_some();
    (!is_known).then(|| format!("[U+{:04X}]", u32::from(c)))
}

fn command(c: char) -> Option<&'static str> {
    Some(match c {
        '\\' => r"\textbackslash{}",
        '~' => r"\textasciitilde{}",
        '^' => r"\textasciicircum{}",
        '`' => r"\textasciigrave{}",
        '"' => r"\texttt{\char34}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '–' => r"\textendash{}",
        '…' => r"\dots{}",
        '†' => r"\dag{}",
        '‡' => r"\ddag{}",
        '×' => r"$\times$",
        '±' => r"$\pm$",
        'ε' => r"$\varepsilon$",
        _ => return None,
    })
}
