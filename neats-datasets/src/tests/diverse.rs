use std::collections::BTreeSet;

use neats_core::Decimal;
use testkit::server::{Server, response, serve};

use super::super::Dataset;
use super::super::catalogue::Catalogue;
use super::*;

const TABLE: &[u8] = b"x;y\n1,5;7\n2,25;\n-3;8\n4;9\n";

fn diverse(site: &Site, url: &str, read: &str, text: &str) -> TierArgs {
    let entry = format!(
        r#"[[diverse]]
        name = "A"
        kind = "gauge"
        description = ""
        credit = ""
        source = "a"
        read = {{ {read} }}
        values = {}
        sha256 = "{}"
        "#,
        text.lines().count(),
        checksum(text.as_bytes()),
    );
    let source = source_toml("a", url, &[("a.csv", TABLE)]);
    let source = source.replace("bytes =", r#"original = "first, 1", bytes ="#);
    TierArgs {
        tier: Some(Tier::Diverse),
        ..site.offline_args(&(entry + &source))
    }
}

fn mirrored(site: &Site, read: &str, text: &str) -> TierArgs {
    site.write("mirror/a.csv", TABLE);
    diverse(site, "http://127.0.0.1/", read, text)
}

/// What the codecs get, turned back into decimals, one a line.
fn text_of_values(dataset: &Dataset) -> String {
    let mut words = dataset.load().unwrap();
    let decimals: Vec<Decimal> = match dataset.info.digits {
        Some(digits) => {
            Vec::from_iter((words.iter()).map(|&word| Decimal::new(word.into(), -(digits as i16))))
        }
        None => {
            dataset.to_float_bits(&mut words);
            let doubles: &[f64] = bytemuck::cast_slice(&words);
            match doubles.iter().all(|&v| f64::from(v as f32) == v) {
                true => doubles.iter().map(|&v| (v as f32).into()).collect(),
                false => doubles.iter().map(|&v| v.into()).collect(),
            }
        }
    };
    decimals.iter().map(|value| format!("{value}\n")).collect()
}

#[test]
fn the_catalogue_has_19_series_of_11_kinds() {
    let args = TierArgs {
        tier: Some(Tier::Diverse),
        ..TierArgs::default()
    };
    let infos = args.describe().unwrap();
    let kinds = BTreeSet::from_iter(infos.iter().map(|info| info.kind.as_ref().unwrap()));
    let values: usize = infos.iter().map(|info| info.values).sum();
    assert_eq!((infos.len(), kinds.len(), values), (19, 11, 1_673_317));
}

#[test]
fn each_series_reaches_the_codecs_with_its_reference_values() {
    let site = Site::new();
    let Some(resolved) = real_datasets(&site, Tier::Diverse) else {
        return;
    };
    let entries = Catalogue::load(None).unwrap().diverse;
    assert_eq!(resolved.datasets.len(), entries.len());
    for (dataset, entry) in resolved.datasets.iter().zip(entries) {
        let found = checksum(text_of_values(dataset).as_bytes());
        assert_eq!(found, entry.sha256, "{}", entry.name);
    }
}

#[test]
fn a_recipe_chooses_shifts_and_cuts() {
    for (read, text) in [
        (r#"column = "x""#, "1.5\n2.25\n-3\n4\n"),
        (r#"column = "2""#, "7\n8\n9\n"),
        (r#"column = "x", rows_with = "y""#, "1.5\n-3\n4\n"),
        (r#"column = "x", shift = 3, cut = true"#, "1500\n2250\n"),
        (
            r#"column = "1", options = ["--skip-lines", "3"]"#,
            "-3\n4\n",
        ),
    ] {
        let site = Site::new();
        let resolved = mirrored(&site, read, text).resolve().unwrap();
        assert_eq!(resolved.unavailable, []);
        assert_eq!(text_of_values(&resolved.datasets[0]), text);
    }
}

#[test]
fn other_values_than_the_catalogues_are_refused() {
    for (read, text, reason) in [
        (r#"column = "y""#, "7\n8\n10\n", "checksum of its values"),
        (r#"column = "y""#, "7\n8\n", "3 values, not 2"),
        (r#"column = "z""#, "", "no column"),
        (r#"column = "y", options = ["--x"]"#, "", "`options`"),
    ] {
        let site = Site::new();
        assert_unavailable(&mirrored(&site, read, text).resolve().unwrap(), "A", reason);
    }
}

#[test]
fn only_fetch_keeps_what_a_mirror_folder_gave() {
    let site = Site::new();
    let args = mirrored(&site, r#"column = "y""#, "7\n8\n9\n");
    let without_mirror = TierArgs {
        mirror: None,
        ..args.clone()
    };
    args.resolve().unwrap();
    assert_unavailable(&without_mirror.resolve().unwrap(), "A", "--offline");
    args.fetch().unwrap();
    assert_eq!(loaded(&without_mirror.resolve().unwrap()), [[7, 8, 9]]);
}

#[test]
fn only_the_origin_is_asked_for_a_files_original_name() {
    let mirror = Server::start(|_, _| response(404, "", b""));
    let origin = Server::start(|request, _| serve(request, TABLE));
    let site = Site::new();
    let args = TierArgs {
        mirror: Some(mirror.url.clone()),
        offline: false,
        ..diverse(&site, &origin.url, r#"column = "y""#, "7\n8\n9\n")
    };
    assert_eq!(loaded(&args.resolve().unwrap()), [[7, 8, 9]]);
    let paths = [mirror, origin].map(|server| server.requests().remove(0).path);
    assert_eq!(paths, ["/files/a.csv", "/files/first,%201"]);
}
