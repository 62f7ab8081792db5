//! `neats get`

use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;

use crate::output::{Scan, StoredFile, write_lines};

#[derive(clap::Args)]
pub struct Args {
    /// The .neats file
    file: PathBuf,
    /// An index from 0, or a range A..B that leaves out B; A.. runs to the end and ..B from the start
    #[arg(value_name = "INDEX", required = true, allow_negative_numbers = true)]
    selections: Vec<Selection>,
}

#[derive(Clone, Copy)]
enum Selection {
    Index(usize),
    Range { start: usize, end: Option<usize> },
}

impl FromStr for Selection {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |text: &str| {
            let expected = "expected an index from 0, such as 7, or a range such as 10..20";
            text.parse().map_err(|_| expected)
        };
        let Some((start, end)) = text.split_once("..") else {
            return number(text).map(Self::Index);
        };
        let bound = |text: &str| (!text.is_empty()).then(|| number(text)).transpose();
        let (start, end) = (bound(start)?.unwrap_or(0), bound(end)?);
        if end.is_some_and(|end| end < start) {
            return Err("the range ends before it starts");
        }
        Ok(Self::Range { start, end })
    }
}

impl Selection {
    fn within(self, len: usize) -> Result<Range<usize>> {
        match self {
            Self::Index(index) => {
                ensure!(
                    index < len,
                    "index {index} is out of range for a length of {len}"
                );
                Ok(index..index + 1)
            }
            Self::Range { start, end } => {
                let range = start..end.unwrap_or(len.max(start));
                ensure!(
                    range.end <= len,
                    "{range:?} is out of range for a length of {len}"
                );
                Ok(range)
            }
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    StoredFile::read(&args.file, |file, info| {
        // All are checked first, so that a mistake prints no values.
        let ranges = args.selections.iter().map(|each| each.within(info.len()));
        let ranges = ranges.collect::<Result<Vec<_>>>()?;
        let mut out = BufWriter::new(io::stdout().lock());
        let scan = Scan::new(file, &info, ProgressBar::hidden())?;
        for range in ranges {
            write_lines(&scan, range, &mut out)?;
        }
        Ok(out.flush()?)
    })
}
