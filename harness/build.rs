//! Records how the program was built, for the environment of `results.json`.

use std::env;
use std::path::Path;
use std::process::Command;

fn output_of(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    output.status.success().then(|| text.trim().to_owned())
}

/// The commit of the checkout that this crate is in. A packaged crate has none, even where it is
/// unpacked inside some other repository.
fn commit() -> Option<String> {
    output_of("git", &["ls-files", "--error-unmatch", "build.rs"])?;
    // The reflog grows with every commit and checkout.
    let reflog = output_of("git", &["rev-parse", "--git-path", "logs/HEAD"])?;
    if Path::new(&reflog).exists() {
        println!("cargo::rerun-if-changed={reflog}");
    }
    output_of("git", &["rev-parse", "--short=12", "HEAD"])
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let variable = |name| env::var(name).unwrap_or_default();
    let compiler = output_of(&variable("RUSTC"), &["--version"]);
    for (name, value) in [
        ("COMPILER", compiler.unwrap_or_default()),
        ("COMMIT", commit().unwrap_or_default()),
        ("TARGET_FEATURES", variable("CARGO_CFG_TARGET_FEATURE")),
        ("OPT_LEVEL", variable("OPT_LEVEL")),
    ] {
        println!("cargo::rustc-env=NEATS_BUILD_{name}={value}");
    }
}
