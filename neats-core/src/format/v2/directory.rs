//! What surrounds the pages: the header before them, the sections and the trailer after them.

use std::io::{self, Write};

use crate::column::PageEntry;
use crate::cursor::{Cursor, push_sized_bytes, push_varint};
use crate::error::Error;
use crate::format::magic::{END_MARK, MAGIC};
use crate::malformed::Malformed;

pub(super) const HEADER: [u8; 6] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], MAGIC[4], 2];
/// Set beside the length of a section's name if a reader that does not know it must stop.
const NEEDED: u8 = 0x80;
/// The longest varint of 64 bits.
const VARINT_BYTES: usize = 10;

pub(super) struct Section<'a> {
    /// Fewer than 128 bytes.
    pub name: &'a [u8],
    pub is_needed: bool,
    pub body: &'a [u8],
}

impl<'a> Section<'a> {
    pub fn needed(name: &'a [u8], body: &'a [u8]) -> Self {
        Self {
            name,
            is_needed: true,
            body,
        }
    }
}

/// The sections of a file that a reader knows, their checksum verified.
pub(super) struct Directory<'a> {
    /// Where it starts in the file, which is where the pages end.
    pub start: usize,
    sections: Vec<Section<'a>>,
}

impl<'a> Directory<'a> {
    /// Skips the sections that are not `known`, unless they are needed.
    pub fn read(file: &'a [u8], known: &[&[u8]]) -> Result<Self, Error> {
        let (start, sections) = unseal(file).map_err(|_| Error::DamagedDirectory)?;
        let mut cursor = Cursor(sections);
        let sections = Vec::new();
        let mut directory = Self { start, sections };
        while !cursor.0.is_empty() {
            let section = read_section(&mut cursor).map_err(|_| Error::DamagedDirectory)?;
            if directory.section(section.name).is_some() {
                return Err(Error::DamagedDirectory);
            } else if known.contains(&section.name) {
                directory.sections.push(section);
            } else if section.is_needed {
                return Err(Error::UnknownSection {
                    name: section.name.escape_ascii().to_string(),
                });
            }
        }
        Ok(directory)
    }

    pub fn section(&self, name: &[u8]) -> Option<&'a [u8]> {
        self.sections
            .iter()
            .find(|section| section.name == name)
            .map(|section| section.body)
    }
}

fn read_section<'a>(cursor: &mut Cursor<'a>) -> Result<Section<'a>, Malformed> {
    let first = cursor.byte()?;
    Ok(Section {
        name: cursor.bytes((first & !NEEDED).into())?,
        is_needed: first & NEEDED != 0,
        body: cursor.sized_bytes()?,
    })
}

/// Where the sections start, and their bytes.
fn unseal(file: &[u8]) -> Result<(usize, &[u8]), Malformed> {
    let sealed = file
        .strip_suffix(END_MARK)
        .and_then(<[u8]>::split_last_chunk);
    let (checked, checksum) = sealed.ok_or(Malformed::CutShort)?;
    // The size is written backwards, so that it can be read from the end.
    let backwards: Vec<u8> = checked.iter().rev().take(VARINT_BYTES).copied().collect();
    let mut cursor = Cursor(&backwards);
    let size: usize = cursor.varint()?;
    let end = checked.len() - (backwards.len() - cursor.0.len());
    let start = end.checked_sub(size).filter(|&start| start >= HEADER.len());
    let start = start.filter(|&start| seal(start as u64, &checked[start..]) == *checksum);
    start
        .map(|start| (start, &checked[start..end]))
        .ok_or(Malformed::NumberOutOfRange)
}

/// The start is sealed too, so that a file with anything before it is refused.
fn seal(start: u64, directory_and_size: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&start.to_le_bytes());
    hasher.update(directory_and_size);
    hasher.finalize().to_le_bytes()
}

/// Writes a file front to back, with no seeking.
pub(crate) struct FileWriter<W> {
    output: W,
    written: u64,
    failed: bool,
}

impl<W: Write> FileWriter<W> {
    pub fn new(mut output: W) -> io::Result<Self> {
        output.write_all(&HEADER)?;
        Ok(Self {
            output,
            written: HEADER.len() as u64,
            failed: false,
        })
    }

    /// A failure loses a page, so nothing after it may pass for a complete file.
    pub fn attempt<R>(&mut self, write: impl FnOnce(&mut Self) -> io::Result<R>) -> io::Result<R> {
        if self.failed {
            return Err(io::Error::other("an earlier write to this file failed"));
        }
        write(self).inspect_err(|_| self.failed = true)
    }

    pub fn add_page(&mut self, page: &[u8]) -> io::Result<PageEntry> {
        self.attempt(|file| file.output.write_all(page))?;
        let entry = PageEntry {
            start: self.written,
            size: page.len() as u32,
            checksum: crc32fast::hash(page),
        };
        self.written = entry.end();
        Ok(entry)
    }

    pub(super) fn finish(mut self, sections: &[Section<'_>]) -> io::Result<W> {
        let mut tail = Vec::new();
        for section in sections {
            tail.push(section.name.len() as u8 | if section.is_needed { NEEDED } else { 0 });
            tail.extend_from_slice(section.name);
            push_sized_bytes(&mut tail, section.body);
        }
        let size = tail.len();
        push_varint(&mut tail, size as u64);
        tail[size..].reverse();
        tail.extend(seal(self.written, &tail));
        tail.extend(END_MARK);
        self.attempt(|file| {
            file.output
                .write_all(&tail)
                .and_then(|()| file.output.flush())
        })?;
        Ok(self.output)
    }
}
