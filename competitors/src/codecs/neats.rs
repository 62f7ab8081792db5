//! NeaTS in both layouts, through the same library calls as any user's program.

use anyhow::{Context, Result};
use bytemuck::{Pod, cast, cast_slice, cast_slice_mut};
use neats_core::internals::{self, compact, paper};
use neats_core::{Decimal, Kernel, Layout, Options, Series, Value};

use crate::{Codec, CodecOption, Domain, Entry, Family, RandomAccess, Reader, Settings};

pub(super) fn entry() -> Entry {
    let build = |settings: &Settings| Neats::paper(settings, kinds(settings)?, false, None);
    paper_entry(
        "neats",
        Family::Paper,
        "Optimal partition into nonlinear functions, with corrections",
        build,
    )
    .with_floats_too()
    .with_option(kinds_option())
}

pub(super) fn linear_entry() -> Entry {
    let build =
        |settings: &Settings| Neats::paper(settings, vec![paper::Kind::Linear], false, None);
    paper_entry(
        "leats",
        Family::Paper,
        "NeaTS with linear functions only",
        build,
    )
    .with_floats_too()
}

pub(super) fn sampled_entry() -> Entry {
    let build = |settings: &Settings| Neats::paper(settings, kinds(settings)?, true, None);
    paper_entry(
        "sneats",
        Family::Paper,
        "NeaTS with the five pairs of kind and width that a sample uses most",
        build,
    )
    .with_floats_too()
    .with_option(kinds_option())
}

pub(super) fn lossy_entry() -> Entry {
    let build = |settings: &Settings| {
        Neats::paper(settings, kinds(settings)?, false, Some(settings.epsilon()?))
    };
    paper_entry(
        "neats-l",
        Family::Lossy,
        "NeaTS with one error bound and no corrections",
        build,
    )
    .with_option(kinds_option())
}

/// A lossy rival that cuts the series its own way, and is stored and counted as `neats-l` is.
pub(super) fn split_entry(
    name: &'static str,
    description: &'static str,
    splitter: paper::Splitter,
) -> Entry {
    let build = move |settings: &Settings| {
        let search = paper::Settings {
            max_error: Some(settings.epsilon()?),
            splitter: Some(splitter),
            ..paper::Settings::default()
        };
        let options = Options::default().layout(Layout::Paper);
        Neats::new(settings, internals::with_paper_settings(options, search))
    };
    from_core(Entry::new(name, Family::Lossy, description, build)).with_place_in_paper()
}

pub(super) fn compact_entry() -> Entry {
    let build = |settings: &Settings| Neats::compact(settings, Level::Default, Decimal::default());
    compact_layout_entry(
        "neats-compact",
        Family::Compact,
        "The compact layout: integer functions and value maps",
        build,
    )
}

pub(super) fn compact_float_entry() -> Entry {
    let build = |settings: &Settings| Neats::compact(settings, Level::Default, Decimal::default());
    compact_layout_entry(
        "neats-compact-f64",
        Family::Compact,
        "The compact layout on doubles, finding their decimal scale itself",
        build,
    )
    .with_domain(Domain::Float)
}

pub(super) fn compact_fast_entry() -> Entry {
    let build = |settings: &Settings| Neats::compact(settings, Level::Fast, Decimal::default());
    compact_layout_entry(
        "neats-compact-fast",
        Family::Compact,
        "The compact layout with a shorter search",
        build,
    )
}

pub(super) fn compact_lossy_entry() -> Entry {
    let build = |settings: &Settings| Neats::compact(settings, Level::Default, bound(settings)?);
    compact_layout_entry(
        "neats-compact-l",
        Family::Lossy,
        "Rounding to steps of 2ε+1, then the compact layout",
        build,
    )
}

pub(super) fn compact_small_entry() -> Entry {
    let build = |settings: &Settings| Neats::compact(settings, Level::Small, Decimal::default());
    compact_layout_entry(
        "neats-compact-small",
        Family::Compact,
        "The compact layout at its smallest, with Rice and Golomb codes",
        build,
    )
}

pub(super) fn compact_small_lossy_entry() -> Entry {
    let build = |settings: &Settings| Neats::compact(settings, Level::Small, bound(settings)?);
    compact_layout_entry(
        "neats-compact-small-l",
        Family::Lossy,
        "Rounding to steps of 2ε+1, then the compact layout at its smallest",
        build,
    )
}

#[derive(Clone, Copy, PartialEq)]
enum Level {
    Fast,
    Default,
    Small,
}

type Build = fn(&Settings) -> Result<Neats>;

fn paper_entry(
    name: &'static str,
    family: Family,
    description: &'static str,
    build: Build,
) -> Entry {
    from_core(Entry::new(name, family, description, build)).with_place_in_paper()
}

fn compact_layout_entry(
    name: &'static str,
    family: Family,
    description: &'static str,
    build: Build,
) -> Entry {
    from_core(Entry::new(name, family, description, build))
        .with_floats_too()
        .with_batch()
        .with_option(CodecOption::set_of(
            "without",
            "ingredients to leave out",
            compact::Settings::INGREDIENTS,
            &[],
        ))
}

fn from_core(entry: Entry) -> Entry {
    entry
        .with_option(CodecOption::one_of(
            "kernel",
            "CPU instructions",
            &["auto", "portable", "avx2", "avx512", "neon"],
        ))
        .with_option(CodecOption::integer(
            "threads",
            "threads that compress and decompress; 0 for all cores",
            0..=1024,
            1,
        ))
        // The manifest requires this crate's own version of it.
        .with_implementation("neats-core", env!("CARGO_PKG_VERSION"))
}

