//! Makes each series of the catalogue available as a file of integers.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::ptr;

use anyhow::{Context, Result, anyhow, ensure};

use super::archive::Archive;
use super::catalogue::{Catalogue, Entry, Source};
use super::dataset::{Dataset, Info, Location};
use super::diverse;
use super::needs::Needs;
use super::recipe::Extractor;
use super::series::{Origin, Series};
use super::sources::{Sources, files_under};
use super::storage::{Staged, Storage, check_values, sha256, size_of_file, with_suffix};
use super::tier::{Purpose, Tier};
use neats_files::input::{bin_header_bytes, note};

/// How deep in a mirror folder the authors' files are looked for.
const MIRROR_DEPTH: usize = 4;
/// Beside a cached series, the file that says how many missing values it leaves out.
const DROPPED_SUFFIX: &str = ".dropped";

pub struct Provider<'a> {
    catalogue: &'a Catalogue,
    sources: Sources,
    storage: &'a Storage,
    tier: Tier,
    purpose: Purpose,
    /// The files of the mirror folder, where the authors' may be.
    mirrored: Vec<PathBuf>,
}

/// One way to get a series.
enum Route<'a> {
    /// A `.bin` file that is used where it lies.
    InPlace(PathBuf),
    /// The members of the source's archive, unpacked in the mirror folder.
    Unpacked(Vec<PathBuf>),
    Source(&'a Source),
    Bundle(&'a Source),
}

impl<'a> Provider<'a> {
    pub fn new(
        catalogue: &'a Catalogue,
        sources: Sources,
        storage: &'a Storage,
        tier: Tier,
        purpose: Purpose,
    ) -> Self {
        let folder = sources.folder.as_ref().filter(|_| tier == Tier::Full);
        let mirrored = folder.iter().flat_map(|f| files_under(f, MIRROR_DEPTH));
        Self {
            catalogue,
            mirrored: mirrored.collect(),
            sources,
            storage,
            // The large tier repeats a series of the sample.
            tier: if tier == Tier::Large {
                Tier::Sample
            } else {
                tier
            },
            purpose,
        }
    }

    /// States what the full tier needs, and refuses if the machine falls short.
    pub fn check_needs(&self, wanted: &[Series]) -> Result<()> {
        let cache = &self.storage.cache;
        let needs = self.needs(wanted, self.sources.offline);
        let online = self.needs(wanted, false);
        if needs != online {
            online.state("Without --offline, the full tier would need", cache);
        }
        if needs != Needs::default() {
            needs.check(self.tier, cache, self.purpose)?;
        }
        Ok(())
    }

    pub fn provide(&mut self, Series { info, origin }: &Series) -> Result<Dataset> {
        let location = match origin {
            Origin::Generated(shape) => Location::Generated(shape.name.into()),
            Origin::Repeated(part) => Location::Repeated(self.provide(part)?.into()),
            Origin::Paper(entry) => return self.obtain(entry, info),
            Origin::Diverse(entry) => {
                let source = self.catalogue.source(&entry.source);
                let file = &self.sources.files(source)?[0];
                let dataset = diverse::read(entry, info.clone(), file, self.storage)?;
                if self.purpose == Purpose::Keep {
                    self.sources.keep(&source.files[0], file)?;
                }
                return Ok(dataset);
            }
        };
        Ok(Dataset::new(info.clone(), location))
    }

    /// What getting each series by its first route would take.
    fn needs(&self, wanted: &[Series], offline: bool) -> Needs {
        let mut needs = Needs::default();
        let mut counted: Vec<&Source> = Vec::new();
        for Series { info, origin } in wanted {
            if let Origin::Paper(entry) = origin
                && !self.cached(entry, info).exists()
            {
                match self.routes(entry, info).first() {
                    None => continue,
                    Some(Route::InPlace(_)) => {}
                    Some(Route::Unpacked(_)) => needs.add_series(info.values),
                    Some(&(Route::Source(source) | Route::Bundle(source))) => {
                        let download = self.sources.bytes_to_download(source);
                        if download > 0 && offline {
                            continue;
                        }
                        if !counted.iter().any(|&other| ptr::eq(other, source)) {
                            counted.push(source);
                            needs.add_download(download);
                        }
                        needs.add_series(info.values);
                    }
                }
            }
            needs.add_measurement(info.values);
        }
        needs
    }

    /// The ways to get a series, those that need no download first.
    fn routes(&self, entry: &Entry, info: &Info) -> Vec<Route<'a>> {
        let mut routes = Vec::new();
        let full = entry.full.as_ref().filter(|_| self.tier == Tier::Full);
        if full.is_some() {
            let files = self.mirrored.iter();
            let named = files.filter(|path| entry.names_full_file(&path.to_string_lossy()));
            routes.extend(named.cloned().map(Route::InPlace));
            routes.extend(self.catalogue.bundle().map(Route::Bundle));
        }
        if full.is_none_or(|full| full.in_source) {
            let source = self.catalogue.source(&entry.source);
            routes.extend(self.sources.unpacked(source).map(Route::Unpacked));
            routes.push(Route::Source(source));
        }
        routes.sort_by_cached_key(|route| match route {
            Route::InPlace(path) => open_bin(path, info).is_err(),
            Route::Unpacked(_) => false,
            Route::Source(source) | Route::Bundle(source) => {
                self.sources.bytes_to_download(source) > 0
            }
        });
        routes
    }

    fn cached(&self, entry: &Entry, info: &Info) -> PathBuf {
        let version = match self.tier {
            Tier::Full => &format!("{}-{}", info.values, info.digits.unwrap_or(0)),
            _ => &entry.sample.sha256[..16],
        };
        let folder = self.storage.cache.join(self.tier.to_string());
        folder.join(format!("{}-{version}.i64", entry.name))
    }

    fn obtain(&mut self, entry: &Entry, info: &Info) -> Result<Dataset> {
        let mut target = self.cached(entry, info);
        if let Ok(dataset) = self.open(entry, info, &target) {
            return Ok(dataset);
        }
        // A sample is quick to read again, so using a mirror folder leaves nothing behind.
        let from_folder = self.sources.folder.is_some();
        if from_folder && self.tier == Tier::Sample && self.purpose == Purpose::Measure {
            target = self.storage.scratch()?.join(format!("{}.i64", entry.name));
        }
        let mut problems = Vec::new();
        for route in self.routes(entry, info) {
            match self.follow(&route, entry, info, &target) {
                Ok(dataset) => return Ok(dataset),
                Err(problem) => problems.push(format!("{problem:#}")),
            }
        }
        problems.dedup();
        ensure!(!problems.is_empty(), "its file is not in a mirror folder");
        Err(anyhow!(problems.join("; ")))
    }

    fn follow(&mut self, route: &Route, entry: &Entry, info: &Info, to: &Path) -> Result<Dataset> {
        let files = match route {
            Route::InPlace(path) => return open_bin(path, info),
            Route::Unpacked(files) => files.clone(),
            Route::Source(source) | Route::Bundle(source) => self.sources.files(source)?,
        };
        let staged = Staged::new(to)?;
        if let Ok(dataset) = self.open(entry, info, to) {
            return Ok(dataset);
        }
        if self.tier == Tier::Full {
            note!("Unpacking {}", entry.name);
        }
        let written = self.write(route, files, entry, info, &staged.part);
        let dropped = written.inspect_err(|_| staged.discard())?;
        fs::write(with_suffix(to, DROPPED_SUFFIX), dropped.to_string())?;
        staged.commit()?;
        self.open(entry, info, to)
    }

    /// Writes and verifies the series, and says how many missing values it leaves out.
    fn write(
        &self,
        route: &Route,
        files: Vec<PathBuf>,
        entry: &Entry,
        info: &Info,
        path: &Path,
    ) -> Result<usize> {
        let cannot_write = || format!("cannot write {}", path.display());
        let mut out = BufWriter::new(File::create(path).with_context(cannot_write)?);
        let limit = match self.tier {
            Tier::Full => usize::MAX,
            _ => info.values,
        };
        let mut extractor = Extractor::new(&entry.read, info.digits.unwrap_or(0), limit, &mut out);
        match route {
            Route::Bundle(_) => {
                copy_from_bundle(&Archive::open(files)?, entry, info, &mut out)?;
                return out.flush().map(|()| 0).with_context(cannot_write);
            }
            Route::Source(Source {
                archive: Some(archive),
                ..
            }) => extractor.read_members(&Archive::open(files)?, &archive.members)?,
            _ => extractor.read_files(&files)?,
        }
        let values = extractor.values;
        let dropped = extractor.dropped;
        out.flush().with_context(cannot_write)?;
        ensure!(
            values == info.values,
            "its source files hold {values} values, not {}",
            info.values
        );
        self.verify(entry, info, path)?;
        Ok(dropped)
    }

    /// The full tier's series have no published checksums, only counts.
    fn verify(&self, entry: &Entry, info: &Info, path: &Path) -> Result<()> {
        let size = size_of_file(path).map(u128::from);
        ensure!(size == Some(8 * info.values as u128), "it is incomplete");
        if self.tier == Tier::Sample {
            check_values(&sha256(File::open(path)?)?, &entry.sample.sha256)?;
        }
        Ok(())
    }

    fn open(&self, entry: &Entry, info: &Info, path: &Path) -> Result<Dataset> {
        self.verify(entry, info, path)?;
        let info = Info {
            dropped: fs::read_to_string(with_suffix(path, DROPPED_SUFFIX))?.parse()?,
            ..info.clone()
        };
        let path = path.to_owned();
        Ok(Dataset::new(info, Location::File { path, offset: 0 }))
    }

    /// What a user can do when `series` cannot be had.
    pub fn remedy(&self, series: &Series) -> String {
        let source = match &series.origin {
            Origin::Repeated(part) => return self.remedy(part),
            Origin::Paper(entry) => Some(self.catalogue.source(&entry.source)),
            _ => None,
        };
        let archive = source.and_then(|source| Some((&source.files[0], source.archive.as_ref()?)));
        let page = self.catalogue.bundle().and_then(|all| all.by_hand.as_ref());
        let files = match (self.tier, page, archive) {
            (Tier::Full, Some(page), _) => format!("the authors' .bin files from {page}"),
            (Tier::Full, None, _) => "the authors' .bin files".to_owned(),
            (_, _, Some((file, zip))) => {
                format!("`{}` (or its contents, as `{}/`)", file.name, zip.unpacked)
            }
            _ => "the files that datasets.toml lists".to_owned(),
        };
        let retry = match self.sources.offline {
            true => "Run without --offline",
            false => "Try again with a working connection",
        };
        format!("{retry}, or put {files} in a folder and pass it as --mirror")
    }
}

