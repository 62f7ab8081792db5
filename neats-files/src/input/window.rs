//! A stream seen through a buffer of bounded size.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::mem;

use anyhow::{Context, Result};
use tempfile::SpooledTempFile;

use super::source::Bytes;

/// The longest row, or JSON value, that a file may have.
pub const MAX_ROW_BYTES: usize = 4 << 20;
const REFILL_BYTES: usize = 256 << 10;
/// What a look ahead keeps in memory before it turns to a temporary file.
const KEPT_BYTES: usize = 8 << 20;

pub struct Window {
    bytes: Bytes,
    buffer: Vec<u8>,
    /// Where the unread bytes start in the buffer.
    start: usize,
    is_all: bool,
    /// What has left the buffer since [`Window::mark`].
    kept: Option<SpooledTempFile>,
}

impl Window {
    pub fn new(bytes: Bytes) -> Self {
        Self {
            bytes,
            buffer: Vec::new(),
            start: 0,
            is_all: false,
            kept: None,
        }
    }

    /// Some of the unread bytes, perhaps none.
    #[inline]
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Whether the stream ends where [`Window::unread`] does.
    #[inline]
    pub fn is_all(&self) -> bool {
        self.is_all
    }

    #[inline]
    pub fn advance(&mut self, bytes: usize) {
        self.start += bytes;
    }

    /// Doubles what is unread, so that scanning a long row anew each time stays linear.
    pub fn refill(&mut self) -> Result<()> {
        if let Some(kept) = &mut self.kept {
            kept.write_all(&self.buffer[..self.start])
                .context("cannot copy it to a temporary file")?;
        }
        self.buffer.drain(..mem::take(&mut self.start));
        if !self.is_all {
            let wanted = self.buffer.len().clamp(REFILL_BYTES, MAX_ROW_BYTES);
            self.buffer.reserve(wanted);
            let mut next = self.bytes.by_ref().take(wanted as u64);
            self.is_all = next.read_to_end(&mut self.buffer)? < wanted;
        }
        Ok(())
    }

    /// Makes at least so many bytes unread, or all that are left.
    pub fn fill_to(&mut self, bytes: usize) -> Result<()> {
        while self.unread().len() < bytes && !self.is_all {
            self.refill()?;
        }
        Ok(())
    }

    /// Starts a look ahead of any length, even in a pipe. [`Window::rewind`] ends it.
    pub fn mark(&mut self) {
        self.buffer.drain(..mem::take(&mut self.start));
        self.kept = Some(SpooledTempFile::new(KEPT_BYTES));
    }

    /// Makes everything since [`Window::mark`] unread again.
    pub fn rewind(&mut self) -> Result<()> {
        let Some(mut kept) = self.kept.take() else {
            return Ok(());
        };
        kept.rewind()?;
        let seen = kept.chain(Cursor::new(mem::take(&mut self.buffer)));
        let rest = mem::replace(&mut self.bytes, Box::new(io::empty()));
        *self = Self::new(match self.is_all {
            true => Box::new(seen),
            false => Box::new(seen.chain(rest)),
        });
        Ok(())
    }
}

/// The first `count` bytes, and the whole stream again.
pub fn peek(mut bytes: Bytes, count: u64) -> Result<(Vec<u8>, Bytes)> {
    let mut start = Vec::new();
    bytes.by_ref().take(count).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}

/// Copies a stream to a nameless temporary file, for the formats that need its end first.
pub fn spool(mut bytes: Bytes) -> Result<(File, u64)> {
    let mut file = tempfile::tempfile().context("cannot create a temporary file")?;
    let size = io::copy(&mut bytes, &mut file).context("cannot copy it to a temporary file")?;
    file.rewind()?;
    Ok((file, size))
}
