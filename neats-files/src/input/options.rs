//! The options that settle what a file leaves ambiguous.

use clap::ValueEnum;

use super::text::{Delimiter, Hints, Mark};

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
    Npy,
    Parquet,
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

impl ReadOptions {
    pub(super) fn hints(&self) -> Hints {
        Hints {
            delimiter: self.delimiter,
            mark: self.decimal_mark,
            skip_lines: self.skip_lines.unwrap_or(0),
        }
    }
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
