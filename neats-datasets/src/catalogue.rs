//! The contents of `datasets.toml`.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::dataset::Extent;

const BUILT_IN: &str = include_str!(concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/",
    env!("NEATS_BUILD_CATALOGUE")
));

/// The most fractional digits that leave an `i64` room for a whole part.
const MAX_DIGITS: u32 = 18;

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Catalogue {
    /// The source whose archive holds the full tier's `.bin` files.
    bundle: Option<String>,
    #[serde(rename = "dataset", default)]
    pub datasets: Vec<Entry>,
    #[serde(default)]
    pub diverse: Vec<DiverseEntry>,
    #[serde(rename = "source")]
    sources: BTreeMap<String, Source>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub name: String,
    pub description: String,
    pub credit: String,
    #[serde(default)]
    pub may_plot: bool,
    pub source: String,
    pub read: Recipe,
    pub sample: Sample,
    pub full: Option<Full>,
}

/// The first `values` values of the source.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sample {
    pub extent: Extent,
    pub values: usize,
    pub digits: u32,
    /// Of the scaled values, as little-endian `i64`s.
    pub sha256: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Full {
    pub values: usize,
    pub digits: u32,
    /// What the paper's authors call the file.
    pub file: String,
    /// Whether the sample's source, read to its end, gives the same series.
    #[serde(default)]
    pub in_source: bool,
}

/// How to read each file of a source.
#[derive(Debug, Deserialize)]
#[serde(tag = "format", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Recipe {
    /// Comma-separated decimals, where an empty cell is a missing value.
    Text {
        #[serde(default)]
        skip_lines: usize,
        column: Column,
    },
    /// The first channel of interleaved little-endian `i16`s that are already scaled.
    ScaledI16 {
        skip_bytes: usize,
        channels: NonZeroUsize,
    },
    /// Little-endian `f64`s, where one value may mark the missing ones.
    F64 { missing: Option<f64> },
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
pub enum Column {
    Position(NonZeroUsize),
    /// A name in the header row.
    Name(String),
}

/// A series of the diverse tier: one column of a source with one file.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DiverseEntry {
    pub name: String,
    pub kind: String,
    pub description: String,
    pub credit: String,
    pub source: String,
    pub read: ColumnRecipe,
    pub values: usize,
    /// Of the values as the shortest plain decimals, each followed by a line feed.
    pub sha256: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ColumnRecipe {
    /// As `--column` takes it.
    pub column: String,
    /// The words of any command-line options for reading the file.
    #[serde(default)]
    pub options: Vec<String>,
    /// Another column: rows where it is missing are left out.
    pub rows_with: Option<String>,
    /// The values are multiplied by 10^shift.
    #[serde(default)]
    pub shift: i8,
    /// Whether the column goes on beyond the series.
    #[serde(default)]
    pub cut: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Source {
    /// The folder that holds the files.
    pub url: String,
    pub files: Vec<SourceFile>,
    /// Present if the files are the parts of a zip archive.
    pub archive: Option<Members>,
    /// A page where a person can get the same data.
    pub by_hand: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SourceFile {
    /// In a mirror and in the cache.
    pub name: String,
    /// Its name at the source's address, where that differs.
    pub original: Option<String>,
    pub bytes: u64,
    pub sha256: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Members {
    /// How the names of the members to read end.
    pub members: String,
    /// The folder of a mirror that may hold the members instead.
    pub unpacked: String,
}

impl Catalogue {
    /// Reads the catalogue at `path`, or else the built-in one.
    pub fn load(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else {
            return Self::parse(BUILT_IN);
        };
        let parsed = fs::read_to_string(path).map(|text| Self::parse(&text));
        let context = || format!("cannot read the catalogue {}", path.display());
        parsed.with_context(context)?.with_context(context)
    }

    fn parse(text: &str) -> Result<Self> {
        let catalogue: Self = toml::from_str(text)?;
        let mut names = HashSet::new();
        let papers = catalogue.datasets.iter();
        let papers = papers.map(|entry| (&entry.name, &entry.sample.sha256, &entry.source));
        let diverse = catalogue.diverse.iter();
        let all = papers.chain(diverse.map(|entry| (&entry.name, &entry.sha256, &entry.source)));
        for (name, sha256, _) in all.clone() {
            ensure!(names.insert(name.to_lowercase()), "`{name}` appears twice");
            ensure_file_name(name)?;
            ensure_sha256(sha256)?;
        }
        for entry in &catalogue.datasets {
            let name = &entry.name;
            let digits = entry.full.as_ref().map_or(0, |full| full.digits);
            ensure!(
                digits.max(entry.sample.digits) <= MAX_DIGITS,
                "`{name}` has more than {MAX_DIGITS} digits"
            );
        }
        let used = all.map(|(_, _, source)| source);
        for name in used.chain(&catalogue.bundle) {
            let source = catalogue.sources.get(name);
            let source = source.with_context(|| format!("there is no [source.{name}]"))?;
            ensure!(!source.files.is_empty(), "[source.{name}] has no files");
            for file in &source.files {
                ensure_file_name(&file.name)?;
                ensure_sha256(&file.sha256)?;
            }
        }
        for DiverseEntry { name, source, .. } in &catalogue.diverse {
            let files = catalogue.source(source).files.len();
            ensure!(files == 1, "the source of `{name}` must have one file");
        }
        Ok(catalogue)
    }

    /// For the name that an entry gives.
    pub fn source(&self, name: &str) -> &Source {
        &self.sources[name]
    }

    pub fn bundle(&self) -> Option<&Source> {
        self.bundle.as_ref().map(|name| &self.sources[name])
    }
}

impl Entry {
    /// Whether the last part of `path` is the authors' name for the full series, or its id.
    pub fn names_full_file(&self, path: &str) -> bool {
        let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        let by_authors = |full: &Full| full.file.eq_ignore_ascii_case(name);
        self.full.as_ref().is_some_and(by_authors)
            || name.eq_ignore_ascii_case(&format!("{}.bin", self.name))
    }
}

/// Names become paths in the cache, so they must not lead out of it.
fn ensure_file_name(name: &str) -> Result<()> {
    ensure!(
        Path::new(name).file_name().is_some_and(|last| last == name),
        "`{name}` is not a plain file name"
    );
    Ok(())
}

fn ensure_sha256(text: &str) -> Result<()> {
    ensure!(
        text.len() == 64 && text.bytes().all(|b| matches!(b, b'0'..=b'9' | b'a'..=b'f')),
        "`{text}` is not a SHA-256 checksum in lower-case hexadecimal"
    );
    Ok(())
}