fn kinds_option() -> CodecOption {
    let names = |kinds: &[paper::Kind]| kinds.iter().map(|kind| kind.name()).collect::<Vec<_>>();
    CodecOption::set_of(
        "kinds",
        "function kinds to fit",
        &names(paper::Kind::ALL),
        &names(paper::Kind::PAPER),
    )
}

fn kinds(settings: &Settings) -> Result<Vec<paper::Kind>> {
    let names = settings.set("kinds")?;
    anyhow::ensure!(
        !names.is_empty(),
        "`kinds` needs at least one function kind"
    );
    Ok(paper::Kind::ALL
        .iter()
        .copied()
        .filter(|kind| names.contains(&kind.name()))
        .collect())
}

/// The lossy bound, in the units of what the codec is given.
fn bound(settings: &Settings) -> Result<Decimal> {
    match settings.domain() {
        Domain::Integer => settings.epsilon().map(Decimal::from),
        Domain::Float => settings.float_bound(),
    }
}

fn kernel(settings: &Settings) -> Result<Kernel> {
    let name = settings.word("kernel")?;
    if name == "auto" {
        return Ok(Kernel::default());
    }
    Kernel::available()
        .find(|kernel| kernel.name() == name)
        .with_context(|| {
            let available: Vec<_> = Kernel::available().map(Kernel::name).collect();
            format!(
                "this CPU cannot run the {name} kernel; it has {}",
                available.join(", ")
            )
        })
}

struct Neats {
    options: Options,
    domain: Domain,
    kernel: Kernel,
    threads: usize,
}

impl Neats {
    fn paper(
        settings: &Settings,
        kinds: Vec<paper::Kind>,
        fast: bool,
        max_error: Option<u64>,
    ) -> Result<Self> {
        let options = Options::default().layout(Layout::Paper);
        Self::new(
            settings,
            internals::with_paper_settings(
                options,
                paper::Settings {
                    fast,
                    max_error,
                    kinds,
                    splitter: None,
                },
            ),
        )
    }

    fn compact(settings: &Settings, level: Level, max_error: Decimal) -> Result<Self> {
        let search = (settings.set("without")?.into_iter()).try_fold(
            compact::Settings::default(),
            |search, name| {
                search
                    .without(name)
                    .with_context(|| format!("the compact layout has no ingredient `{name}`"))
            },
        )?;
        let options =
            internals::with_compact_settings(Options::default().layout(Layout::Compact), search);
        Self::new(
            settings,
            options
                .fast(level == Level::Fast)
                .small(level == Level::Small)
                .max_error(max_error),
        )
    }

    fn new(settings: &Settings, options: Options) -> Result<Self> {
        let kernel = kernel(settings)?;
        let threads = settings.get("threads")?;
        Ok(Self {
            options: options.kernel(kernel).threads(threads),
            domain: settings.domain(),
            kernel,
            threads,
        })
    }

    fn write(&self, values: &[i64], options: &Options, out: &mut Vec<u8>) -> Result<()> {
        // The library allocates its output, so the last one is freed first.
        *out = Vec::new();
        *out = match self.domain {
            Domain::Integer => neats_core::compress(values, options)?,
            Domain::Float => neats_core::compress::<f64>(cast_slice(values), options)?,
        };
        Ok(())
    }

    fn open_as<'a, T: Value + Pod>(
        &self,
        bytes: &'a [u8],
        len: usize,
    ) -> Result<Box<dyn Reader + 'a>> {
        let series = Series::<T>::open(bytes)?
            .with_kernel(self.kernel)
            .with_threads(self.threads);
        anyhow::ensure!(
            series.len() == len,
            "the series has {} values, not {len}",
            series.len()
        );
        Ok(Opened(series).into_reader(len))
    }
}

impl Codec for Neats {
    fn compress(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        self.write(values, &self.options, out)
    }

    fn open<'a>(&self, bytes: &'a [u8], len: usize) -> Result<Box<dyn Reader + 'a>> {
        match self.domain {
            Domain::Integer => self.open_as::<i64>(bytes, len),
            Domain::Float => self.open_as::<f64>(bytes, len),
        }
    }

    fn block_len(&self) -> Option<usize> {
        // Threads that were asked for need many pages at once to show their speed.
        (self.threads == 1).then_some(internals::PAGE_VALUES)
    }

    fn compress_parallel(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        self.write(values, &self.options.clone().threads(0), out)
    }
}

/// A series of `i64` or `f64`, which the harness sees as 64-bit words.
struct Opened<'a, T>(Series<'a, T>);

impl<T: Value + Pod> RandomAccess for Opened<'_, T> {
    #[inline(always)]
    fn get(&mut self, index: usize) -> Result<i64> {
        Ok(cast(self.0.get(index)?))
    }

    #[inline]
    fn range(&mut self, start: usize, out: &mut [i64]) -> Result<()> {
        Ok(self.0.decode_range(start, cast_slice_mut(out))?)
    }

    fn get_many(&mut self, indices: &[usize], out: &mut [i64]) -> Option<Result<()>> {
        let found = self.0.get_many(indices, cast_slice_mut(out));
        Some(found.map_err(Into::into))
    }

    fn heap_bytes(&self) -> usize {
        internals::index_bytes(&self.0)
    }
}
