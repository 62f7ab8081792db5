//! Buffers that come back to be decoded into again. Clearing a new one takes as long as decoding.

use std::sync::{Arc, Mutex};

use neats_core::internals::Chunk;

/// More than a stream has on their way at once.
const MOST_KEPT: usize = 8;

/// The used buffers of one column. Clones share them, on any thread.
#[derive(Clone, Default)]
pub struct Spares(Arc<Mutex<Vec<Chunk>>>);

impl Spares {
    pub(crate) fn take(&self) -> Option<Chunk> {
        self.0.lock().ok()?.pop()
    }

    /// Keeps a buffer, or frees it if there are enough.
    pub fn give_back(&self, values: Chunk) {
        if let Ok(mut kept) = self.0.lock()
            && kept.len() < MOST_KEPT
        {
            kept.push(values);
        }
    }
}
