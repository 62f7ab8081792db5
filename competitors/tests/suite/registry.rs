//! Names, options, labels and versions.

use competitors::{Registry, Spec};

fn labels(text: &str) -> Vec<String> {
    let specs = Registry::new().parse_sweep(text);
    specs
        .unwrap_or_else(|error| panic!("{error:#}"))
        .iter()
        .map(Spec::label)
        .collect()
}

#[test]
fn labels_are_canonical_and_read_back() {
    for (text, label) in [
        ("zstd", "zstd"),
        ("zstd:level=3:block=1000", "zstd"),
        (" zstd : level = +09 : block=64", "zstd:block=64:level=9"),
        ("neats:kinds=power+linear+power", "neats:kinds=linear+power"),
        ("neats:kinds=exponential+radical+quadratic+linear", "neats"),
        (
            "neats-compact:without=none:kernel=portable",
            "neats-compact:kernel=portable",
        ),
    ] {
        assert_eq!(labels(text), [label]);
        assert_eq!(labels(label), [label]);
    }
}

#[test]
fn a_sweep_gives_each_combination_once() {
    assert_eq!(
        labels("zstd:level=1/3/01:block=10/1000"),
        [
            "zstd:block=10:level=1",
            "zstd:level=1",
            "zstd:block=10",
            "zstd"
        ]
    );
}

#[test]
fn errors_list_what_is_valid() {
    for (text, message) in [
        ("zsdt", "the codecs are raw, xz, brotli, zstd"),
        ("", "the codecs are raw"),
        (
            "zstd:speed=1",
            "its options are block (1 to 16777216), level (-7 to 22)",
        ),
        ("zstd:level=23", "`level` takes -7 to 22"),
        ("zstd:level", "`level` takes -7 to 22"),
        ("zstd:block=0", "`block` takes 1 to"),
        ("zstd:level=1:level=2", "sets `level` twice"),
        ("zstd:level=1/2", "is a sweep"),
        ("raw:block=5", "has no options"),
        (
            "neats:kernel=sse2",
            "one of auto, portable, avx2, avx512, neon",
        ),
        ("neats:kinds=linear+sine", "any of linear, quadratic"),
        ("neats:kinds=none", "at least one function kind"),
        ("pco:delta=none", "cannot be `none`"),
        ("pco-l", "needs an error bound"),
    ] {
        let error = Registry::new()
            .parse(text)
            .and_then(|spec| spec.build(None))
            .err()
            .unwrap();
        assert!(error.to_string().contains(message), "{text}: {error}");
    }
}

#[test]
fn built_in_entries_follow_the_rules_for_new_ones() {
    for entry in Registry::new().entries() {
        // This is the last check that `add` makes.
        let error = Registry::new().add(entry.clone()).unwrap_err();
        assert!(error.to_string().contains("already a codec"), "{error}");
        assert_eq!(
            Registry::new()
                .entries()
                .iter()
                .filter(|other| other.name() == entry.name())
                .count(),
            1
        );
    }
}

#[test]
fn versions_are_those_that_cargo_builds() {
    let read =
        |path: &str| std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR")));
    let lock = read("Cargo.lock")
        .or_else(|_| read("../Cargo.lock"))
        .unwrap();
    let manifest = read("Cargo.toml").unwrap() + &read("../Cargo.toml").unwrap_or_default();
    for entry in Registry::new().entries() {
        let name = entry.implementation();
        let version = entry.version().split(' ').next().unwrap();
        assert!(
            lock.contains(&format!("name = \"{name}\"\nversion = \"{version}\"\n")),
            "Cargo.lock has no {name} {version}"
        );
        let is_ours = ["competitors", "neats-core"].contains(&name);
        assert!(
            is_ours || manifest.contains(&format!("\"={version}\"")),
            "{name} is not pinned to {version}"
        );
    }
}
