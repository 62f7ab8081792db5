//! What a file holds, whatever its type.

use std::fmt;
use std::ops::Range;

use crate::column::{Column, Storage};
use crate::decimal::Decimal;
use crate::error::Error;
use crate::format;
use crate::layout::Layout;
use crate::layout::stream::{Breakdown, total_size};
use crate::malformed::{Checked, Malformed};
use crate::value_type::ValueType;
use crate::values::Part;

/// Describes a file that holds a series, without knowing its value type.
///
/// ```
/// use neats_core::{Info, Options, ValueType, compress};
///
/// let bytes = compress(&[1.5_f32, 2.5], &Options::default())?;
/// let info = Info::open(&bytes)?;
/// assert_eq!((info.value_type(), info.len()), (ValueType::F32, 2));
/// # Ok::<(), neats_core::Error>(())
/// ```
pub struct Info<'a> {
    pub(crate) version: u8,
    pub(crate) column: Column<'a>,
}

impl<'a> Info<'a> {
    /// Reads the header and the page directory.
    pub fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        let (version, column) = format::open_series(Storage::Borrowed(bytes))?;
        Ok(Self { version, column })
    }

    /// The version of the format.
    pub fn version(&self) -> u8 {
        self.version
    }

    /// The type to open the file as.
    pub fn value_type(&self) -> ValueType {
        self.column.header.value_type
    }

    /// The layout that the file was written in.
    pub fn layout(&self) -> Layout {
        self.column.header.layout
    }

    /// How far a value may be from its original, or `None` if the file is lossless.
    pub fn max_error(&self) -> Option<Decimal> {
        self.column.header.max_error
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.column.len
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Reads and checks the pages one by one. A damaged page is an error among the others.
    pub fn pages(&self) -> impl ExactSizeIterator<Item = Result<PageInfo, Error>> {
        (0..self.column.pages()).map(|number| {
            let values = self.column.value_range(number);
            let bytes = self.column.byte_range(number);
            self.column.read_page(number, |first| {
                Ok(PageInfo {
                    values,
                    coding: first.mapping.to_string(),
                    exceptions: first.exceptions.as_ref().map_or(0, |all| all.len),
                    breakdown: breakdown(first, bytes.len())?,
                    bytes,
                })
            })
        })
    }
}

impl fmt::Debug for Info<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("Info")
            .field(&self.column.header)
            .field(&self.column.len)
            .finish()
    }
}

/// One page of a file. Its texts are for people to read, and may change between releases.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PageInfo {
    /// The positions of its values in the series.
    pub values: Range<usize>,
    /// Where it lies in the file.
    pub bytes: Range<usize>,
    /// What its values are stored as, such as `multiples of 1e-2`.
    pub coding: String,
    /// The number of values that did not fit that coding and are stored apart.
    pub exceptions: usize,
    /// Its components and their sizes, which add up to the length of `bytes`.
    pub breakdown: Vec<(&'static str, usize)>,
}

fn breakdown(first: &Part<'_>, page_bytes: usize) -> Checked<Breakdown> {
    let mut components = first.breakdown()?;
    let framing = page_bytes.checked_sub(total_size(&components));
    components.push(("page framing", framing.ok_or(Malformed::NumberOutOfRange)?));
    Ok(components)
}
