//! Tells the header, and what surrounds it, from the data.

use super::cell::Kind;
use super::sample::{Line, Sample};
use super::split::Delimiter;

/// What stands above the data.
pub struct Top<'s, 'a> {
    /// The rows that may name the columns, the most likely first.
    pub headers: Vec<&'s Line<'a>>,
    /// The index of the first row of data among the sample's lines.
    pub data: usize,
}

/// What most cells of each column are, from the first row of the body on.
pub fn column_kinds(sample: &Sample, width: usize) -> Vec<Kind> {
    // With no number anywhere, only the first row can be a header.
    let second = sample.lines.get(1).map_or(u64::MAX, |line| line.number);
    let first = sample.body().next().map_or(second, |line| line.number);
    let mut counts = vec![[0_usize; 3]; width];
    for line in sample.lines.iter().filter(|line| line.number >= first) {
        for (column, [numbers, figures, words]) in counts.iter_mut().enumerate().take(line.width())
        {
            match line.kind(column) {
                Kind::Missing => {}
                Kind::Number => *numbers += 1,
                Kind::Figures => *figures += 1,
                Kind::Words => *words += 1,
            }
        }
    }
    let commonest = |counts: [usize; 3]| match counts {
        [0, 0, 0] => Kind::Missing,
        [numbers, figures, words] if numbers >= figures + words => Kind::Number,
        [_, figures, words] if figures >= words => Kind::Figures,
        _ => Kind::Words,
    };
    counts.into_iter().map(commonest).collect()
}

pub fn find<'s, 'a>(sample: &'s Sample<'a>) -> Top<'s, 'a> {
    let (lines, width) = (&sample.lines[..], sample.width);
    let table = Columns(column_kinds(sample, width));
    let is_plain_data =
        |line: &Line| line.width() == width && line.has_number() && !table.is_heading(line);
    let Some(plain) = lines.iter().position(is_plain_data) else {
        let header = lines
            .first()
            .filter(|line| (0..width).any(|i| line.kind(i) == Kind::Words));
        let headers = Vec::from_iter(header);
        let data = headers.len();
        return Top { headers, data };
    };
    let above = &lines[..plain];
    let naming = |fits: &dyn Fn(&Line) -> bool| -> Vec<usize> {
        let names_all = |line: &Line| fits(line) && table.is_header(line);
        (0..plain).filter(|&i| names_all(&above[i])).collect()
    };
    let mut candidates = naming(&|line| line.row().filled_width() <= width);
    if candidates.is_empty() && width > 1 && sample.delimiter != Delimiter::Blanks {
        // Rows may leave out their last cells when those are empty.
        candidates = naming(&|_| true);
    }
    // Only the rows that directly precede the last candidate can be one header with it.
    let gap = |pair: &[usize]| above[pair[0]].next_number() != above[pair[1]].number;
    let run = candidates.windows(2).rposition(gap).map_or(0, |at| at + 1);
    let mut candidates = candidates.split_off(run);
    candidates.sort_by_key(|&i| table.doubt(&above[i], i));

    let data = match candidates.first() {
        Some(&header) => (header + 1..plain).find(|&i| !table.is_remark(&above[i], &lines[plain])),
        None => {
            let is_title = |line: &Line| line.width() != width || table.is_heading(line);
            Some(above.iter().rposition(is_title).map_or(0, |last| last + 1))
        }
    };
    let data = data.unwrap_or(plain);
    candidates.retain(|&i| i < data);
    let headers = candidates.into_iter().map(|i| &lines[i]).collect();
    Top { headers, data }
}

/// The header that NumPy and others write as a comment, such as `# time,value`.
pub fn in_comment<'a>(sample: &Sample<'a>, data_line: u64) -> Option<Line<'a>> {
    let comment = sample
        .comments
        .iter()
        .rfind(|line| line.number < data_line)?;
    let text = comment.text().strip_prefix(b"#")?;
    let line = Line::split(text, comment.number, sample.delimiter)?;
    (line.width() == sample.width).then_some(line)
}

/// The usual kind of each column.
struct Columns(Vec<Kind>);

impl Columns {
    fn cells<'l>(&self, line: &'l Line) -> impl Iterator<Item = (Kind, Kind, &'l [u8])> {
        let cell = |(i, &usual)| (usual, line.kind(i), line.row().cell(i));
        self.0.iter().enumerate().take(line.width()).map(cell)
    }

    /// Whether the row has words where the data has numbers or dates, and does not begin like it.
    fn is_heading(&self, line: &Line) -> bool {
        if matches!(line.kind(0), Kind::Number | Kind::Figures) && line.kind(0) == self.0[0] {
            return false;
        }
        let misfits = |cell: (Kind, Kind, &[u8])| match cell {
            (Kind::Number | Kind::Figures, Kind::Words, _) => true,
            (Kind::Number, Kind::Figures, text) => text.iter().any(u8::is_ascii_alphabetic),
            _ => false,
        };
        // pandas numbers the columns that have no names, and leaves its index without one.
        let row = line.row();
        let numbered = |i: usize| row.cell(i) == (i - 1).to_string().as_bytes();
        self.cells(line).any(misfits)
            || line.width() > 1 && row.cell(0).is_empty() && (1..line.width()).all(numbered)
    }

    /// Whether the row is a heading with a name for each numeric column but the first.
    fn is_header(&self, line: &Line) -> bool {
        let is_named = |i: usize| self.0[i] != Kind::Number || !line.row().cell(i).is_empty();
        let is_padded_title = self.0.len() > 1 && line.row().filled_width() == 1;
        self.is_heading(line) && (1..self.0.len()).all(is_named) && !is_padded_title
    }

    /// Among several possible headers, the least is the likeliest: titles have blanks and numbers,
    /// units come second, and above a single column anything but a plain identifier may be a title.
    fn doubt(&self, line: &Line, index: usize) -> (usize, usize) {
        if self.0.len() == 1 {
            let name = line.row().cell(0);
            let plain = |&byte: &u8| byte.is_ascii_lowercase() || byte == b'_';
            return match line.kind(0) {
                Kind::Words if name.iter().all(plain) => (0, index),
                Kind::Words if !is_bracketed(name) => (1, usize::MAX - index),
                _ => (2, index),
            };
        }
        let is_odd = |&(_, kind, text): &(Kind, Kind, &[u8])| {
            kind != Kind::Words || text.contains(&b' ') || is_bracketed(text)
        };
        (self.cells(line).filter(is_odd).count(), index)
    }

    /// Whether a row below the header gives units or draws a rule. Any other is data, so that a
    /// mistake in the first row is reported like one further down.
    fn is_remark(&self, line: &Line, data: &Line) -> bool {
        let is_rule = line.text().len() > 2 && line.text().iter().all(|b| b"-=+|: \t".contains(b));
        if self.0.len() == 1 {
            return is_rule || is_bracketed(line.row().cell(0));
        }
        let like_data = |(i, cell)| match cell {
            (Kind::Number | Kind::Figures, Kind::Number | Kind::Figures, _) => true,
            (Kind::Words, Kind::Words, text) => text == data.row().cell(i),
            _ => false,
        };
        is_rule || self.is_heading(line) && !self.cells(line).enumerate().any(like_data)
    }
}

fn is_bracketed(text: &[u8]) -> bool {
    matches!(text, [b'(', .., b')'] | [b'[', .., b']'])
}
