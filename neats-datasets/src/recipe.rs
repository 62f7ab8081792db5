//! Reads a source's files as the catalogue prescribes. Nothing here is guessed.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use flate2::read::MultiGzDecoder;
use neats_core::Decimal;

use super::archive::Archive;
use super::catalogue::{Column, Recipe};

/// Turns files into one series of little-endian `i64`s.
pub struct Extractor<'a> {
    recipe: &'a Recipe,
    digits: u32,
    /// Reading stops at this many values.
    limit: usize,
    out: &'a mut dyn Write,
    pub values: usize,
    pub dropped: usize,
}

impl<'a> Extractor<'a> {
    pub fn new(recipe: &'a Recipe, digits: u32, limit: usize, out: &'a mut dyn Write) -> Self {
        Self {
            recipe,
            digits,
            limit,
            out,
            values: 0,
            dropped: 0,
        }
    }

    pub fn read_files(&mut self, paths: &[PathBuf]) -> Result<()> {
        for path in paths {
            if self.is_done() {
                break;
            }
            let context = || path.display().to_string();
            let mut file = File::open(path).with_context(context)?;
            match path.extension().is_some_and(|extension| extension == "gz") {
                true => self.read(&mut MultiGzDecoder::new(file)),
                false => self.read(&mut file),
            }
            .with_context(context)?;
        }
        Ok(())
    }

    pub fn read_members(&mut self, archive: &Archive, suffix: &str) -> Result<()> {
        for member in &archive.members {
            if member.path.ends_with(suffix) && !self.is_done() {
                archive.read(member, |contents| self.read(contents))?;
            }
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.values == self.limit
    }

    fn read(&mut self, file: &mut dyn Read) -> Result<()> {
        let mut file = BufReader::new(file);
        match *self.recipe {
            Recipe::Text {
                skip_lines,
                ref column,
            } => {
                for _ in 0..skip_lines {
                    file.skip_until(b'\n')?;
                }
                self.read_text(file, column)
            }
            Recipe::ScaledI16 {
                skip_bytes,
                channels,
            } => {
                io::copy(&mut file.by_ref().take(skip_bytes as u64), &mut io::sink())?;
                self.read_frames(file, channels.get().saturating_mul(2), |frame| {
                    Ok(Some(i16::from_le_bytes([frame[0], frame[1]]).into()))
                })
            }
            Recipe::F64 { missing } => {
                let digits = self.digits;
                self.read_frames(file, 8, |frame| {
                    let value = f64::from_le_bytes(frame.try_into()?);
                    if value.is_nan() || Some(value) == missing {
                        return Ok(None);
                    }
                    scaled(value.into(), digits).map(Some)
                })
            }
        }
    }

    fn read_text(&mut self, file: impl Read, column: &Column) -> Result<()> {
        let mut rows = csv::ReaderBuilder::new()
            .has_headers(matches!(column, Column::Name(_)))
            .comment(Some(b'#'))
            .flexible(true)
            .from_reader(file);
        let index = match column {
            Column::Position(position) => position.get() - 1,
            Column::Name(name) => {
                let index = rows.headers()?.iter().position(|cell| cell == name);
                index.with_context(|| format!("no column is named `{name}`"))?
            }
        };
        let mut row = csv::StringRecord::new();
        while !self.is_done() && rows.read_record(&mut row)? {
            let cell = row.get(index).context("a row lacks the column")?.trim();
            let value = match cell {
                "" => None,
                _ => {
                    let number = cell.parse().with_context(|| format!("`{cell}`"))?;
                    Some(scaled(number, self.digits)?)
                }
            };
            self.push(value)?;
        }
        Ok(())
    }

    fn read_frames(
        &mut self,
        mut file: impl Read,
        frame_bytes: usize,
        decode: impl Fn(&[u8]) -> Result<Option<i64>>,
    ) -> Result<()> {
        let mut frame = Vec::new();
        while !self.is_done()
            && file
                .by_ref()
                .take(frame_bytes as u64)
                .read_to_end(&mut frame)?
                > 0
        {
            ensure!(frame.len() == frame_bytes, "it ends inside a value");
            self.push(decode(&frame)?)?;
            frame.clear();
        }
        Ok(())
    }

    fn push(&mut self, value: Option<i64>) -> Result<()> {
        match value {
            Some(value) => {
                self.out.write_all(&value.to_le_bytes())?;
                self.values += 1;
            }
            None => self.dropped += 1,
        }
        Ok(())
    }
}

fn scaled(value: Decimal, digits: u32) -> Result<i64> {
    let scaled = value.to_scaled(digits.cast_signed());
    scaled.with_context(|| format!("{value} does not fit 64 bits at {digits} digits"))
}
