mod diverse;
mod downloads;
mod full;
mod large;
mod sample;
mod user;

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::storage::sha256;
use super::{Resolved, Selection, Tier, TierArgs};

/// A folder with a cache, a mirror and a catalogue of its own, so that no test reaches the
/// addresses of the built-in one.
struct Site(TempDir);

impl Site {
    fn new() -> Self {
        let site = Self(TempDir::new().unwrap());
        fs::create_dir(site.path("mirror")).unwrap();
        site
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    }

    fn args(&self, catalogue: &str) -> TierArgs {
        TierArgs {
            cache: Some(self.path("cache")),
            catalogue: Some(self.write("datasets.toml", catalogue)),
            ..TierArgs::default()
        }
    }

    fn offline_args(&self, catalogue: &str) -> TierArgs {
        TierArgs {
            mirror: Some(text_of(&self.path("mirror"))),
            offline: true,
            ..self.args(catalogue)
        }
    }
}

/// A tier of the built-in catalogue, or `None` after a skip.
///
/// With a mirror the cache is an empty one, so that every series is read anew.
fn real_datasets(site: &Site, tier: Tier) -> Option<Resolved> {
    let mirror = testkit::data_setting("NEATS_MIRROR");
    let args = TierArgs {
        tier: Some(tier),
        offline: true,
        cache: match mirror {
            Some(_) => Some(site.path("cache")),
            None => testkit::data_setting("NEATS_CACHE"),
        },
        mirror: mirror.as_deref().map(text_of),
        ..TierArgs::default()
    };
    let resolved = args.resolve().unwrap();
    let absent = resolved.unavailable.iter().map(|u| (&*u.name, &*u.reason));
    testkit::has_datasets(&tier.to_string(), absent).then_some(resolved)
}

fn text_of(path: &Path) -> String {
    path.to_str().unwrap().to_owned()
}

fn words(values: &[i64]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

fn checksum(bytes: &[u8]) -> String {
    sha256(bytes).unwrap()
}

/// A dataset whose sample is `values`, at one digit, in the first column of `source`.
fn dataset_toml(name: &str, source: &str, values: &[i64]) -> String {
    format!(
        r#"[[dataset]]
        name = "{name}"
        description = ""
        credit = ""
        source = "{source}"
        read = {{ format = "text", column = 1 }}
        sample = {{ extent = "whole", values = {}, digits = 1, sha256 = "{}" }}
        "#,
        values.len(),
        checksum(&words(values)),
    )
}

fn source_toml(name: &str, url: &str, files: &[(&str, &[u8])]) -> String {
    let file = |&(name, bytes): &(&str, &[u8])| {
        let size = bytes.len();
        let sha256 = checksum(bytes);
        format!(r#"{{ name = "{name}", bytes = {size}, sha256 = "{sha256}" }}"#)
    };
    let files = Vec::from_iter(files.iter().map(file)).join(", ");
    format!("[source.{name}]\nurl = \"{url}\"\nfiles = [{files}]\n")
}

fn loaded(resolved: &Resolved) -> Vec<Vec<i64>> {
    assert_eq!(resolved.unavailable, []);
    resolved
        .datasets
        .iter()
        .map(|d| d.load().unwrap())
        .collect()
}

#[track_caller]
fn assert_unavailable(resolved: &Resolved, name: &str, reason: &str) {
    let found = resolved
        .unavailable
        .iter()
        .find(|u| u.name == name)
        .unwrap();
    assert!(found.reason.contains(reason), "{found:?}");
    assert!(found.remedy.contains("--mirror"), "{found:?}");
}

fn selection(from: TierArgs) -> Selection {
    Selection {
        from,
        ..Selection::default()
    }
}
