//! Tells a file's format, and starts its reader.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use flate2::read::MultiGzDecoder;

use super::options::{InputFormat, ReadOptions};
use super::raw::{Element, Raw};
use super::source::{Bytes, Source};
use super::text::Text;
use super::{bin, npy};

const GZIP: &[u8] = b"\x1f\x8b\x08";
const PARQUET: &[u8] = b"PAR1\x15";
const FOREIGN: [(&[u8], &str); 7] = [
    (
        b"NeaTS\x01",
        "a .neats file: pipe it in through `neats decompress`",
    ),
    (
        b"PK\x03\x04",
        "a zip archive, an .npz or a spreadsheet: unpack it or save it as CSV",
    ),
    (b"\xd0\xcf\x11\xe0", "an Office document: save it as CSV"),
    (
        b"\x28\xb5\x2f\xfd",
        "compressed with zstd: pipe it in through `zstd -dc`",
    ),
    (
        b"\xfd7zXZ",
        "compressed with xz: pipe it in through `xz -dc`",
    ),
    (
        b"BZh91AY",
        "compressed with bzip2: pipe it in through `bzip2 -dc`",
    ),
    (
        b"\x89HDF",
        "an HDF5 file: export the series as .npy, Parquet or CSV",
    ),
];

pub struct Opened {
    pub source: Box<dyn Source>,
    pub progress: Progress,
}

pub struct Progress {
    pub read: Counter,
    pub size: Option<u64>,
}

#[derive(Clone, Default)]
pub struct Counter(Arc<AtomicU64>);

impl Counter {
    pub fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

struct Counted(Bytes, Counter);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        self.1.0.fetch_add(read as u64, Ordering::Relaxed);
        Ok(read)
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A file's name without its folder and extensions, such as `a` for `data/a.csv.gz`.
pub fn stem(path: &Path) -> String {
    match without_gz(path).0.file_stem() {
        Some(stem) if !is_standard_input(path) => stem.to_string_lossy().into_owned(),
        _ => "stdin".to_owned(),
    }
}

/// A file's name without `.gz`, and whether it had that.
fn without_gz(path: &Path) -> (&Path, bool) {
    match (path.file_stem(), path.extension()) {
        (Some(stem), Some(gz)) if gz.eq_ignore_ascii_case("gz") => (stem.as_ref(), true),
        _ => (path, false),
    }
}

pub fn open(path: &Path, options: &ReadOptions) -> Result<Opened> {
    let (stream, regular): (Bytes, _) = if is_standard_input(path) {
        (Box::new(io::stdin()), None)
    } else {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        ensure!(!metadata.is_dir(), "it is a folder, not a file");
        let regular = metadata.is_file().then(|| file.try_clone()).transpose()?;
        (Box::new(file), regular.zip(Some(metadata.len())))
    };
    open_stream(stream, regular, path, options)
}

/// `regular` is the file behind `stream` and its size, if it has a size and can seek.
pub fn open_stream(
    stream: Bytes,
    mut regular: Option<(File, u64)>,
    path: &Path,
    options: &ReadOptions,
) -> Result<Opened> {
    let progress = Progress {
        read: Counter::default(),
        size: regular.as_ref().map(|&(_, size)| size),
    };
    let (name, named_gz) = without_gz(path);
    let by_name = || InputFormat::from_str(name.extension()?.to_str()?, true).ok();
    let named = options.input_format.or_else(by_name);

    let (mut start, mut bytes) = peek(Box::new(Counted(stream, progress.read.clone())))?;
    // Raw values can begin like gzip by chance, so for them the name has to say so too.
    let headless = !matches!(
        named,
        None | Some(InputFormat::Text | InputFormat::Npy | InputFormat::Parquet)
    );
    if start.starts_with(GZIP) && (named_gz || !headless) {
        (start, bytes) = peek(Box::new(MultiGzDecoder::new(bytes)))?;
        regular = None;
    }
    let format = match named {
        None | Some(InputFormat::Text) => by_contents(&start)?,
        Some(format) => format,
    };

    let raw = |element, bytes| Box::new(Raw::column(bytes, element));
    let source: Box<dyn Source> = match format {
        InputFormat::Text => Box::new(Text::open(bytes, options.hints())?),
        InputFormat::Npy => Box::new(npy::open(bytes)?),
        InputFormat::Parquet => open_parquet(regular.map_or_else(|| spool(bytes), Ok)?.0)?,
        InputFormat::Bin => {
            let size = match regular {
                Some((_, size)) => size,
                None => {
                    let (file, size) = spool(bytes)?;
                    bytes = Box::new(file);
                    size
                }
            };
            Box::new(bin::open(bytes, &start, size)?)
        }
        InputFormat::I8 => raw(Element::I8, bytes),
        InputFormat::I16 => raw(Element::I16, bytes),
        InputFormat::I32 => raw(Element::I32, bytes),
        InputFormat::I64 => raw(Element::I64, bytes),
        InputFormat::U8 => raw(Element::U8, bytes),
        InputFormat::U16 => raw(Element::U16, bytes),
        InputFormat::U32 => raw(Element::U32, bytes),
        InputFormat::U64 => raw(Element::U64, bytes),
        InputFormat::F32 => raw(Element::F32, bytes),
        InputFormat::F64 => raw(Element::F64, bytes),
    };
    Ok(Opened { source, progress })
}

/// The first 16 bytes, and the whole stream again.
fn peek(mut bytes: Bytes) -> Result<(Vec<u8>, Bytes)> {
    let mut start = Vec::new();
    bytes.by_ref().take(16).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(io::Cursor::new(start).chain(bytes))))
}

fn by_contents(start: &[u8]) -> Result<InputFormat> {
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| start.starts_with(magic)) {
        bail!("it is {what}");
    }
    Ok(if start.starts_with(npy::MAGIC) {
        InputFormat::Npy
    } else if start.starts_with(PARQUET) {
        InputFormat::Parquet
    } else {
        InputFormat::Text
    })
}

/// Copies a stream to a nameless temporary file, for the formats that need its end first.
fn spool(mut bytes: Bytes) -> Result<(File, u64)> {
    let mut file = tempfile::tempfile().context("cannot create a temporary file")?;
    let size = io::copy(&mut bytes, &mut file).context("cannot copy it to a temporary file")?;
    file.rewind()?;
    Ok((file, size))
}

#[cfg(feature = "parquet")]
fn open_parquet(file: File) -> Result<Box<dyn Source>> {
    Ok(Box::new(super::parquet::Parquet::open(file)?))
}

#[cfg(not(feature = "parquet"))]
fn open_parquet(_: File) -> Result<Box<dyn Source>> {
    bail!("it is a Parquet file, and this neats was built without the `parquet` feature")
}
