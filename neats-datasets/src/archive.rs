//! Zip archives in one part or several.
//!
//! The `zip` crate decodes and checks members, but cannot find them in a split archive, whose
//! directory gives each one's place as a part and an offset. So the directory is read here.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use zip::ZipReadOptions;
use zip::read::read_zipfile_from_stream_with_options;

// Signatures and sizes of the records, from section 4.3 of PKWARE's APPNOTE.
const ENTRY: &[u8] = b"PK\x01\x02";
const ENTRY_BYTES: usize = 46;
const END: &[u8] = b"PK\x05\x06";
const END_BYTES: usize = 22;
const ZIP64_LOCATOR: &[u8] = b"PK\x06\x07";
const ZIP64_LOCATOR_BYTES: usize = 20;
const ZIP64_END_BYTES: usize = 56;
const ZIP64_EXTRA_ID: u64 = 1;
const MAX_COMMENT_BYTES: usize = 0xffff;

pub struct Archive {
    parts: Vec<PathBuf>,
    /// Sorted by path, without folders and hidden files.
    pub members: Vec<Member>,
}

pub struct Member {
    pub path: String,
    pub bytes: u64,
    stored_bytes: u64,
    crc: u32,
    start: Place,
}

#[derive(Clone, Copy)]
struct Place {
    part: u64,
    offset: u64,
}

impl Archive {
    /// Takes the parts in order: `.z01`, `.z02` and so on, then `.zip`.
    pub fn open(parts: Vec<PathBuf>) -> Result<Self> {
        let (start, count) = find_directory(&parts).context("not a readable zip archive")?;
        let mut directory = read_from(&parts, start)?;
        let mut members = Vec::new();
        for _ in 0..count {
            let member = read_entry(&mut directory).context("the zip directory is damaged")?;
            let name = member.path.rsplit('/').next().unwrap_or_default();
            if !name.is_empty() && !name.starts_with('.') {
                members.push(member);
            }
        }
        members.sort_by(|a, b| a.path.split('/').cmp(b.path.split('/')));
        Ok(Self { parts, members })
    }

    /// Hands a member's contents to `consume`. Reading them to the end verifies their CRC.
    pub fn read<T>(
        &self,
        member: &Member,
        consume: impl FnOnce(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        let mut stored = read_from(&self.parts, member.start)?;
        let options = ZipReadOptions::new()
            .override_compressed_size(member.stored_bytes)
            .override_uncompressed_size(member.bytes)
            .override_crc(member.crc);
        let contents = read_zipfile_from_stream_with_options(&mut stored, options);
        contents
            .map_err(anyhow::Error::from)
            .and_then(|contents| consume(&mut contents.context("it has no header")?))
            .with_context(|| format!("{} in the archive", member.path))
    }
}

/// Reads on from `start` through all the later parts.
fn read_from(parts: &[PathBuf], start: Place) -> Result<impl Read + use<>> {
    let mut files = parts.iter().skip(start.part.try_into()?).map(File::open);
    let mut first = files.next().context("a part of the archive is missing")??;
    first.seek(SeekFrom::Start(start.offset))?;
    let mut joined: Box<dyn Read> = Box::new(first);
    for file in files {
        joined = Box::new(joined.chain(file?));
    }
    Ok(BufReader::with_capacity(1 << 16, joined))
}

/// The directory's place and its number of entries.
fn find_directory(parts: &[PathBuf]) -> Result<(Place, u64)> {
    let mut last = File::open(parts.last().context("it has no parts")?)?;
    let longest = (ZIP64_LOCATOR_BYTES + END_BYTES + MAX_COMMENT_BYTES) as u64;
    last.seek(SeekFrom::Start(
        last.metadata()?.len().saturating_sub(longest),
    ))?;
    let mut tail = Vec::new();
    last.read_to_end(&mut tail)?;
    let at = tail.windows(END_BYTES).rposition(|w| w.starts_with(END));
    let (before, end) = tail.split_at(at.context("it has no end record")?);
    let locator = before.last_chunk::<ZIP64_LOCATOR_BYTES>();
    let Some(locator) = locator.filter(|locator| locator.starts_with(ZIP64_LOCATOR)) else {
        return Ok((place(&end[6..8], &end[16..20]), number(&end[10..12])));
    };
    let mut end = [0; ZIP64_END_BYTES];
    read_from(parts, place(&locator[4..8], &locator[8..16]))?.read_exact(&mut end)?;
    Ok((place(&end[20..24], &end[48..56]), number(&end[32..40])))
}

fn read_entry(directory: &mut impl Read) -> Result<Member> {
    let mut take = |bytes: u64| {
        let mut field = vec![0; bytes as usize];
        directory.read_exact(&mut field)?;
        io::Result::Ok(field)
    };
    let entry = take(ENTRY_BYTES as u64)?;
    ensure!(entry.starts_with(ENTRY), "an entry has no signature");
    let path = take(number(&entry[28..30]))?;
    let extra = take(number(&entry[30..32]))?;
    let _comment = take(number(&entry[32..34]))?;

    // A field of all ones has its value in the zip64 record, in the order of the calls below.
    let mut wide = zip64_record(&extra).unwrap_or_default();
    let mut field = |narrow: &[u8]| {
        if narrow.iter().all(|&byte| byte == 0xff) {
            let value = wide.split_off(..2 * narrow.len());
            return value.map(number).context("a zip64 field is missing");
        }
        Ok(number(narrow))
    };
    Ok(Member {
        path: String::from_utf8_lossy(&path).replace('\\', "/"),
        crc: number(&entry[16..20]) as u32,
        bytes: field(&entry[24..28])?,
        stored_bytes: field(&entry[20..24])?,
        start: Place {
            offset: field(&entry[42..46])?,
            part: field(&entry[34..36])?,
        },
    })
}

fn zip64_record(mut extra: &[u8]) -> Option<&[u8]> {
    loop {
        let head = extra.split_off(..4)?;
        let body = extra.split_off(..number(&head[2..]) as usize)?;
        if number(&head[..2]) == ZIP64_EXTRA_ID {
            return Some(body);
        }
    }
}

fn place(part: &[u8], offset: &[u8]) -> Place {
    Place {
        part: number(part),
        offset: number(offset),
    }
}

/// A little-endian number of up to 8 bytes.
fn number(bytes: &[u8]) -> u64 {
    let append = |number, &byte| number << 8 | u64::from(byte);
    bytes.iter().rev().fold(0, append)
}
