//! Finds the catalogue of datasets.

use std::path::Path;

/// The crate's own `datasets.toml` is a link, which `cargo package` replaces with the file. A
/// checkout may lack symbolic links, so there the workspace's file is read directly.
fn main() {
    let in_workspace = "../datasets.toml";
    let catalogue = match Path::new(in_workspace).exists() {
        true => in_workspace,
        false => "datasets.toml",
    };
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-env=NEATS_BUILD_CATALOGUE={catalogue}");
}
