//! `neats compress`

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::thread;

use anyhow::{Result, ensure};
use neats_core::internals::PAGE_VALUES;
use neats_core::{Decimal, Error, Layout, Options, Value, Writer};

use crate::input::{Input, ReadOptions, Reader};
use crate::output::{Destination, progress_bar, with_value_type};
use crate::usage::Usage;

/// What the default number of threads may use between them, to keep the program under 256 MB.
const THREADS_MEMORY: usize = 160 << 20;

#[derive(clap::Args)]
pub struct Args {
    /// A CSV, text, JSON, Parquet, .npy, WAV, FLAC, raw or .bin file, perhaps gzipped, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The .neats file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The column to compress, by name or by position from 1 [default: the only numeric one]
    #[arg(long, value_name = "NAME|N")]
    column: Option<String>,
    /// How to store the values
    #[arg(long, value_enum, default_value = "compact")]
    layout: LayoutName,
    /// Compress faster, to a slightly larger file
    #[arg(long)]
    fast: bool,
    /// Write the smallest file, which is slower to write and to read (compact layout only)
    #[arg(long, conflicts_with = "fast")]
    small: bool,
    /// Let each value change by up to E, in the data's own units [default: 0, lossless]
    #[arg(long, value_name = "E", value_parser = bound, allow_negative_numbers = true)]
    max_error: Option<Decimal>,
    /// Threads to compress on [default: one for each core, as far as 256 MB of memory allows]
    #[arg(long, value_name = "N", value_parser = threads)]
    threads: Option<NonZeroUsize>,
    /// Replace OUT if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    read: ReadOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LayoutName {
    /// Smaller, with quicker lookups
    Compact,
    /// As the NeaTS paper describes
    Paper,
}

fn bound(text: &str) -> Result<Decimal, &'static str> {
    let usable = |bound: &Decimal| bound.is_finite() && *bound >= Decimal::default();
    let bound = text.parse().ok().filter(usable);
    bound.ok_or("expected a number that is not negative, such as 0.01")
}

fn threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "expected a whole number from 1")
}

impl Args {
    fn options<T>(&self) -> Options {
        // A thread holds two pages of values, a page of exceptions, and its encoder's buffers.
        let (layout, encoder_bytes_a_value) = match self.layout {
            LayoutName::Compact => (Layout::Compact, 96),
            LayoutName::Paper => (Layout::Paper, 256),
        };
        let thread_memory = (3 * size_of::<T>() + encoder_bytes_a_value) * PAGE_VALUES;
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let default_threads = cores.min(THREADS_MEMORY / thread_memory);
        Options::default()
            .layout(layout)
            .fast(self.fast)
            .small(self.small)
            .max_error(self.max_error.unwrap_or_default())
            .threads(self.threads.map_or(default_threads, usize::from))
    }
}

pub fn run(args: Args) -> Result<()> {
    let mut out = Destination::create(&args.output, &args.input, args.force)?;
    ensure!(
        !out.is_terminal(),
        Usage("a .neats file is not for a terminal: give -o a file name".into())
    );
    let reader = Input::open_for(&args.input, &args.read, args.column.as_slice())?
        .read_one(args.column.as_deref())?;
    let values = with_value_type!(reader.value_type(), T => {
        compress::<T>(reader, &args.options::<T>(), &mut out)?
    });
    let bytes = out.written();
    out.commit()?;
    let ratio = match values {
        0 => String::new(),
        _ => format!(
            ", {:.2} % of 8 bytes a value",
            12.5 * bytes as f64 / values as f64
        ),
    };
    // The file is complete, whether or not anyone is left to read this.
    let _ = writeln!(io::stderr(), "{values} values in {bytes} bytes{ratio}");
    Ok(())
}

/// Returns the number of values.
fn compress<T: Value>(mut reader: Reader, options: &Options, out: &mut Destination) -> Result<u64> {
    let (_, size) = reader.progress();
    let template = match size {
        Some(_) => "{wide_bar} {decimal_bytes} of {decimal_total_bytes}, {eta} left",
        None => "{spinner} {decimal_bytes} read, {decimal_bytes_per_sec}",
    };
    let progress = progress_bar(size, template)?;
    let (mut writer, mut count) = (Writer::new(out, options).map_err(unwrap_io)?, 0);
    while let Some(values) = reader.next_values::<T>()? {
        writer.write(values).map_err(unwrap_io)?;
        count += values.len() as u64;
        progress.set_position(reader.progress().0);
    }
    writer.finish().map_err(unwrap_io)?;
    Ok(count)
}

/// Lets `main` see a closed pipe for what it is.
fn unwrap_io(error: Error) -> anyhow::Error {
    match error {
        Error::Io(cause) => cause.into(),
        other => other.into(),
    }
}
