//! What moved between runs: for `check`, `diff` and `history`.

mod audit;
pub mod benchmark_action;
mod change;
mod check;
mod comparison;
mod diff;
mod findings;
mod gate;
pub mod history;

pub use audit::{Audit, Excuse, Verdict};
pub use comparison::Comparison;
pub use findings::{Findings, Format};
pub use gate::{Limit, parse_percent};
