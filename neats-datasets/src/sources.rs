//! Finds the files of a source: in a mirror folder, in the cache, at a mirror URL or at their origin.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use indicatif::DecimalBytes;
use reqwest::Url;
use walkdir::WalkDir;

use super::catalogue::{Source, SourceFile};
use super::download;
use super::hosts::Hosts;
use super::storage::{Staged, Storage, sha256, size_of_file, with_suffix};
use neats_files::input::note;
use neats_files::usage::Usage;

/// Downloads from this size on are announced even where no progress bar can be drawn.
const LARGE_BYTES: u64 = 10_000_000;

pub struct Sources {
    pub folder: Option<PathBuf>,
    mirror_url: Option<Url>,
    pub offline: bool,
    downloads: PathBuf,
    hosts: Hosts,
    /// The outcome for each checksum so far, since datasets share files.
    known: HashMap<String, Result<PathBuf, String>>,
}

impl Sources {
    pub fn new(mirror: Option<&str>, offline: bool, storage: &Storage) -> Result<Self> {
        let mut folder = None;
        let mut mirror_url = None;
        match mirror {
            None | Some("") => {}
            Some(url) if url.contains("://") => {
                let url = Url::parse(url)
                    .map_err(|why| Usage(format!("--mirror is not a valid URL: {why}")))?;
                match url.scheme() {
                    "http" | "https" => mirror_url = Some(url),
                    "file" => folder = Some(url.to_file_path().unwrap_or(url.as_str().into())),
                    other => bail!(Usage(format!(
                        "--mirror takes a folder or an HTTP(S) URL, not `{other}://`"
                    ))),
                }
            }
            Some(path) => folder = Some(path::absolute(path)?),
        }
        if let Some(folder) = folder.as_ref().filter(|folder| !folder.is_dir()) {
            bail!("the mirror {} is not a folder", folder.display());
        }
        Ok(Self {
            folder,
            mirror_url,
            offline,
            downloads: storage.cache.join("downloads"),
            hosts: Hosts::default(),
            known: HashMap::new(),
        })
    }

    /// The members of an archive that the mirror folder holds unpacked, in path order.
    pub fn unpacked(&self, source: &Source) -> Option<Vec<PathBuf>> {
        let archive = source.archive.as_ref()?;
        let files = files_under(&self.folder.as_ref()?.join(&archive.unpacked), usize::MAX);
        let is_member = |path: &PathBuf| path.to_string_lossy().ends_with(&archive.members);
        Some(files.filter(is_member).collect::<Vec<_>>()).filter(|members| !members.is_empty())
    }

    /// How much [`Sources::files`] would have to download, going by sizes alone.
    pub fn bytes_to_download(&self, source: &Source) -> u64 {
        let remaining = |file: &SourceFile| {
            let mut copies = self.local_copies(file);
            if copies.any(|path| size_of_file(&path) == Some(file.bytes)) {
                return 0;
            }
            let held = size_of_file(&with_suffix(&self.cached(file), ".part"));
            file.bytes.saturating_sub(held.unwrap_or(0))
        };
        source.files.iter().map(remaining).sum()
    }

    /// The verified files of a source, in the catalogue's order.
    pub fn files(&mut self, source: &Source) -> Result<Vec<PathBuf>> {
        let path = |file: &SourceFile| {
            let outcome = match self.known.get(&file.sha256) {
                Some(known) => known.clone(),
                None => self.find(source, file).map_err(|why| format!("{why:#}")),
            };
            self.known.insert(file.sha256.clone(), outcome.clone());
            outcome.map_err(|why| anyhow!(why))
        };
        source.files.iter().map(path).collect()
    }

    /// Puts the verified `copy` of a file into the cache, unless that has one.
    pub fn keep(&self, file: &SourceFile, copy: &Path) -> Result<()> {
        let target = self.cached(file);
        if verify(&target, file).is_ok() {
            return Ok(());
        }
        let staged = Staged::new(&target)?;
        // `fs::copy` would also copy the permissions of a read-only mirror.
        File::create(&staged.part)
            .and_then(|mut part| io::copy(&mut File::open(copy)?, &mut part))
            .with_context(|| format!("cannot write {}", staged.part.display()))?;
        staged.commit()
    }

