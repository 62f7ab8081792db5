//! One file for each output format. Each escapes all the text that it is given.

pub mod csv;
pub mod latex;
pub mod markdown;
pub mod terminal;
