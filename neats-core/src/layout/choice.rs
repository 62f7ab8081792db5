//! Which layout to write, and how.

use std::fmt;

use super::{compact, paper};
use crate::kernels::Kernel;

/// How a page's integers are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// The smaller layout, with the quicker lookups, meant for stored data.
    #[default]
    Compact,
    /// The layout of the NeaTS paper, meant for reproducing it.
    Paper,
}

impl Layout {
    pub(crate) fn from_code(code: u8) -> Option<Self> {
        [Self::Compact, Self::Paper].get(usize::from(code)).copied()
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Compact => "compact",
            Self::Paper => "paper",
        })
    }
}

/// All that a stream's bytes depend on, and the instructions that write them.
#[derive(Clone, Debug, Default)]
pub(crate) struct StreamSettings {
    pub layout: Layout,
    pub kernel: Kernel,
    pub compact: compact::Settings,
    pub paper: paper::Settings,
}
