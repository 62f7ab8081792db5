//! Record batches in the form that Polars takes.

use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};
use arrow_array::{RecordBatch, make_array};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use pyo3::prelude::*;

use crate::batches::Batches;
use crate::errors::detached;
use crate::stream::{Capsule, export};

/// An iterator that gives each batch as a stream of its own, since Polars reads a stream whole.
#[pyclass(frozen, module = "neats._native")]
pub struct PolarsStreams {
    schema: SchemaRef,
    batches: Mutex<Batches>,
}

impl PolarsStreams {
    pub fn new(batches: Batches) -> Self {
        let fields = batches.schema.fields().iter();
        let fields = Vec::from_iter(fields.map(|field| with_known_zone(field)));
        Self {
            schema: Arc::new(Schema::new(fields)),
            batches: batches.into(),
        }
    }

    fn next_batch(&self) -> Result<Option<RecordBatch>> {
        let batches = self.batches.lock().ok();
        let mut batches = batches.context("the stream has already failed")?;
        let Some(batch) = batches.next_batch()? else {
            return Ok(None);
        };
        let columns = batch.columns().iter().zip(self.schema.fields());
        let columns = columns.map(|(column, field)| {
            let data = column.to_data().into_builder();
            let data = data.data_type(field.data_type().clone());
            Ok(make_array(data.build()?))
        });
        let columns = columns.collect::<Result<_>>()?;
        Ok(Some(RecordBatch::try_new(self.schema.clone(), columns)?))
    }
}

#[pymethods]
impl PolarsStreams {
    /// A stream of the columns with no rows.
    fn empty<'py>(&self, py: Python<'py>) -> PyResult<Capsule<'py>> {
        export(py, self.schema.clone(), || Ok(None))
    }

    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Capsule<'py>>> {
        let mut batch = detached(py, || self.next_batch())?;
        if batch.is_none() {
            return Ok(None);
        }
        export(py, self.schema.clone(), move || Ok(batch.take())).map(Some)
    }
}

/// Polars panics at an offset that no named zone has. Such times go as the same moments in UTC.
fn with_known_zone(field: &Field) -> Field {
    match field.data_type() {
        DataType::Timestamp(unit, Some(zone)) if is_unnamed_offset(zone) => {
            let in_utc = DataType::Timestamp(*unit, Some("UTC".into()));
            field.clone().with_data_type(in_utc)
        }
        _ => field.clone(),
    }
}

/// The zones `Etc/GMT+12` to `Etc/GMT-14` name the whole hours.
fn is_unnamed_offset(zone: &str) -> bool {
    let hours = zone
        .strip_suffix(":00")
        .and_then(|hours| hours.parse().ok());
    zone.starts_with(['+', '-']) && !matches!(hours, Some(-12..=14_i8))
}
