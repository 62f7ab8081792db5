//! Skipping a test for want of something outside the checkout.

use std::io::{self, Write};
use std::path::PathBuf;
use std::{env, thread};

/// Says that the calling test lacks `need`, after which the test should return.
///
/// # Panics
///
/// Where `CI` is set, unless `NEATS_MAY_SKIP` lists `need`, so that no check passes unrun.
#[track_caller]
pub fn skip(need: &str, remedy: &str) {
    let variable = |name: &str| env::var(name).unwrap_or_default();
    assert!(
        may_skip(need, &variable("CI"), &variable("NEATS_MAY_SKIP")),
        "this test needs {need}, and may not skip in CI: {remedy}, or list {need} in NEATS_MAY_SKIP"
    );
    let thread = thread::current();
    let test = thread.name().unwrap_or("a test");
    // The test runner would swallow what `eprintln!` prints in a test that passes.
    let notice = format!("SKIPPED {test}, which needs {need}: {remedy}\n");
    io::stderr().write_all(notice.as_bytes()).unwrap();
}

fn may_skip(need: &str, ci: &str, excused: &str) -> bool {
    matches!(ci, "" | "0" | "false") || excused.split(',').any(|name| name.trim() == need)
}

/// The first of `names` that is on `PATH` or is the whole path of a file.
///
/// Without one this calls [`skip`], with the last name as the need.
#[track_caller]
pub fn program(names: &[&str]) -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let found = names.iter().find_map(|name| {
        let file = format!("{name}{}", env::consts::EXE_SUFFIX);
        let mut candidates = env::split_paths(&path).map(|folder| folder.join(&file));
        candidates.find(|candidate| candidate.is_file())
    });
    if found.is_none() {
        skip(names.last().unwrap(), "install it");
    }
    found
}
