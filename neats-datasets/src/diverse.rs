//! The diverse tier. Its series take the way of a user's column, so that the codecs get them in the
//! same form.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use neats_core::Decimal;
use sha2::{Digest, Sha256};

use super::catalogue::{ColumnRecipe, DiverseEntry};
use super::dataset::{Dataset, Info};
use super::spool::Spool;
use super::storage::{Storage, check_values};
use neats_files::input::{Chunk, Input, ReadOptions, Reader};

pub fn read(entry: &DiverseEntry, info: Info, file: &Path, storage: &Storage) -> Result<Dataset> {
    let recipe = &entry.read;
    let input = Input::open(file, &read_options(&recipe.options)?)?;
    let find = |name: &String| input.find(name)?.ok_or_else(|| input.no_such_column(name));
    let columns = [&recipe.column].into_iter().chain(&recipe.rows_with);
    let mut columns = columns.map(find).collect::<Result<Vec<_>>>()?;
    columns.dedup();
    let mut reader = input.read(columns)?;

    let path = storage.scratch()?.join(format!("{}.i64", entry.name));
    let mut spool = Spool::new(path, false);
    let mut text_hash = Sha256::new();
    let mut values = 0;
    let mut take = |chunk: &Chunk| {
        for value in chunk.decimals().filter(|value| !value.is_nan()) {
            text_hash.update(format!("{value}\n"));
            values += 1;
        }
        spool.append(chunk).context("cannot write to the cache")
    };
    if recipe.cut || recipe.shift != 0 || recipe.rows_with.is_some() {
        let limit = if recipe.cut { entry.values } else { usize::MAX };
        take(&adapted(recipe, reader, limit)?)?;
    } else {
        while let Some(batch) = reader.next_batch()? {
            take(&batch[0].values)?;
        }
    }
    ensure!(
        values == entry.values,
        "its source file holds {values} values, not {}",
        entry.values
    );
    check_values(&format!("{:x}", text_hash.finalize()), &entry.sha256)?;
    spool.finish(info)
}

fn read_options(words: &[String]) -> Result<ReadOptions> {
    #[derive(Parser)]
    #[command(no_binary_name = true)]
    struct Line {
        #[command(flatten)]
        options: ReadOptions,
    }
    let line = Line::try_parse_from(words).context("its `options` are not valid")?;
    Ok(line.options)
}

/// At most `limit` values of the first column, as the recipe wants them.
fn adapted(recipe: &ColumnRecipe, mut reader: Reader, limit: usize) -> Result<Chunk> {
    // Parquet gives one column after the other, so rows can be matched only at the end.
    let mut column = Vec::new();
    let mut is_present = Vec::new();
    while let Some(batch) = reader.next_batch()? {
        column.extend(batch[0].values.decimals());
        let companion = batch[batch.len() - 1].values.decimals();
        is_present.extend(companion.map(|value| !value.is_nan()));
    }
    let shifted = |value: Decimal| match value.to_parts() {
        Some((mantissa, exponent)) => {
            let exponent = i16::try_from(exponent + i32::from(recipe.shift))?;
            Ok(Decimal::new(mantissa, exponent))
        }
        None => Ok(value),
    };
    let rows = column.into_iter().zip(is_present);
    let complete = rows.filter(|&(value, is_present)| is_present && !value.is_nan());
    let values = complete.take(limit).map(|(value, _)| shifted(value));
    Ok(Chunk::Decimal(values.collect::<Result<_>>()?))
}
