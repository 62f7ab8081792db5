//! The first rows of a file, and the delimiter that makes most sense of them.

use std::collections::BTreeMap;
use std::ops::Range;

use super::cell::{self, Kind, Mark};
use super::row::{Content, Row};
use super::split::{Delimiter, Splitter};

const MAX_ROWS: usize = 2000;
/// Reading stops at the first row beyond this many cells, given a few rows.
const MAX_CELLS: usize = 200_000;
const MIN_ROWS: usize = 4;

/// The likelier delimiters first: a file that has tabs or semicolons throughout may also have
/// commas and blanks throughout, but seldom the other way round.
const CANDIDATES: [Delimiter; 5] = [
    Delimiter::TAB,
    Delimiter::SEMICOLON,
    Delimiter::Byte(b'|'),
    Delimiter::COMMA,
    Delimiter::Blanks,
];

/// A row of the sample.
pub struct Line<'a> {
    text: &'a [u8],
    cells: Vec<Range<usize>>,
    kinds: Vec<Kind>,
    pub number: u64,
    lines: u64,
}

impl<'a> Line<'a> {
    /// The first row of `text`, which must be whole.
    pub fn split(text: &'a [u8], number: u64, delimiter: Delimiter) -> Option<Self> {
        let mut cells = Vec::new();
        let extent = Splitter::new(delimiter)
            .split(text, true, &mut cells)
            .ok()??;
        Some(Self::new(text, cells, number, extent.lines))
    }

    fn new(text: &'a [u8], cells: Vec<Range<usize>>, number: u64, lines: u64) -> Self {
        let kinds = cells.iter().map(|cell| cell::kind(&text[cell.clone()]));
        Self {
            text,
            kinds: kinds.collect(),
            cells,
            number,
            lines,
        }
    }

    pub fn row(&self) -> Row<'_> {
        Row {
            text: self.text,
            cells: &self.cells,
            line: self.number,
            is_last: false,
        }
    }

    pub fn text(&self) -> &'a [u8] {
        self.text.trim_ascii()
    }

    /// The number of the line that follows this row.
    pub fn next_number(&self) -> u64 {
        self.number + self.lines
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    pub fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Missing)
    }

    pub fn has_number(&self) -> bool {
        self.kinds.contains(&Kind::Number)
    }
}

pub struct Sample<'a> {
    pub delimiter: Delimiter,
    /// The rows that have cells.
    pub lines: Vec<Line<'a>>,
    pub comments: Vec<Line<'a>>,
    /// The commonest width among the rows that hold a number.
    pub width: usize,
}

impl<'a> Sample<'a> {
    /// Splits `text`, whose first line has the number `line`. It stops at a malformed row, which
    /// may only be so under this delimiter, and is otherwise reported when it is read.
    pub fn new(mut text: &'a [u8], is_all: bool, mut line: u64, delimiter: Delimiter) -> Self {
        let splitter = Splitter::new(delimiter);
        let (mut lines, mut comments) = (Vec::new(), Vec::new());
        let (mut cells, mut total_cells) = (Vec::new(), 0);
        while !text.is_empty()
            && lines.len() < MAX_ROWS
            && (total_cells < MAX_CELLS || lines.len() + comments.len() < MIN_ROWS)
            && let Ok(Some(extent)) = splitter.split(text, is_all, &mut cells)
        {
            let row;
            (row, text) = text.split_at(extent.bytes);
            let row = Line::new(row, cells.clone(), line, extent.lines);
            match row.row().content() {
                Content::Cells => lines.push(row),
                Content::Comment => comments.push(row),
                Content::Blank | Content::SeparatorsOnly => {}
            }
            line += extent.lines;
            total_cells += cells.len();
        }
        let numeric = lines.iter().filter(|line| line.has_number());
        let width = commonest_width(numeric).or_else(|| commonest_width(lines.iter()));
        Self {
            delimiter,
            lines,
            comments,
            width: width.unwrap_or(1),
        }
    }

    /// Tries every usual delimiter.
    pub fn detect(text: &'a [u8], is_all: bool, line: u64, mark: Option<Mark>) -> Self {
        let split = |delimiter| Self::new(text, is_all, line, delimiter);
        let mut samples = Vec::from(CANDIDATES.map(split));
        let best = samples.iter().map(|s| s.body().count()).max().unwrap_or(0);
        samples.retain(|s| s.width > 1 && 10 * s.body().count() >= 9 * best);
        let rank = |s: &Self| {
            let is_rare = !matches!(s.delimiter, Delimiter::COMMA | Delimiter::Blanks);
            (!s.has_header(), !is_rare && !s.keeps_decimal_commas())
        };
        match samples.into_iter().min_by_key(rank) {
            Some(s) if mark != Some(Mark::Comma) || !s.splits_numbers() => s,
            _ if mark == Some(Mark::Comma) => split(Delimiter::None),
            // A comma in what seems one column then gives an error that names both readings.
            _ => split(Delimiter::COMMA),
        }
    }

    /// The rows of the usual width that hold a number.
    pub fn body(&self) -> impl Iterator<Item = &Line<'a>> {
        let lines = self.lines.iter();
        lines.filter(|line| line.width() == self.width && line.has_number())
    }

    /// Whether each row might as well be a single number, such as `1,5` or `1 234`.
    pub fn splits_numbers(&self) -> bool {
        let whole = |line: &Line| cell::kind(line.text()) == Kind::Number;
        let mut body = self.body().peekable();
        self.width > 1 && body.peek().is_some() && body.all(whole) && !self.has_header()
    }

    /// The last row before the body.
    pub fn line_above(&self) -> Option<&Line<'a>> {
        let first = self.body().next()?.number;
        self.lines.iter().rfind(|line| line.number < first)
    }

    fn has_header(&self) -> bool {
        // Any title of a few words would pass for a header between blanks.
        let above = self
            .line_above()
            .filter(|_| self.delimiter != Delimiter::Blanks);
        above.is_some_and(|line| line.width() == self.width)
    }

    /// Whether the cells have commas, all of them inside numbers.
    fn keeps_decimal_commas(&self) -> bool {
        let cells = self
            .body()
            .flat_map(|line| (0..self.width).map(move |i| (line, i)));
        let mut with_comma = cells.filter(|(line, i)| line.row().cell(*i).contains(&b','));
        let is_number = |(line, i): (&Line, usize)| line.kind(i) == Kind::Number;
        with_comma.next().is_some_and(is_number) && with_comma.all(is_number)
    }
}

/// A tie goes to the later row, since titles come first.
fn commonest_width<'a>(lines: impl Iterator<Item = &'a Line<'a>>) -> Option<usize> {
    let mut tallies = BTreeMap::new();
    for line in lines {
        let (count, last) = tallies.entry(line.width()).or_insert((0, 0));
        (*count, *last) = (*count + 1, line.number);
    }
    let commonest = tallies.into_iter().max_by_key(|&(_, tally)| tally);
    commonest.map(|(width, _)| width)
}
