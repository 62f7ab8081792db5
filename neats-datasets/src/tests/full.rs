use std::process::Command;

use rand::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use testkit::server::{Server, serve};

use super::super::archive::Archive;
use super::*;

const UNUSED_URL: &str = "http://127.0.0.1/";
/// Random values, so that each series spans more than one 64 KB part.
const LENGTHS: [usize; 3] = [20_000, 9_000, 12_345];

fn series() -> Vec<Vec<i64>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut series = |&length| (0..length).map(|_| random.next_u64() as i64).collect();
    LENGTHS.iter().map(&mut series).collect()
}

/// One file in each layout, under both kinds of name, and some that must be passed over.
fn write_bins(site: &Site, folder: &str) {
    let series = series();
    let headers: [&[i64]; 3] = [&[20_000, 1], &[9_000], &[]];
    let names = ["long/a-authors.bin", "B.bin", "deep/er/c.BIN"];
    for ((name, header), values) in names.iter().zip(headers).zip(&series) {
        site.write(
            &format!("{folder}/{name}"),
            words(&[header, values].concat()),
        );
    }
    site.write(&format!("{folder}/._B.bin"), "metadata");
    site.write(&format!("{folder}/A.bin"), words(&[1, 2, 3]));
}

fn full_toml(name: &str, values: usize, more: &str) -> String {
    let file = format!("{}-authors.bin", name.to_lowercase());
    format!("full = {{ values = {values}, digits = 1, file = \"{file}\"{more} }}\n")
}

fn catalogue(url: &str, parts: &[(String, Vec<u8>)]) -> String {
    let dataset = |(name, values)| dataset_toml(name, "all", &[]) + &full_toml(name, values, "");
    let datasets: String = ["A", "B", "C"]
        .into_iter()
        .zip(LENGTHS)
        .map(dataset)
        .collect();
    let parts = Vec::from_iter(parts.iter().map(|(name, bytes)| (&name[..], &bytes[..])));
    format!(
        "bundle = \"all\"\n{datasets}{}",
        source_toml("all", url, &parts)
    )
}

fn full(args: TierArgs) -> TierArgs {
    TierArgs {
        tier: Some(Tier::Full),
        ..args
    }
}

/// Zips the site's `tree` into its mirror, and gives the parts in order.
fn zip(site: &Site, options: &[&str]) -> Option<Vec<(String, Vec<u8>)>> {
    let mut zip = Command::new(testkit::program(&["zip"])?);
    zip.current_dir(site.path("tree")).args(options);
    let status = zip.args(["-qr", "../mirror/all.zip", "."]).status();
    assert!(status.unwrap().success());
    let part = |entry: fs::DirEntry| {
        (
            entry.file_name().into_string().unwrap(),
            fs::read(entry.path()).unwrap(),
        )
    };
    let mut parts = Vec::from_iter(
        fs::read_dir(site.path("mirror"))
            .unwrap()
            .flatten()
            .map(part),
    );
    parts.sort();
    Some(parts)
}

#[test]
fn split_archives_give_every_series() {
    // Deflated, stored, zip64, and in one part with data descriptors.
    let split = |more| vec!["-s", "64k", more];
    for options in [split("-6"), split("-0"), split("-fz"), vec!["-fd"]] {
        let site = Site::new();
        write_bins(&site, "tree");
        let Some(parts) = zip(&site, &options) else {
            return;
        };
        assert_eq!(parts.len() > 4, options[0] == "-s");
        let args = full(site.offline_args(&catalogue(UNUSED_URL, &parts)));
        assert!(loaded(&args.resolve().unwrap()) == series(), "{options:?}");
    }
}

#[test]
fn the_bundle_is_downloaded_once_and_its_series_are_cached() {
    let site = Site::new();
    write_bins(&site, "tree");
    let Some(parts) = zip(&site, &["-s", "64k"]) else {
        return;
    };
    let served = parts.clone();
    let server = Server::start(move |request, _| {
        let part = served.iter().find(|(name, _)| request.path.ends_with(name));
        serve(request, &part.unwrap().1)
    });
    let args = full(site.args(&catalogue(&server.url, &parts)));
    assert!(loaded(&args.fetch().unwrap()) == series());
    fs::remove_dir_all(site.path("cache/downloads")).unwrap();
    assert!(loaded(&args.resolve().unwrap()) == series());
    assert_eq!(server.requests().len(), parts.len());
}