    fn cached(&self, file: &SourceFile) -> PathBuf {
        self.downloads.join(&file.sha256[..16]).join(&file.name)
    }

    fn local_copies(&self, file: &SourceFile) -> impl Iterator<Item = PathBuf> {
        let mirrored = self.folder.as_ref().map(|folder| folder.join(&file.name));
        let copies = mirrored.into_iter().chain([self.cached(file)]);
        copies.filter(|path| path.exists())
    }

    fn find(&mut self, source: &Source, file: &SourceFile) -> Result<PathBuf> {
        let mut problems = Vec::new();
        let mut found = self.local_copies(file).find(|path| {
            let record = |why| problems.push(format!("{}: {why}", path.display()));
            verify(path, file).map_err(record).is_ok()
        });
        let damaged = problems.len();
        if found.is_none() && self.offline {
            problems.push(match damaged {
                0 => "not in a mirror folder or the cache, and --offline forbids a download".into(),
                _ => "--offline forbids a download".into(),
            });
        } else if found.is_none() {
            let origin = Url::parse(&source.url).context("the catalogue's URL is not valid")?;
            let origin = (origin, file.original.as_ref().unwrap_or(&file.name));
            let mirror = self.mirror_url.clone().map(|url| (url, &file.name));
            let mut places = mirror.into_iter().chain([origin]);
            found = places.find_map(|(folder, name)| {
                let record = |why| problems.push(format!("{why:#}"));
                self.download(folder, name, file).map_err(record).ok()
            });
        }
        problems.dedup();
        let path = found.with_context(|| problems.join("; "))?;
        for problem in &problems[..damaged.min(problems.len())] {
            note!("Ignored {problem}");
        }
        Ok(path)
    }

    fn download(&mut self, mut url: Url, name: &str, file: &SourceFile) -> Result<PathBuf> {
        url.path_segments_mut()
            .map_err(|()| anyhow!("the catalogue's URL is not a folder"))?
            .pop_if_empty()
            .push(name);
        let target = self.cached(file);
        let staged = Staged::new(&target)?;
        if verify(&target, file).is_ok() {
            return Ok(target);
        }
        if file.bytes >= LARGE_BYTES {
            note!("Looking for {} ({})", file.name, DecimalBytes(file.bytes));
        }
        loop {
            let resumed = size_of_file(&staged.part).is_some_and(|held| held > 0);
            download::complete(&mut self.hosts, &url, &staged.part, file.bytes)?;
            let Err(problem) = verify(&staged.part, file) else {
                staged.commit()?;
                return Ok(target);
            };
            staged.discard();
            // What an earlier run left may be the damaged part, so that earns one fresh start.
            ensure!(
                resumed && !staged.part.exists(),
                "the download of {} was discarded: {problem}",
                file.name
            );
        }
    }
}

fn verify(path: &Path, file: &SourceFile) -> Result<()> {
    let opened = File::open(path)?;
    let bytes = opened.metadata()?.len();
    let expected = file.bytes;
    ensure!(
        bytes == expected,
        "it has {bytes} bytes, not {expected}, so its checksum cannot match"
    );
    let found = sha256(opened)?;
    let expected = &file.sha256;
    ensure!(
        found == *expected,
        "its SHA-256 checksum is {found}, not {expected}"
    );
    Ok(())
}

/// The files in a tree, in path order, without hidden ones such as the `._*` files of macOS.
pub fn files_under(root: &Path, depth: usize) -> impl Iterator<Item = PathBuf> + use<> {
    let walk = WalkDir::new(root).max_depth(depth).follow_links(true);
    walk.sort_by_file_name()
        .into_iter()
        .filter_entry(|e| e.depth() == 0 || !e.file_name().as_encoded_bytes().starts_with(b"."))
        .flatten()
        .filter(|entry| entry.file_type().is_file())
        .map(walkdir::DirEntry::into_path)
}
