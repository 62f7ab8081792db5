//! The options that settle what a file leaves ambiguous.

use clap::ValueEnum;

/// How to read an input file. Each is found from the file unless it is given.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct ReadOptions {
    /// The input's format, where its name and contents do not tell
    #[arg(long, value_enum, value_name = "FORMAT", help_heading = HEADING)]
    pub input_format: Option<InputFormat>,

    /// What separates cells: comma, semicolon, tab, blanks, none, or one character
    #[arg(long, value_name = "SEPARATOR", value_parser = delimiter, help_heading = HEADING)]
    pub delimiter: Option<Delimiter>,

    /// What comes before a number's fraction: point or comma
    #[arg(long, value_name = "MARK", value_parser = mark, help_heading = HEADING)]
    pub decimal_mark: Option<Mark>,

    /// Ignore this many lines at the top of a text file
    #[arg(long, value_name = "N", help_heading = HEADING)]
    pub skip_lines: Option<u64>,

    /// Ignore this many lines at the end of a text file
    #[arg(long, value_name = "N", help_heading = HEADING)]
    pub skip_footer: Option<u64>,

    /// One more marker of a missing value, such as -999; repeatable
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = HEADING)]
    pub missing: Vec<String>,

    /// What a blank line is in a file of one column [default: skip]
    #[arg(long, value_enum, value_name = "MEANING", help_heading = HEADING)]
    pub blank_lines: Option<BlankLines>,

    /// Whether 01/02/2024 has the day or the month first, where no date in the file shows it
    #[arg(long, value_enum, value_name = "ORDER", help_heading = HEADING)]
    pub date_order: Option<DateOrder>,

    /// How times are spelled, in strftime terms such as %Y%m%d%H, where that is not found
    #[arg(long, value_name = "FORMAT", help_heading = HEADING)]
    pub time_format: Option<String>,
}

const HEADING: &str = "Reading input files";

/// Each name is also the extension that stands for the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[allow(
    missing_docs,
    reason = "clap would print a variant's comment in the help"
)]
pub enum InputFormat {
    #[value(alias = "csv", alias = "tsv", alias = "txt")]
    Text,
    #[value(alias = "jsonl", alias = "ndjson")]
    Json,
    Npy,
    Parquet,
    Wav,
    Flac,
    Bin,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
}

/// What separates the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    /// One ASCII character.
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
    /// Each line is one cell.
    None,
}

impl Delimiter {
    pub(crate) const COMMA: Self = Self::Byte(b',');
    pub(crate) const SEMICOLON: Self = Self::Byte(b';');
    pub(crate) const TAB: Self = Self::Byte(b'\t');
}

/// What comes before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// As in `1.5`.
    Point,
    /// As in `1,5`.
    Comma,
}

/// What a blank line is in a file of one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum BlankLines {
    /// No row at all
    Skip,
    /// A missing value
    Missing,
}

/// The order of a date that is all digits and ends in its year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum DateOrder {
    /// Day, month, year
    Dmy,
    /// Month, day, year
    Mdy,
}

fn delimiter(text: &str) -> Result<Delimiter, &'static str> {
    Ok(match text.as_bytes() {
        b"comma" => Delimiter::COMMA,
        b"semicolon" => Delimiter::SEMICOLON,
        b"tab" | b"\\t" => Delimiter::TAB,
        b"blanks" | b" " => Delimiter::Blanks,
        b"none" => Delimiter::None,
        &[byte] if !b"\"\r\n".contains(&byte) => Delimiter::Byte(byte),
        _ => return Err("expected comma, semicolon, tab, blanks, none or one ASCII character"),
    })
}

fn mark(text: &str) -> Result<Mark, &'static str> {
    match text {
        "point" | "." => Ok(Mark::Point),
        "comma" | "," => Ok(Mark::Comma),
        _ => Err("expected point or comma"),
    }
}
