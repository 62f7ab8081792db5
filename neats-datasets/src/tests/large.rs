use super::super::Extent;
use super::*;

fn large(site: &Site, length: usize) -> TierArgs {
    let source = source_toml("a", "http://127.0.0.1/", &[("a.csv", b"1\n2\n3\n")]);
    TierArgs {
        tier: Some(Tier::Large),
        length: length.try_into().ok(),
        ..site.offline_args(&(dataset_toml("ECG", "a", &[10, 20, 30]) + &source))
    }
}

#[test]
fn the_excerpt_repeats_and_the_generated_series_goes_on() {
    let site = Site::new();
    site.write("mirror/a.csv", "1\n2\n3\n");
    let resolved = large(&site, 200_000).resolve().unwrap();
    let extents = resolved.datasets.iter().map(|d| d.info.extent);
    assert!(extents.eq([Extent::Repeated, Extent::Synthetic]));
    let [repeated, generated] = &loaded(&resolved)[..] else {
        panic!()
    };
    let expected = [10, 20, 30].iter().cycle().take(200_000);
    assert!(repeated.iter().eq(expected));
    let short = super::super::synthetic::generate("syn-seasonal", 100_000).unwrap();
    let (first, second) = generated.split_at(100_000);
    assert!(first == short && second != short && second.len() == 100_000);
}

#[test]
fn without_the_excerpt_the_generated_series_remains() {
    let site = Site::new();
    let resolved = large(&site, 0).fetch().unwrap();
    assert_unavailable(&resolved, "ECG-repeated", "--offline");
    let info = &resolved.datasets[0].info;
    assert_eq!(
        (&*info.name, info.values),
        ("syn-seasonal-long", 100_000_000)
    );
}

#[test]
fn a_length_that_cannot_apply_is_refused() {
    let site = Site::new();
    let error = |args: TierArgs| args.resolve().unwrap_err().to_string();
    let sample = TierArgs {
        tier: Some(Tier::Sample),
        ..large(&site, 5)
    };
    assert!(error(sample).contains("--tier large only"));
    if cfg!(target_os = "linux") {
        assert!(error(large(&site, usize::MAX)).contains("--length"));
    }
}
