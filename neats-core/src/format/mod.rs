//! Where the pages of a file lie, in each version of the format. Only the newest is written.

mod magic;
mod v1;
pub(crate) mod v2;

use self::magic::{END_MARK, MAGIC};
use crate::column::{Column, Storage};
use crate::error::{Error, NEWEST_VERSION};

/// A file's version and its series. Touches nothing of the pages.
pub(crate) fn open(file: Storage<'_>) -> Result<(u8, Column<'_>), Error> {
    let version = match file.strip_prefix(MAGIC) {
        None if file.is_empty() || !MAGIC.starts_with(&file) => return Err(Error::NotNeats),
        Some(&[version, ..]) if version > NEWEST_VERSION => {
            return Err(Error::NewerVersion { version });
        }
        Some(&[version, ..]) if file.ends_with(END_MARK) => version,
        _ => return Err(Error::Truncated),
    };
    let column = match version {
        1 => v1::open(file).map_err(|_| Error::DamagedDirectory),
        2 => v2::open(file),
        _ => Err(Error::DamagedDirectory),
    };
    Ok((version, column?))
}
