//! The library as its users see it.
#![cfg(test)]

mod crafted;
mod damage;
mod decimal;
mod fractions;
mod golden;
mod hostile;
mod integers;
mod lossy;
mod queries;
mod sections;
mod support;
mod writer;
