mod accounting;
mod audio;
mod binary;
mod exports;
mod json;
#[cfg(feature = "parquet")]
mod parquet;
mod rules;
mod text;
mod values;

use std::io::Write;

use anyhow::Result;
use flate2::Compression;
use flate2::write::GzEncoder;
use proptest::test_runner::{Config, RngSeed};

use super::{Input, ReadOptions, Reader};

fn open_with(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Input> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join(name);
    std::fs::write(&path, bytes)?;
    Input::open(&path, options)
}

fn open(name: &str, bytes: &[u8]) -> Result<Input> {
    open_with(name, bytes, &ReadOptions::default())
}

/// Each chosen column, as its values with a blank between them.
fn columns(mut reader: Reader) -> Result<Vec<String>> {
    let mut columns = Vec::new();
    while let Some(batch) = reader.next_batch()? {
        columns.resize(batch.len(), Vec::new());
        for (column, cells) in columns.iter_mut().zip(batch) {
            column.extend(cells.values.decimals().map(|value| value.to_string()));
        }
    }
    Ok(columns.iter().map(|column| column.join(" ")).collect())
}

fn read(name: &str, bytes: &[u8], column: Option<&str>) -> Result<String> {
    Ok(columns(open(name, bytes)?.read_one(column)?)?
        .pop()
        .unwrap_or_default())
}

#[track_caller]
fn assert_fails(outcome: Result<String>, parts: &[&str]) {
    let message = format!("{:#}", outcome.unwrap_err());
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The same cases every time. `PROPTEST_CASES` asks for more.
pub fn seeded() -> Config {
    let usual = Config::default();
    Config {
        cases: usual.cases.max(1000),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..usual
    }
}

#[derive(clap::Parser)]
struct Arguments {
    #[arg(long)]
    column: Option<String>,
    #[command(flatten)]
    reading: ReadOptions,
}

/// The values and the notices that `compress` would give with `arguments`, where `~` is a blank.
fn compress(file: &[u8], arguments: &str) -> Result<(String, Vec<String>)> {
    let words = ["neats"].into_iter().chain(arguments.split_whitespace());
    let Arguments { column, reading } =
        clap::Parser::try_parse_from(words.map(|word| word.replace('~', " ")))?;
    let mut path = tempfile::NamedTempFile::new()?;
    path.write_all(file)?;
    let input = Input::open_for(path.path(), &reading, column.as_slice())?;
    let mut reader = input.read_one(column.as_deref())?;
    let mut values = Vec::new();
    while let Some(batch) = reader.next_batch()? {
        values.extend(batch[0].values.decimals().map(|value| value.to_string()));
    }
    Ok((values.join(" "), reader.notices().to_vec()))
}

/// Each case is a file, arguments, and the outcome: the values or `error`, and after each ` | ` a
/// part of a notice or of the error. A part that is only `quiet` rules out any notice.
#[track_caller]
fn check<F: AsRef<[u8]>>(cases: &[(F, &str, &str)]) {
    let mut failures = Vec::new();
    for (file, arguments, expected) in cases {
        let (values, said) = match compress(file.as_ref(), arguments) {
            Ok((values, notices)) => (values, notices.join("\n")),
            Err(error) => ("error".to_owned(), format!("{error:#}")),
        };
        let mut parts = expected.split(" | ");
        let is_said = |part| {
            if part == "quiet" {
                said.is_empty()
            } else {
                said.contains(part)
            }
        };
        if parts.next() != Some(&values) || !parts.all(is_said) {
            let file = String::from_utf8_lossy(file.as_ref());
            failures.push(format!("{file:.300}\n  with [{arguments}]\n  gave {values:.200} | {said}\n  not {expected:.200}"));
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n\n"));
}
