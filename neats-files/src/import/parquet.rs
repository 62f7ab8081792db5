//! A table from Parquet, with its types, nulls and zones.

use std::fs::File;
use std::io::Write;
use std::sync::Arc;

use anyhow::{Result, ensure};
use arrow_array::RecordBatchReader;
use arrow_ipc::convert::try_schema_from_ipc_buffer;
use arrow_schema::{DataType, Schema, TimeUnit};
use base64::prelude::{BASE64_STANDARD, Engine};
use indicatif::ProgressBar;
use neats_core::Options;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ProjectionMask};
use parquet::basic::Type as Physical;

use super::arrow::{Transfer, Wanted, unpacked};
use super::choice::Choice;
use super::importer::Imported;
use super::plan::TablePlan;
use crate::input::{fits_nanoseconds, without_parquet_panic};
use crate::table::Frame;
use crate::usage::Usage;

pub fn import(
    file: &File,
    choice: &Choice,
    plan: &TablePlan,
    options: &Options,
    out: &mut dyn Write,
    progress: &ProgressBar,
) -> Result<Imported> {
    ensure!(
        choice.clock.is_none(),
        Usage("a date and a clock are joined only in text".into())
    );
    let metadata = without_parquet_panic(|| load_metadata(file, choice))?;
    let total = metadata.metadata().file_metadata().num_rows().max(1) as f64;
    let leaves = metadata.metadata().file_metadata().schema_descr_ptr();
    // A batch has the chosen columns in the file's order, and those of a struct as one.
    let mut roots = Vec::from_iter(
        choice
            .columns
            .iter()
            .map(|column| leaves.get_column_root_idx(column.index)),
    );
    let wanted_roots = roots.clone();
    roots.sort_unstable();
    roots.dedup();
    let wanted = choice
        .columns
        .iter()
        .zip(wanted_roots)
        .map(|(column, root)| Wanted {
            index: roots.partition_point(|&other| other < root),
            name: column.name.clone(),
            bound: column.bound,
            is_time: Some(column.index) == choice.time,
            is_asked_for: column.is_asked_for,
        });
    let mut batches = without_parquet_panic(|| {
        let builder =
            ParquetRecordBatchReaderBuilder::new_with_metadata(file.try_clone()?, metadata);
        let builder =
            builder.with_projection(ProjectionMask::roots(&leaves, roots.iter().copied()));
        Ok(builder
            .with_batch_size(Frame::capacity(roots.len()))
            .build()?)
    })?;
    let types = Vec::from_iter(
        batches
            .schema()
            .fields()
            .iter()
            .map(|field| field.data_type().clone()),
    );
    let mut transfer = Transfer::new(wanted.collect(), &types, out, plan, options)?;
    let mut done = 0;
    while let Some(batch) = without_parquet_panic(|| Ok(batches.next().transpose()?))? {
        transfer.push(&batch)?;
        done += batch.num_rows();
        progress.set_position((done as f64 / total * progress.length().unwrap_or(0) as f64) as u64);
    }
    transfer.finish()
}

/// Mends the types with which the Arrow reader would fail, or lose something.
fn load_metadata(file: &File, choice: &Choice) -> Result<ArrowReaderMetadata> {
    let load = |skips_hints| {
        let options = ArrowReaderOptions::new().with_skip_arrow_metadata(skips_hints);
        ArrowReaderMetadata::load(file, options)
    };
    // One type that Arrow lacks, such as Polars' Int128, makes the writer's whole schema unreadable.
    let metadata = load(false).or_else(|_| load(true))?;
    let leaves = metadata.parquet_schema();
    let written = writers_schema(&metadata);
    let mut fields = metadata.schema().fields().to_vec();
    for index in choice.columns.iter().map(|column| column.index) {
        let root = leaves.get_column_root_idx(index);
        // The reader has no dictionaries of booleans or decimals.
        let mut data_type = unpacked(fields[root].data_type()).clone();
        if let DataType::Timestamp(unit, zone) = &mut data_type {
            // INT96 is read as nanoseconds, which wrap after 2262, and tables have later times for "never".
            if leaves.column(index).physical_type() == Physical::INT96
                && *unit == TimeUnit::Nanosecond
                && !fits_nanoseconds(file.try_clone()?, index)?
            {
                *unit = TimeUnit::Microsecond;
            }
            // A zone is read as UTC if the writer changed the unit, as pyarrow does for seconds.
            if let Some(field) = written.as_ref().and_then(|all| all.fields().get(root))
                && let DataType::Timestamp(_, own_zone @ Some(_)) = unpacked(field.data_type())
                && zone.is_some()
            {
                zone.clone_from(own_zone);
            }
        }
        fields[root] = Arc::new(fields[root].as_ref().clone().with_data_type(data_type));
    }
    if fields[..] == metadata.schema().fields()[..] {
        return Ok(metadata);
    }
    let options = ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(fields)));
    Ok(ArrowReaderMetadata::try_new(
        metadata.metadata().clone(),
        options,
    )?)
}

/// The types that the columns had before they were written, if the writer was Arrow's.
fn writers_schema(metadata: &ArrowReaderMetadata) -> Option<Schema> {
    let pairs = metadata.metadata().file_metadata().key_value_metadata()?;
    let pair = pairs
        .iter()
        .find(|pair| pair.key == ARROW_SCHEMA_META_KEY)?;
    try_schema_from_ipc_buffer(&BASE64_STANDARD.decode(pair.value.as_ref()?).ok()?).ok()
}
