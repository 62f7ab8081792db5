//! A table with grouped columns and several parts, as a LaTeX float and as Markdown.

use crate::render::{latex, markdown};
use crate::table::{Cell, Mark};

/// In a comment on the first line of each file.
pub const SIGNATURE: &str = "Written by neats report.";

pub struct PaperTable {
    /// For `\ref`.
    pub label: String,
    pub caption: String,
    /// Whether it takes both columns of a page.
    pub is_wide: bool,
    /// The columns after the dataset's: a heading that spans some, which may be empty, and theirs.
    pub groups: Vec<(&'static str, Vec<&'static str>)>,
    pub parts: Vec<Part>,
    pub notes: Vec<String>,
}

pub struct Part {
    /// Empty where the caption says it all.
    pub title: &'static str,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub name: String,
    /// Set in italics.
    pub is_published: bool,
    pub cells: Vec<Cell>,
}

impl PaperTable {
    fn headings(&self) -> impl Iterator<Item = &'static str> {
        self.groups.iter().flat_map(|group| group.1.iter().copied())
    }

    fn float(&self) -> String {
        let has_titles = self.parts.iter().any(|part| !part.title.is_empty());
        let before = 1 + usize::from(has_titles);
        let mut spans = String::new();
        let mut rules = String::new();
        let mut column = before;
        for (heading, members) in &self.groups {
            let count = members.len();
            spans += &format!(
                " & \\multicolumn{{{count}}}{{c}}{{{}}}",
                latex::escape(heading)
            );
            if !heading.is_empty() {
                rules += &format!("\\cmidrule{{{}-{}}}", column + 1, column + count);
            }
            column += count;
        }
        let float = if self.is_wide { "table*" } else { "table" };
        let lead = if has_titles { " & " } else { "" };
        let headings = Vec::from_iter(self.headings().map(latex::escape)).join(" & ");
        let body = self.parts.iter().map(|part| part.latex(has_titles));
        format!(
            "\\begin{{{float}}}[tp]\n\\caption{{{caption}}}\n\\label{{{label}}}\n\
             \\footnotesize\\setlength{{\\tabcolsep}}{{1pt}}\\renewcommand{{\\arraystretch}}{{1}}\n\
             \\begin{{tabular*}}{{\\linewidth}}{{@{{\\extracolsep{{\\fill}}}}{left}{right}@{{}}}}\n\
             \\toprule\n{lead}{spans} \\\\\n{rules}\n{lead}Dataset & {headings} \\\\\n{body}\
             \\bottomrule\n\\end{{tabular*}}\\par\\smallskip\n\
             {{\\scriptsize\\raggedright {notes}\\par}}\n\\end{{{float}}}\n",
            caption = latex::escape(&self.caption),
            label = self.label,
            left = "l".repeat(before),
            right = "r".repeat(column - before),
            body = String::from_iter(body),
            notes = latex::escape(&self.notes.join(" ")),
        )
    }

    fn markdown(&self) -> String {
        let headings = self.groups.iter().flat_map(|(group, members)| {
            // Only the first of a group names it, since Markdown has no spans.
            let names = members.iter().enumerate();
            names.map(move |(place, name)| match place == 0 && !group.is_empty() {
                true => format!("{group}:<br>{name}"),
                false => (*name).into(),
            })
        });
        let header = markdown::row(["Dataset".into()].into_iter().chain(headings));
        let alignment = [":--".into()]
            .into_iter()
            .chain(self.headings().map(|_| "--:".into()));
        let header = header + &markdown::row(alignment);
        let mut blocks = vec![markdown::escape(&self.caption) + "\n"];
        for part in &self.parts {
            if !part.title.is_empty() {
                blocks.push(format!("## {}\n", part.title));
            }
            blocks.push(header.clone() + &String::from_iter(part.rows.iter().map(Row::markdown)));
        }
        blocks.push(markdown::escape(&self.notes.join(" ")) + "\n");
        blocks.join("\n")
    }
}

impl Part {
    fn latex(&self, has_titles: bool) -> String {
        /// An upright title is about this many rows tall.
        const TITLE_ROWS: usize = 13;
        let title = latex::escape(self.title);
        let is_upright = has_titles && self.rows.len() >= TITLE_ROWS;
        let mut out = String::from("\\midrule\n");
        if has_titles && !is_upright {
            out += &format!("\\multicolumn{{6}}{{@{{}}l}}{{{title}}} \\\\\n");
        }
        for (place, row) in self.rows.iter().enumerate() {
            if is_upright && place == self.rows.len() / 2 {
                out += &format!("\\smash{{\\rotatebox[origin=c]{{90}}{{{title}}}}}");
            }
            let name = latex::cell(&Cell::text(&row.name));
            // A rule under a figure would otherwise deepen its row.
            let cells = row.cells.iter().map(|cell| match cell.mark {
                Mark::BestOverall => format!("\\smash{{{}}}", latex::cell(cell)),
                _ => latex::cell(cell),
            });
            let font = if row.is_published { "\\itshape " } else { "" };
            let cells = [name]
                .into_iter()
                .chain(cells)
                .map(|cell| format!("{font}{cell}"));
            let lead = if has_titles { " & " } else { "" };
            out += &format!("{lead}{} \\\\\n", Vec::from_iter(cells).join(" & "));
        }
        out
    }
}

impl Row {
    fn markdown(&self) -> String {
        let name = Cell::text(&self.name);
        markdown::row([&name].into_iter().chain(&self.cells).map(|cell| {
            let text = markdown::escape(&cell.text);
            let text = if self.is_published {
                format!("_{text}_")
            } else {
                text
            };
            match cell.mark {
                Mark::Plain => text,
                Mark::BestInFamily => format!("**{text}**"),
                Mark::BestOverall => format!("<ins>**{text}**</ins>"),
            }
        }))
    }
}

pub fn latex(tables: &[PaperTable]) -> String {
    let floats = tables.iter().map(PaperTable::float);
    format!(
        "% {SIGNATURE} For \\input, after \\usepackage{{booktabs,graphicx}}.\n{}",
        String::from_iter(floats)
    )
}

pub fn markdown(tables: &[PaperTable]) -> String {
    let tables = Vec::from_iter(tables.iter().map(PaperTable::markdown));
    format!("<!-- {SIGNATURE} -->\n\n{}", tables.join("\n"))
}
