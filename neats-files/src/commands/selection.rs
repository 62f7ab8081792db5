//! Rows by their positions, as the command line gives them.

use std::ops::Range;
use std::str::FromStr;

use anyhow::{Result, ensure};

#[derive(Clone, Copy)]
pub enum Selection {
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
        let start = bound(start)?.unwrap_or(0);
        let end = bound(end)?;
        if end.is_some_and(|end| end < start) {
            return Err("the range ends before it starts");
        }
        Ok(Self::Range { start, end })
    }
}

impl Selection {
    pub fn within(self, len: usize) -> Result<Range<usize>> {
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
