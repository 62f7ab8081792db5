//! The layout of the NeaTS paper. `docs/paper-layout.md` gives the method and the format.

mod bits;
mod cell;
mod encoder;
#[cfg(any(test, feature = "internals"))]
mod fragment;
mod header;
mod offsets;
mod pair;
mod reader;
mod search;
#[cfg_attr(not(feature = "internals"), allow(dead_code))]
mod sketch;
mod starts;
mod stream;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use encoder::Encoder;
#[cfg(feature = "internals")]
pub use fragment::Fragment;
#[cfg(any(test, feature = "internals"))]
pub(crate) use fragment::fragments;
pub(crate) use header::Body;
pub use sketch::Sketch;
pub(crate) use stream::PaperStream;

use crate::fit::Kind;

/// Appends at least one fragment to a lossy page. Rival methods cut a series through this, so
/// that their parameters are stored and counted exactly as those of NeaTS-L are.
pub type Splitter = fn(&mut Sketch<'_>);

/// What the encoder may try.
#[derive(Clone, Debug)]
pub struct Settings {
    /// SNeaTS: keep only the pairs of kind and width that a sample uses most.
    pub fast: bool,
    /// NeaTS-L: store no corrections, and keep every value within this bound.
    pub max_error: Option<u64>,
    /// The kinds to fit. LeaTS is [`Kind::Linear`] alone, and so is an empty list.
    pub kinds: Vec<Kind>,
    /// Replaces Algorithm 1 in a lossy page.
    pub splitter: Option<Splitter>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            fast: false,
            max_error: None,
            kinds: Kind::PAPER.to_vec(),
            splitter: None,
        }
    }
}