#[test]
fn a_damaged_member_fails_its_crc() {
    let site = Site::new();
    site.write("tree/a", "the contents");
    let Some(mut parts) = zip(&site, &["-0"]) else {
        return;
    };
    let bytes = &mut parts[0].1;
    let at = bytes
        .windows(8)
        .position(|window| window == b"contents")
        .unwrap();
    bytes[at] ^= 1;
    let archive = Archive::open(vec![site.write("damaged.zip", &bytes)]).unwrap();
    let read = archive.read(&archive.members[0], |member| Ok(sha256(member)?));
    assert!(format!("{:#}", read.unwrap_err()).contains("checksum"));
    assert!(Archive::open(vec![site.write("cut.zip", &bytes[..bytes.len() - 1])]).is_err());
}

#[test]
fn the_authors_files_are_used_in_place_and_confirmed_by_count() {
    let site = Site::new();
    write_bins(&site, "mirror");
    let args = full(site.offline_args(&catalogue(UNUSED_URL, &[("all.zip".into(), vec![0])])));
    assert!(loaded(&args.resolve().unwrap()) == series());
    assert!(!site.path("cache/full").exists());

    site.write("mirror/B.bin", words(&[5; 10]));
    let resolved = args.resolve().unwrap();
    assert_unavailable(&resolved, "B", "holds 10 values, not 9000");
    assert_eq!(resolved.datasets.len(), 2);
}

#[test]
fn trajectories_come_from_their_zip_or_its_tree_in_both_tiers() {
    let site = Site::new();
    let files = [
        ("010/b", "4\r\n"),
        ("002/b", "2\r\n3\r\n"),
        ("002/a", "1\r\n"),
    ];
    for root in ["tree/Geolife 1.3/Data", "unpacked/tracks"] {
        for (name, rows) in files {
            site.write(&format!("{root}/{name}.plt"), rows);
        }
        site.write(&format!("{root}/002/labels.txt"), "no numbers");
    }
    let Some(parts) = zip(&site, &[]) else { return };
    let catalogue = dataset_toml("G", "g", &[10, 20])
        + &full_toml("G", 4, ", in_source = true")
        + &source_toml("g", UNUSED_URL, &[("all.zip", &parts[0].1)])
        + "archive = { members = \".plt\", unpacked = \"tracks\" }";
    for mirror in ["mirror", "unpacked"] {
        let args = TierArgs {
            mirror: Some(text_of(&site.path(mirror))),
            cache: Some(site.path("cache").join(mirror)),
            ..site.offline_args(&catalogue)
        };
        assert_eq!(loaded(&args.resolve().unwrap()), [[10, 20]]);
        assert_eq!(loaded(&full(args).resolve().unwrap()), [[10, 20, 30, 40]]);
    }
}

#[test]
fn too_little_disk_is_refused_before_any_download() {
    let server = Server::start(|request, _| serve(request, b""));
    let catalogue = catalogue(&server.url, &[("all.zip".into(), vec![0])]);
    let catalogue = catalogue.replace("values = 9000", "values = 1_000_000_000_000_000_000");
    let site = Site::new();
    let error = full(site.args(&catalogue)).fetch();
    assert!(error.unwrap_err().to_string().contains("not enough disk"));
    assert_eq!(server.requests(), []);
}

#[test]
fn too_little_memory_stops_measuring_but_not_fetching() {
    use super::super::tier::Purpose;
    let mut needs = super::super::needs::Needs::default();
    needs.add_measurement(1 << 50);
    let check = |purpose| needs.check(Tier::Full, Path::new("."), purpose);
    assert!(
        check(Purpose::Measure)
            .unwrap_err()
            .to_string()
            .contains("not enough memory")
    );
    assert!(check(Purpose::Keep).is_ok());
}
