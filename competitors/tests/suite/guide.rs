//! The documents agree with the code.

use competitors::Registry;

use crate::{conformance, varint};

/// A page of `docs/`, which a packaged crate does not have.
fn page(name: &str) -> Option<String> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    if !folder.exists() {
        testkit::skip("docs", "run it in a checkout");
        return None;
    }
    let page = std::fs::read_to_string(folder.join(name));
    Some(page.unwrap_or_else(|error| panic!("{name}: {error}")))
}

#[test]
fn the_worked_example_conforms() {
    let mut registry = Registry::new();
    let name = "varint";
    // Someone who follows the guide has it built in.
    if registry.parse(name).is_err() {
        registry.add(varint::entry()).unwrap();
    }
    conformance::check(&registry.parse_sweep("varint:lag=1/3").unwrap());
}

#[test]
fn the_guide_shows_the_example_that_is_tested() {
    for (name, example) in [
        ("codec-interfaces.md", include_str!("varint.rs")),
        (
            "adding-a-competitor.md",
            include_str!("../../examples/plugin.py"),
        ),
    ] {
        assert!(page(name).is_none_or(|guide| guide.contains(example)));
    }
}
