//! `neats fetch` as a user runs it. No run reaches beyond loopback.

use std::fs;
use std::process::Command;

use sha2::{Digest, Sha256};
use testkit::server::{Server, response, serve};

/// The exit code, standard output and standard error, with an empty cache.
fn fetch(arguments: &[&str]) -> (Option<i32>, String, String) {
    let cache = tempfile::tempdir().expect("a temporary folder");
    let output = Command::new(env!("CARGO_BIN_EXE_neats"))
        .arg("fetch")
        .args(arguments)
        .env("NEATS_OFFLINE", "1")
        .env("NEATS_CACHE", cache.path())
        .env_remove("NEATS_MIRROR")
        .env_remove("NEATS_CATALOGUE")
        .output()
        .expect("neats runs");
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    let out = text(&output.stdout);
    let err = text(&output.stderr);
    (output.status.code(), out, err)
}

#[test]
fn what_is_ready_goes_to_standard_output() {
    let (code, out, err) = fetch(&["--tier", "synthetic", "--datasets", "syn-walk"]);
    assert_eq!((code, err.as_str()), (Some(0), ""));
    assert!(
        out.starts_with("syn-walk") && out.contains("1 of 1"),
        "{out}"
    );
}

#[test]
fn a_dataset_that_cannot_be_had_is_named_with_reason_and_remedy() {
    let (code, out, err) = fetch(&["--datasets", "LAT"]);
    assert_eq!((code, out.as_str()), (Some(1), ""));
    for part in [
        "LAT",
        "--offline",
        "Geolife Trajectories 1.3.zip",
        "--mirror",
    ] {
        assert!(err.contains(part), "{err}");
    }
    assert_eq!(fetch(&["--datasets", "unheard-of"]).0, Some(2));
}

#[test]
fn the_full_tier_states_its_needs() {
    let (code, _, err) = fetch(&["--tier", "full"]);
    assert_eq!(code, Some(1));
    for part in [
        "download  2.03 GB",
        "disk      13.90 GB",
        "memory    11.93 GB",
    ] {
        assert!(err.contains(part), "{err}");
    }
}

#[test]
fn plain_http_needs_no_certificates_and_a_wait_is_announced() {
    let server = Server::start(|request, earlier| match earlier {
        0 => response(429, "Retry-After: 1\r\n", b""),
        _ => serve(request, b"7"),
    });
    let folder = tempfile::tempdir().unwrap();
    let catalogue = format!(
        r#"[[dataset]]
        name = "A"
        description = ""
        credit = ""
        source = "a"
        read = {{ format = "text", column = 1 }}
        sample = {{ extent = "whole", values = 1, digits = 0, sha256 = "{:x}" }}
        [source.a]
        url = "{}"
        files = [{{ name = "a.csv", bytes = 1, sha256 = "{:x}" }}]"#,
        Sha256::digest(7_i64.to_le_bytes()),
        server.url,
        Sha256::digest(b"7"),
    );
    fs::write(folder.path().join("a.toml"), catalogue).unwrap();
    fs::write(folder.path().join("none.pem"), "").unwrap();
    fs::create_dir(folder.path().join("none")).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_neats"))
        .args(["fetch", "--catalogue", "a.toml", "--cache", "cache"])
        .envs([("SSL_CERT_FILE", "none.pem"), ("SSL_CERT_DIR", "none")])
        .env_remove("NEATS_OFFLINE")
        .env_remove("NEATS_MIRROR")
        .current_dir(&folder)
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{said}");
    assert!(
        said.contains("429 Too Many Requests: waiting 1 s"),
        "{said}"
    );
}
