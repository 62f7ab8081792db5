//! The Arrow PyCapsule interface.

use anyhow::Result;
use arrow_array::ffi::to_ffi;
use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{RecordBatch, RecordBatchIterator};
use arrow_data::ArrayData;
use arrow_schema::ffi::FFI_ArrowSchema;
use arrow_schema::{ArrowError, Schema, SchemaRef};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::errors::{attached, without_panic};

pub type Capsule<'py> = Bound<'py, PyCapsule>;

pub fn export_schema<'py>(py: Python<'py>, schema: &Schema) -> PyResult<Capsule<'py>> {
    let schema = attached(|| Ok(FFI_ArrowSchema::try_from(schema)?))?;
    PyCapsule::new_with_value(py, schema, c"arrow_schema")
}

/// The capsules of an array's schema and of its values.
pub fn export_array<'py>(
    py: Python<'py>,
    array: &ArrayData,
) -> PyResult<(Capsule<'py>, Capsule<'py>)> {
    let (array, schema) = attached(|| Ok(to_ffi(array)?))?;
    Ok((
        PyCapsule::new_with_value(py, schema, c"arrow_schema")?,
        PyCapsule::new_with_value(py, array, c"arrow_array")?,
    ))
}

pub fn export(
    py: Python<'_>,
    schema: SchemaRef,
    mut next: impl FnMut() -> Result<Option<RecordBatch>> + Send + 'static,
) -> PyResult<Capsule<'_>> {
    // The consumer calls this from C, where a panic, or a NUL in a message, would end the process.
    let next = move || {
        let failure =
            |error| ArrowError::ExternalError(format!("{error:#}").replace('\0', "\\0").into());
        without_panic(&mut next).map_err(failure).transpose()
    };
    let batches = RecordBatchIterator::new(std::iter::from_fn(next), schema);
    let stream = FFI_ArrowArrayStream::new(Box::new(batches));
    PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
}

/// Takes the stream out of `capsule`. Its producer is not called yet, since that may need the GIL released.
#[allow(unsafe_code)]
pub fn import(
    capsule: &Capsule<'_>,
) -> PyResult<impl FnOnce() -> Result<RecordBatchStreamReader, ArrowError> + Send + use<>> {
    let pointer = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
    // SAFETY: a capsule of this name holds a stream. A released one is left in its place, as the
    // interface prescribes.
    let stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer.cast().as_ptr()) };
    Ok(move || RecordBatchStreamReader::try_new(stream))
}
