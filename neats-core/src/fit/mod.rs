//! The longest fragment that a function of one kind follows within a bound (Theorem 1).
//!
//! [`polygon`] fits lines, and [`runs`] finds their lengths sooner. [`fitter`] turns each kind into a line by a change of variables, and the
//! line back into a [`Function`], whose arithmetic the encoder and every decoder share.

mod fitter;
mod function;
mod kind;
mod lanes;
mod polygon;
mod real;
mod runs;
#[cfg(test)]
mod tests;

pub use fitter::Fit;
pub(crate) use fitter::{Fitter, Scratch, Shape};
pub(crate) use function::Function;
pub use kind::Kind;
pub(crate) use real::Real;
pub use real::log2;
