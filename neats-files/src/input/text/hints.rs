//! The options that concern text.

use super::cell::Mark;
use super::split::Delimiter;

/// What the user has said about the file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints {
    pub delimiter: Option<Delimiter>,
    pub mark: Option<Mark>,
    pub skip_lines: u64,
}
