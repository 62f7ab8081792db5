//! The paper's layout as a stream.

use super::header::Body;
use super::reader::{breakdown, decode, get};
use crate::kernels::simd::Finish;
use crate::kernels::{Kernel, vectorised};
use crate::layout::stream::{Breakdown, CHUNK, Scan, Stream, aligned_chunks};
use crate::malformed::Malformed;

/// Its reader checks bounds as it goes, so opening checks nothing.
pub(crate) struct PaperStream<'a> {
    body: Body<'a>,
    kernel: Kernel,
}

impl<'a> PaperStream<'a> {
    pub fn new(kernel: Kernel, bytes: &'a [u8], len: usize) -> Self {
        Self {
            body: Body { bytes, len },
            kernel,
        }
    }
}

impl Stream for PaperStream<'_> {
    fn get(&self, index: usize) -> Option<i64> {
        if index >= self.body.len {
            return None;
        }
        get(self.body, index).ok()
    }

    fn decode(
        &self,
        start: usize,
        out: &mut [i64],
        finish: Finish,
        _: &mut Scan,
    ) -> Result<(), Malformed> {
        if start + out.len() > self.body.len {
            return Err(Malformed::Position);
        }
        if matches!(finish, Finish::Integers) {
            return decode(self.body, start, out, self.kernel);
        }
        for (start, chunk) in aligned_chunks(start, out, CHUNK) {
            decode(self.body, start, chunk, self.kernel)?;
            vectorised!(self.kernel, |simd| finish.apply(simd, chunk));
        }
        Ok(())
    }

    #[cfg(feature = "internals")]
    fn paper_bytes(&self) -> Option<&[u8]> {
        Some(self.body.bytes)
    }

    fn account(&self, sizes: &mut Breakdown) -> Result<(), Malformed> {
        sizes.extend(breakdown(self.body)?);
        Ok(())
    }
}
