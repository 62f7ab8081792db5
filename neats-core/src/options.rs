//! How to compress.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use crate::decimal::Decimal;
use crate::kernels::Kernel;
use crate::layout::{Layout, StreamSettings};

/// How to compress. The default is lossless, in the compact layout, on the calling thread.
///
/// ```
/// let options = neats_core::Options::default().max_error(0.05).threads(4);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) max_error: Decimal,
    pub(crate) threads: usize,
    pub(crate) streams: StreamSettings,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_error: Decimal::default(),
            threads: 1,
            streams: StreamSettings::default(),
        }
    }
}

impl Options {
    /// Chooses the layout.
    pub fn layout(mut self, layout: Layout) -> Self {
        self.streams.layout = layout;
        self
    }

    /// Searches less: compression is faster and the result a little larger.
    pub fn fast(mut self, fast: bool) -> Self {
        self.streams.compact.fast = fast;
        self.streams.paper.fast = fast;
        self
    }

    /// Takes fewer bytes, which are slower to write and to read, and never more. Every value can still
    /// be read on its own. The paper's layout has no such level.
    pub fn small(mut self, small: bool) -> Self {
        self.streams.compact.small = small;
        self
    }

    /// Takes the fewest bytes, with an entropy code on the pages where that is smaller than
    /// [`small`](Self::small). Reading one value there decodes up to a few hundred before it, and
    /// needs release 3. The paper's layout has no such level.
    pub fn dense(mut self, dense: bool) -> Self {
        self.streams.compact.dense = dense;
        self
    }

    /// Lets each decoded value differ from its original by at most `bound`, in the data's own
    /// units. 0 is lossless, and values that are not finite are always kept as they are. No
    /// value leaves the range of its page, and a page is kept exactly where that is no larger.
    ///
    /// The bound is an integer, a [`Decimal`], or a float, which counts as the decimal it prints as.
    pub fn max_error(mut self, bound: impl Into<Decimal>) -> Self {
        self.max_error = bound.into();
        self
    }

    /// Compresses pages on this many threads; 0 means one for each core. The bytes are the same.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = thread_count(threads);
        self
    }

    /// Uses these CPU instructions in place of the fastest. The bytes are the same.
    pub fn kernel(mut self, kernel: Kernel) -> Self {
        self.streams.kernel = kernel;
        self
    }

    /// The error bound, unless compression is lossless.
    pub(crate) fn bound(&self) -> Option<Decimal> {
        (self.max_error != Decimal::default()).then_some(self.max_error)
    }
}

/// Turns 0 into the number of cores.
pub(crate) fn thread_count(asked: usize) -> usize {
    // Asking the system takes longer than compressing a short series.
    static CORES: AtomicUsize = AtomicUsize::new(0);
    if asked == 0 && CORES.load(Relaxed) == 0 {
        CORES.store(
            thread::available_parallelism().map_or(1, usize::from),
            Relaxed,
        );
    }
    if asked == 0 {
        CORES.load(Relaxed)
    } else {
        asked
    }
}
