//! Where files are kept: a cache that lasts, and a scratch folder that goes with the run.

use std::cell::OnceCell;
use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read};
use std::path::{self, Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use neats_files::input::note;

const OWNER_LOCK: &str = "owner.lock";
/// A scratch folder younger than this may be about to be locked by its owner.
const SWEEP_AGE: Duration = Duration::from_secs(10);

#[derive(Debug)]
pub struct Storage {
    pub cache: PathBuf,
    /// The lock comes first so that it is closed before its folder is removed.
    scratch: OnceCell<(File, TempDir)>,
}

impl Storage {
    pub fn new(cache: Option<PathBuf>) -> Self {
        let default = || dirs::cache_dir().unwrap_or_else(std::env::temp_dir);
        let cache = cache.unwrap_or_else(|| default().join("neats"));
        Self {
            cache: path::absolute(&cache).unwrap_or(cache),
            scratch: OnceCell::new(),
        }
    }

    /// A folder for this run alone: in the cache, as the temporary folder is often held in memory,
    /// unless the cache is read-only.
    pub fn scratch(&self) -> Result<&Path> {
        if let Some((_, folder)) = self.scratch.get() {
            return Ok(folder.path());
        }
        let parent = self.cache.join("scratch");
        sweep(&parent);
        let folder = fs::create_dir_all(&parent)
            .and_then(|()| TempDir::new_in(&parent))
            .or_else(|_| TempDir::with_prefix("neats-"))
            .with_context(|| format!("cannot write to {}; choose a --cache", parent.display()))?;
        let lock = acquire(&folder.path().join(OWNER_LOCK))?;
        Ok(self.scratch.get_or_init(|| (lock, folder)).1.path())
    }
}

/// Removes the scratch folders of runs that were killed.
fn sweep(parent: &Path) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        let Ok(lock) = File::open(entry.path().join(OWNER_LOCK)) else {
            continue;
        };
        let made = lock.metadata().and_then(|metadata| metadata.modified());
        let old = made.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > SWEEP_AGE));
        if old && lock.try_lock().is_ok() {
            // Another run may be sweeping the same folder.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

fn acquire(path: &Path) -> Result<File> {
    // Windows may refuse to truncate a file that another process has locked.
    let mut options = File::options();
    let opened = options.write(true).create(true).truncate(false).open(path);
    let lock = opened.with_context(|| format!("cannot write {}", path.display()))?;
    // Any other error means a file system without locks, where we go on unprotected.
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        note!("Waiting for another run to release {}", path.display());
        lock.lock()?;
    }
    Ok(lock)
}

/// The sole right to create a file, which gets its name only once it is complete. Shards of one
/// run share a cache, so the holder must check whether another has made the file meanwhile.
pub struct Staged {
    /// The file to write.
    pub part: PathBuf,
    target: PathBuf,
    _lock: File,
}

impl Staged {
    pub fn new(target: &Path) -> Result<Self> {
        if let Some(folder) = target.parent() {
            fs::create_dir_all(folder)
                .with_context(|| format!("cannot create {}", folder.display()))?;
        }
        Ok(Self {
            _lock: acquire(&with_suffix(target, ".lock"))?,
            part: with_suffix(target, ".part"),
            target: target.to_owned(),
        })
    }

    pub fn commit(&self) -> Result<()> {
        let part = File::options().write(true).open(&self.part);
        part.and_then(|part| part.sync_all())
            .and_then(|()| fs::rename(&self.part, &self.target))
            .with_context(|| format!("cannot write {}", self.target.display()))
    }

    pub fn discard(&self) {
        // There may be nothing to remove.
        let _ = fs::remove_file(&self.part);
    }
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(path);
    name.push(suffix);
    name.into()
}

/// The size of a file, or `None` if there is no such file.
pub fn size_of_file(path: &Path) -> Option<u64> {
    let metadata = fs::metadata(path).ok()?;
    metadata.is_file().then_some(metadata.len())
}

pub fn sha256(mut reader: impl Read) -> io::Result<String> {
    let mut hasher = Sha256::new();
    io::copy(&mut reader, &mut hasher)?;
    Ok(format!("{:x}", hasher.finalize()))
}

pub fn check_values(found: &str, expected: &str) -> Result<()> {
    ensure!(
        found == expected,
        "the SHA-256 checksum of its values is {found}, not {expected}"
    );
    Ok(())
}
