//! What the workspace's tests share: one way to skip, and a server on loopback.
#![allow(clippy::unwrap_used)]

mod data;
mod needs;
mod python;
pub mod server;

pub use data::{UNSHARED_DATASETS, data_setting, has_datasets};
pub use needs::{program, skip};
pub use python::{has_python, has_python_rivals, python_with_scipy};
