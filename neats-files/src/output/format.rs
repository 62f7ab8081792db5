//! The kinds of file that a series can be written as.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use anyhow::{Result, bail};
use flate2::{Compression, write::GzEncoder};

use super::destination::Destination;
use super::form::{BinaryType, Form};
#[cfg(feature = "parquet")]
use super::parquet;
use super::scan::Scan;
use super::survey::Survey;
use crate::usage::Usage;

const EXTENSIONS: &str =
    ".txt, .csv, .tsv, .bin, .npy, .parquet or a raw type such as .i64 or .f32";

/// The kind of file to write.
#[derive(Clone, Copy, Default)]
pub struct OutputFormat {
    kind: Container,
    gzip: bool,
}

#[derive(Clone, Copy, Default)]
enum Container {
    #[default]
    Text,
    Raw(BinaryType),
    Bin,
    Npy,
    #[cfg(feature = "parquet")]
    Parquet,
}

impl OutputFormat {
    /// The format that a file's name asks for; text if it has no extension.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = |path: &Path| Some(path.extension()?.to_string_lossy().to_lowercase());
        let gzip = extension(path).as_deref() == Some("gz");
        let inner = path.file_stem().filter(|_| gzip).map_or(path, Path::new);
        let kind = match extension(inner).as_deref() {
            None | Some("txt" | "csv" | "tsv") => Container::Text,
            Some("bin") => Container::Bin,
            Some("npy") => Container::Npy,
            Some("parquet") if gzip => {
                bail!(Usage("Parquet compresses itself: leave out the .gz".into()))
            }
            #[cfg(feature = "parquet")]
            Some("parquet") => Container::Parquet,
            #[cfg(not(feature = "parquet"))]
            Some("parquet") => {
                bail!("this build cannot write Parquet: turn on its `parquet` feature")
            }
            Some(other) => BinaryType::named(other)
                .map(Container::Raw)
                .ok_or_else(|| {
                    Usage(format!(
                        "cannot write a .{other} file: the name must end in {EXTENSIONS}"
                    ))
                })?,
        };
        Ok(Self { kind, gzip })
    }

    /// Writes a whole series.
    pub fn write(self, scan: &Scan<'_>, out: &mut Destination) -> Result<()> {
        let len = scan.len;
        let (header, form) = match self.kind {
            Container::Text => (Vec::new(), Form::Text),
            Container::Raw(binary_type) => (Vec::new(), Form::Raw(binary_type)),
            Container::Bin => {
                let digits = Survey::of(scan)?.digits_of_bin();
                let header = [len as u64, digits.into()].map(u64::to_le_bytes);
                (header.concat(), Form::Scaled(digits))
            }
            Container::Npy => {
                let binary_type = match BinaryType::of(scan.value_type) {
                    Some(binary_type) => binary_type,
                    None => Survey::of(scan)?.binary_type(),
                };
                (npy_header(binary_type, len), Form::Raw(binary_type))
            }
            #[cfg(feature = "parquet")]
            Container::Parquet => return parquet::write(scan, out),
        };
        out.write_all(&self.pack(header)?)?;
        self.write_range(scan, 0..len, form, out)
    }

    fn write_range(
        self,
        scan: &Scan<'_>,
        range: Range<usize>,
        form: Form,
        out: &mut impl Write,
    ) -> Result<()> {
        scan.pass(
            range,
            &|start, values| self.pack(form.encode(start, values)?),
            |bytes| Ok(out.write_all(&bytes)?),
        )
    }

    /// Each piece is a gzip member of its own, so that pieces can be compressed side by side.
    fn pack(self, bytes: Vec<u8>) -> Result<Vec<u8>> {
        if !self.gzip {
            return Ok(bytes);
        }
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(&bytes)?;
        Ok(encoder.finish()?)
    }
}

/// Writes the values in `range`, one a line.
pub fn write_lines(scan: &Scan<'_>, range: Range<usize>, out: &mut impl Write) -> Result<()> {
    OutputFormat::default().write_range(scan, range, Form::Text, out)
}

/// Version 1.0 of NumPy's format, whose data starts on a multiple of 64 bytes.
fn npy_header(binary_type: BinaryType, len: usize) -> Vec<u8> {
    const PREFIX: &[u8] = b"\x93NUMPY\x01\x00";
    const TEXT_BYTES: u16 = 118;
    let dtype = binary_type.dtype();
    let text = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({len},), }}");
    let line = format!("{text:width$}\n", width = usize::from(TEXT_BYTES) - 1);
    [PREFIX, &TEXT_BYTES.to_le_bytes(), line.as_bytes()].concat()
}
