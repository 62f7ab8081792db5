//! The paper's layout as a stream.

use super::header::Header;
use super::reader::{breakdown, decode, get};
use crate::kernels::simd::Finish;
use crate::kernels::{Kernel, vectorised};
use crate::layout::stream::{Breakdown, CHUNK, Scan, Stream, aligned_chunks};
use crate::malformed::Malformed;

/// Its reader checks bounds as it goes, so opening only reads the header.
pub(crate) struct PaperStream<'a> {
    header: Header<'a>,
    len: usize,
    kernel: Kernel,
}

impl<'a> PaperStream<'a> {
    pub fn new(kernel: Kernel, bytes: &'a [u8], len: usize) -> Result<Self, Malformed> {
        let header = Header::new(bytes)?;
        Ok(Self {
            header,
            len,
            kernel,
        })
    }
}

impl Stream for PaperStream<'_> {
    fn get(&self, index: usize) -> Option<i64> {
        if index >= self.len {
            return None;
        }
        get(&self.header, index).ok()
    }

    fn decode(
        &self,
        start: usize,
        out: &mut [i64],
        finish: Finish,
        _: &mut Scan,
    ) -> Result<(), Malformed> {
        if start + out.len() > self.len {
            return Err(Malformed::Position);
        }
        if matches!(finish, Finish::Integers) {
            return decode(&self.header, start, out, self.kernel);
        }
        for (start, chunk) in aligned_chunks(start, out, CHUNK) {
            decode(&self.header, start, chunk, self.kernel)?;
            vectorised!(self.kernel, |simd| finish.apply(simd, chunk));
        }
        Ok(())
    }

    #[cfg(feature = "internals")]
    fn paper_bytes(&self) -> Option<&[u8]> {
        Some(self.header.page)
    }

    fn account(&self, sizes: &mut Breakdown) -> Result<(), Malformed> {
        sizes.extend(breakdown(&self.header)?);
        Ok(())
    }
}