fn open_bin(path: &Path, info: &Info) -> Result<Dataset> {
    let context = || path.display().to_string();
    let file = File::open(path).with_context(context)?;
    let (offset, _) =
        read_bin_start(&mut &file, file.metadata()?.len(), info).with_context(context)?;
    let path = path.to_owned();
    Ok(Dataset::new(info.clone(), Location::File { path, offset }))
}

fn copy_from_bundle(
    bundle: &Archive,
    entry: &Entry,
    info: &Info,
    out: &mut impl Write,
) -> Result<()> {
    let mut outcome = Err(anyhow!("the archive has no member of its name"));
    let members = bundle.members.iter();
    for member in members.filter(|member| entry.names_full_file(&member.path)) {
        let mut started = false;
        outcome = bundle.read(member, |contents| {
            let (offset, start) = read_bin_start(contents, member.bytes, info)?;
            started = true;
            io::copy(&mut start[offset as usize..].chain(contents), out)?;
            Ok(())
        });
        if started {
            break;
        }
    }
    outcome
}

/// Confirms a `.bin` file's count. Gives the size of its header and the bytes read to find that.
fn read_bin_start(file: &mut dyn Read, bytes: u64, info: &Info) -> Result<(u64, Vec<u8>)> {
    let mut start = Vec::new();
    file.take(16).read_to_end(&mut start)?;
    let header = bin_header_bytes(&start, bytes)?;
    let values = (bytes - header) / 8;
    let expected = info.values as u64;
    ensure!(
        values == expected,
        "it holds {values} values, not {expected}"
    );
    Ok((header, start))
}
