//! `--skip-footer`

use std::io::{self, Read};

use crate::input::source::Bytes;

const READ_BYTES: usize = 256 << 10;
const MAX_FOOTER_BYTES: usize = 64 << 20;

/// A stream without its last lines.
pub struct WithoutFooter {
    bytes: Bytes,
    lines: u64,
    buffer: Vec<u8>,
    /// The part of the buffer that is known to be above the footer, and is not yet given out.
    ready: std::ops::Range<usize>,
    is_all: bool,
}

impl WithoutFooter {
    pub fn new(bytes: Bytes, lines: u64) -> Self {
        Self {
            bytes,
            lines,
            buffer: Vec::new(),
            ready: 0..0,
            is_all: false,
        }
    }
}

impl Read for WithoutFooter {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.ready.is_empty() && !self.is_all {
            self.buffer.drain(..self.ready.end);
            if self.buffer.len() > MAX_FOOTER_BYTES {
                let limit = MAX_FOOTER_BYTES >> 20;
                return Err(io::Error::other(format!(
                    "--skip-footer covers more than the limit of {limit} MiB"
                )));
            }
            let wanted = self.buffer.len().max(READ_BYTES);
            let mut next = self.bytes.by_ref().take(wanted as u64);
            self.is_all = next.read_to_end(&mut self.buffer)? < wanted;
            self.ready = 0..without_last_lines(&self.buffer, self.lines).len();
        }
        let count = (&self.buffer[self.ready.clone()]).read(out)?;
        self.ready.start += count;
        Ok(count)
    }
}

fn without_last_lines(mut text: &[u8], mut lines: u64) -> &[u8] {
    while lines > 0 && !text.is_empty() {
        let line = text.strip_suffix(b"\n").unwrap_or(text);
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        text = &text[..memchr::memrchr2(b'\n', b'\r', line).map_or(0, |end| end + 1)];
        lines -= 1;
    }
    text
}
