mod binary;
#[cfg(feature = "parquet")]
mod parquet;
mod text;

use std::io::Write;

use anyhow::Result;
use flate2::Compression;
use flate2::write::GzEncoder;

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
    let mut columns = vec![Vec::new(); reader.chosen.len()];
    while let Some(chunks) = reader.next_chunks()? {
        for (column, chunk) in columns.iter_mut().zip(chunks) {
            column.extend(chunk.decimals().map(|value| value.to_string()));
        }
    }
    Ok(columns.iter().map(|column| column.join(" ")).collect())
}

fn read(name: &str, bytes: &[u8], column: Option<&str>) -> Result<String> {
    Ok(columns(open(name, bytes)?.read_one(column)?)?.remove(0))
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
