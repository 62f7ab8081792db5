use std::collections::HashMap;

use super::super::Dataset;
use super::super::catalogue::Catalogue;
use super::*;

const UNUSED_URL: &str = "http://127.0.0.1/";

fn built_in(tier: Tier) -> TierArgs {
    TierArgs {
        tier: Some(tier),
        offline: true,
        ..TierArgs::default()
    }
}

#[test]
fn the_catalogue_has_the_papers_series() {
    let total = |tier| -> (usize, usize) {
        let infos = built_in(tier).describe().unwrap();
        (infos.len(), infos.iter().map(|info| info.values).sum())
    };
    assert_eq!(total(Tier::Sample), (16, 2_179_538));
    assert_eq!(total(Tier::Full), (16, 1_482_981_623));
}

#[test]
fn each_series_matches_its_reference_hash() {
    let site = Site::new();
    let Some(resolved) = real_datasets(&site, Tier::Sample) else {
        return;
    };
    let catalogue = Catalogue::load(None).unwrap();
    let entries = catalogue.datasets.iter();
    let hashes: HashMap<_, _> = entries.map(|e| (&e.name, &e.sample.sha256)).collect();
    assert!(resolved.datasets.len() >= 14);
    for dataset in &resolved.datasets {
        let name = &dataset.info.name;
        let values = dataset.load().unwrap();
        assert_eq!(&checksum(&words(&values)), hashes[name], "{name}");
    }
}

#[test]
fn synthetic_series_never_change() {
    let series = loaded(&built_in(Tier::Synthetic).resolve().unwrap());
    assert_eq!(
        checksum(&words(&series.concat())),
        "daaa6f7037cca8f8aa358fb5520cd1311d016113eb0af694ae6b2c66184d9ffa"
    );
}

#[test]
fn text_is_rounded_half_to_even_without_floats() {
    let text = b"0.25\n0.35\n-0.25\n0.2500000000000000000001\n900719925474099.3\n1e1\n";
    let values = [2, 4, -2, 3, 9_007_199_254_740_993, 100];
    let site = Site::new();
    site.write("mirror/a.csv", text);
    let catalogue =
        dataset_toml("A", "a", &values) + &source_toml("a", UNUSED_URL, &[("a.csv", text)]);
    let resolved = site.offline_args(&catalogue).resolve().unwrap();

    // As a child process gets it.
    let json = serde_json::to_string(&resolved.datasets[0]).unwrap();
    let dataset: Dataset = serde_json::from_str(&json).unwrap();
    let mut series = dataset.load().unwrap();
    assert_eq!(series, values);
    dataset.to_float_bits(&mut series);
    let floats = [
        0.2,
        0.4,
        -0.2,
        0.3,
        "900719925474099.3".parse().unwrap(),
        10.0,
    ];
    assert_eq!(bytemuck::cast_slice::<i64, f64>(&series), floats);
}

#[test]
fn only_fetch_keeps_what_a_mirror_folder_gave() {
    let site = Site::new();
    let file = site.write("mirror/a.csv", "7");
    let catalogue =
        dataset_toml("A", "a", &[70]) + &source_toml("a", UNUSED_URL, &[("a.csv", b"7")]);
    let args = site.offline_args(&catalogue);
    assert_eq!(loaded(&args.resolve().unwrap()), [[70]]);
    fs::write(&file, "8").unwrap();
    assert_unavailable(&args.resolve().unwrap(), "A", "checksum");

    fs::write(&file, "7").unwrap();
    args.fetch().unwrap();
    let without_mirror = TierArgs {
        mirror: None,
        ..args.clone()
    };
    assert_eq!(loaded(&without_mirror.resolve().unwrap()), [[70]]);

    // A damaged cache is noticed, and mended where the source is at hand.
    let cached = fs::read_dir(site.path("cache/sample")).unwrap().flatten();
    let mut cached = cached.map(|entry| entry.path());
    fs::write(
        cached.find(|path| text_of(path).ends_with(".i64")).unwrap(),
        words(&[71]),
    )
    .unwrap();
    assert_unavailable(&without_mirror.resolve().unwrap(), "A", "--offline");
    assert_eq!(loaded(&args.fetch().unwrap()), [[70]]);
}

#[test]
fn a_series_that_misses_its_hash_is_refused() {
    let site = Site::new();
    site.write("mirror/a.csv", "7");
    let catalogue =
        dataset_toml("A", "a", &[71]) + &source_toml("a", UNUSED_URL, &[("a.csv", b"7")]);
    let resolved = site.offline_args(&catalogue).resolve().unwrap();
    assert_unavailable(&resolved, "A", "checksum of its values");
}

#[test]
fn mistakes_in_options_and_catalogues_are_named() {
    let site = Site::new();
    let error = |args: TierArgs| format!("{:#}", args.resolve().unwrap_err());
    let catalogue =
        |file| dataset_toml("A", "a", &[]) + &source_toml("a", UNUSED_URL, &[(file, b"")]);
    assert!(error(site.offline_args(&catalogue("../a"))).contains("not a plain file name"));

    let args = site.offline_args(&catalogue("a"));
    let datasets = vec!["Z".to_owned()];
    assert!(
        error(TierArgs {
            datasets,
            ..args.clone()
        })
        .contains("the choices are A")
    );
    let mirror = Some(text_of(&site.path("absent")));
    assert!(error(TierArgs { mirror, ..args }).contains("is not a folder"));
}
