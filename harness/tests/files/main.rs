//! `compress`, `decompress`, `get` and `inspect`, run as a user runs them.
#![cfg(test)]

mod folder;
mod formats;
mod inputs;
mod queries;
mod safety;
