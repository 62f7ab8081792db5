//! A skip as the person who runs the tests meets it.

use std::env;
use std::process::Command;

#[test]
#[ignore = "the test below runs it"]
fn lacks_a_program() {
    assert_eq!(testkit::program(&["no-such-program"]), None);
}

#[test]
fn a_skip_is_seen_and_fails_in_ci_unless_it_is_excused() {
    for (ci, excused, passes) in [
        ("", "", true),
        ("false", "", true),
        ("true", "", false),
        ("1", "no-such", false),
        ("true", "zip,no-such-program", true),
    ] {
        let output = Command::new(env::current_exe().unwrap())
            .args(["--ignored", "lacks_a_program"])
            .envs([("CI", ci), ("NEATS_MAY_SKIP", excused)])
            .output()
            .unwrap();
        assert_eq!(output.status.success(), passes, "{ci} {excused}");
        let notice = "SKIPPED lacks_a_program, which needs no-such-program";
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(said.contains(notice), passes, "{said}");
    }
}

#[test]
fn only_geolife_may_be_absent() {
    let absent = "not in a mirror folder or the cache";
    assert!(testkit::has_datasets("sample", [("LAT", absent)]));
}

#[test]
#[should_panic = "LAT: a wrong checksum"]
fn a_dataset_that_is_misread_is_no_cause_to_skip() {
    testkit::has_datasets("sample", [("LAT", "a wrong checksum")]);
}
