//! Records how the program was built, for the environment of `results.json`.

use std::env;
use std::path::Path;
use std::process::Command;

/// What the program is built from, as git's patterns.
const SOURCE: [&str; 8] = [
    ":/.cargo",
    ":/Cargo.*",
    ":/competitors",
    ":/harness",
    ":/neats-*",
    ":(top,exclude)*/tests/*",
    ":(top,exclude)*/examples/*",
    ":(top,exclude)*.md",
];

fn output_of(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    output.status.success().then(|| text.trim().to_owned())
}

fn git(command: &str, paths: &[&str]) -> Option<String> {
    let words = command.split(' ').chain(paths.iter().copied());
    output_of("git", &Vec::from_iter(words))
}

/// The commit of the checkout that this crate is in, and whether the source differs from it. A packaged
/// crate has none, even where it is unpacked inside some other repository.
fn revision() -> Option<(String, bool)> {
    git("ls-files --error-unmatch build.rs", &[])?;
    // The reflog grows with every commit and checkout. A new file is not built until an old one names it.
    let reflog = git("rev-parse --git-path logs/HEAD", &[])?;
    let files = git("ls-files --", &SOURCE)?;
    for file in files
        .lines()
        .chain([&*reflog])
        .filter(|file| Path::new(file).exists())
    {
        println!("cargo::rerun-if-changed={file}");
    }
    let changes = git(
        "--no-optional-locks status --porcelain --untracked-files=no --",
        &SOURCE,
    )?;
    Some((git("rev-parse --short=12 HEAD", &[])?, !changes.is_empty()))
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let variable = |name| env::var(name).unwrap_or_default();
    let compiler = output_of(&variable("RUSTC"), &["--version"]);
    let (commit, has_changes) = revision().unwrap_or_default();
    for (name, value) in [
        ("COMPILER", compiler.unwrap_or_default()),
        ("COMMIT", commit),
        ("HAS_CHANGES", has_changes.to_string()),
        ("TARGET_FEATURES", variable("CARGO_CFG_TARGET_FEATURE")),
        ("OPT_LEVEL", variable("OPT_LEVEL")),
    ] {
        println!("cargo::rustc-env=NEATS_BUILD_{name}={value}");
    }
}
