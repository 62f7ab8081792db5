//! An open file, or some of its rows.

use std::iter;
use std::ops::Bound::Included;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use neats_core::{ColumnType, Error, Field, Options, ValueType};
use neats_files::output::{Target, TypedField, TypedRows};
use neats_files::table::{Span, parse_interval, summarise};
use neats_files::{Declared, StoredFile, TablePlan, TypedImport};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::batches::Batches;
use crate::errors::{attached, detached};
use crate::output::write_to;
use crate::polars::PolarsStreams;
use crate::rows::Rows;
use crate::stream::Capsule;
use crate::{arrow, dtype, stream};

#[pyclass(frozen, module = "neats._native")]
pub struct Table {
    pub file: neats_core::Table<'static>,
    pub rows: Arc<Rows>,
    /// The times that chose the rows, if any did.
    pub times: Option<RangeInclusive<i64>>,
}

#[pymethods]
impl Table {
    #[staticmethod]
    fn from_path(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        detached(py, || {
            let open = || Self::open(StoredFile::open(&path)?);
            open().with_context(|| path.display().to_string())
        })
    }

    /// Only `bytes` cannot change, which a page must not once it has been checked.
    #[staticmethod]
    fn from_bytes(data: Bound<'_, PyBytes>) -> PyResult<Self> {
        attached(|| Self::open(PyBackedBytes::from(data)))
    }

    fn __len__(&self) -> usize {
        self.rows.len()
    }

    fn is_series(&self) -> bool {
        self.file.is_series()
    }

    fn time(&self) -> Option<&str> {
        self.file.time().map(|field| field.name.as_str())
    }

    fn names(&self) -> Vec<&str> {
        Vec::from_iter(self.file.fields().iter().map(|field| field.name.as_str()))
    }

    /// The name of a column's type in NumPy, whether its values are decimals, and its time zone.
    fn describe(&self, number: usize) -> PyResult<(String, bool, Option<String>)> {
        attached(|| {
            let field = self.field(number)?;
            let zone = match &field.column_type {
                ColumnType::Time { zone, .. } => zone.clone(),
                _ => None,
            };
            let is_decimal = field.column_type.value_type() == ValueType::Decimal;
            let name = dtype::name_of(&dtype::shown_as(&self.file, field)?)?;
            Ok((name, is_decimal, zone))
        })
    }

    /// The rows of the whole file whose times are from `first` to `last`.
    fn between(&self, py: Python<'_>, first: i64, last: i64) -> PyResult<Self> {
        detached(py, || {
            Ok(Self {
                file: self.file.clone(),
                rows: Arc::new(self.file.rows_between(first..=last)?.into_iter().collect()),
                times: Some(first..=last),
            })
        })
    }

    fn window(&self, start: usize, stop: usize) -> Self {
        Self {
            file: self.file.clone(),
            rows: Arc::new(self.rows.window(start..stop).collect()),
            times: None,
        }
    }

    fn schema<'py>(&self, py: Python<'py>, columns: Vec<usize>) -> PyResult<Capsule<'py>> {
        let schema = attached(|| Ok(self.window(0, 0).batches(&columns)?.schema))?;
        stream::export_schema(py, &schema)
    }

    fn stream<'py>(&self, py: Python<'py>, columns: Vec<usize>) -> PyResult<Capsule<'py>> {
        let mut batches = detached(py, || self.batches(&columns))?;
        stream::export(py, batches.schema.clone(), move || batches.next_batch())
    }

    /// One column, decoded whole.
    fn array<'py>(&self, py: Python<'py>, number: usize) -> PyResult<(Capsule<'py>, Capsule<'py>)> {
        let whole = detached(py, || {
            let mut batches = self.batches(&[number])?;
            let all = iter::from_fn(|| batches.next_batch().transpose());
            let all = all.map(|batch| Ok(batch?.column(0).to_data()));
            let all = all.collect::<Result<Vec<_>>>()?;
            arrow::concatenated(batches.schema.field(0).data_type(), &all)
        })?;
        stream::export_array(py, &whole)
    }

    fn for_polars(&self, py: Python<'_>, columns: Vec<usize>) -> PyResult<PolarsStreams> {
        detached(py, || self.batches(&columns).map(PolarsStreams::new))
    }

    /// The bytes of a table that has a row for each interval.
    fn resample(
        &self,
        py: Python<'_>,
        columns: Vec<usize>,
        every: &str,
        aggregates: Vec<String>,
    ) -> PyResult<Vec<u8>> {
        detached(py, || {
            let time = self.file.time().ok_or(Error::NoTime)?;
            let ColumnType::Time { unit, .. } = time.column_type else {
                bail!(Error::NoTime);
            };
            let times = self.times.clone().unwrap_or(i64::MIN..=i64::MAX);
            let statistics = aggregates.iter().map(|name| Ok(name.parse()?));
            let rows = summarise(
                &self.file,
                &self.fields(&columns)?,
                &Span::Times(Included(*times.start()), Included(*times.end())),
                Some(parse_interval(every, unit)?),
                &statistics.collect::<Result<Vec<_>>>()?,
            )?;
            let mut rows = TypedRows::new(rows, Target::Memory)?;
            let plan = TablePlan {
                time: vec![time.name.clone()],
                ..TablePlan::default()
            };
            let fields = rows.fields.clone();
            let declare = |field: &TypedField| Declared::Values(field.column_type.clone());
            let names = Vec::from_iter(fields.iter().map(|field| &field.name[..]));
            let declared = Vec::from_iter(fields.iter().map(declare));
            let options = Options::default().fast(true);
            let written = write_to(None, |out| {
                let mut import = TypedImport::new(&names, &declared, out, &plan, &options)?;
                while let Some(mut batch) = rows.next_batch()? {
                    for (place, cells) in batch.iter_mut().enumerate() {
                        import.push(place, cells)?;
                    }
                }
                import.finish()
            });
            Ok(written?.1)
        })
    }
}

impl Table {
    fn open(bytes: impl AsRef<[u8]> + Send + 'static) -> Result<Self> {
        let file = neats_core::Table::open_owner(bytes)?;
        Ok(Self {
            rows: Arc::new(iter::once(0..file.len()).collect()),
            times: None,
            file,
        })
    }

    pub fn field(&self, number: usize) -> Result<&Field> {
        let field = self.file.fields().get(number);
        field.with_context(|| format!("there is no column {number}"))
    }

    fn fields(&self, numbers: &[usize]) -> Result<Vec<&Field>> {
        numbers.iter().map(|&number| self.field(number)).collect()
    }

    fn batches(&self, columns: &[usize]) -> Result<Batches> {
        Batches::new(&self.file, &self.fields(columns)?, &self.rows)
    }
}
