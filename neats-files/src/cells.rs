//! What every reader gives and every writer takes. A batch is the same rows of several columns.

use neats_core::internals::Chunk;
use neats_core::{Decimal, ValueType};

/// Consecutive values of one column, of which some may be null.
#[derive(Clone, Debug, PartialEq)]
pub struct Cells {
    /// Any value may lie under a null.
    pub values: Chunk,
    /// `false` for each null. It may be left out where there are none, or where they are a decimal's
    /// NaN.
    pub present: Option<Vec<bool>>,
}

impl<T: Into<Chunk>> From<T> for Cells {
    fn from(values: T) -> Self {
        Self {
            values: values.into(),
            present: None,
        }
    }
}

impl Cells {
    pub(crate) fn new(value_type: ValueType) -> Self {
        Chunk::new(value_type).into()
    }

    /// Keeps the type, and the room for values.
    pub(crate) fn clear(&mut self) {
        self.values.resize(0);
        self.present = None;
    }

    /// The values, with a NaN for each null and each of `markers`. Integers have no NaN, so they become
    /// decimals.
    pub(crate) fn with_nans(&self, markers: &[Decimal]) -> Chunk {
        let markers = markers.iter().copied();
        match &self.values {
            Chunk::F32(values) => {
                self.replace(values.clone(), markers.map(Decimal::to_f32), f32::NAN)
            }
            Chunk::F64(values) => {
                self.replace(values.clone(), markers.map(Decimal::to_f64), f64::NAN)
            }
            other => self.replace(other.decimals().collect(), markers, Decimal::NAN),
        }
    }

    fn replace<T: Copy + PartialEq>(
        &self,
        mut values: Vec<T>,
        markers: impl Iterator<Item = T>,
        nan: T,
    ) -> Chunk
    where
        Chunk: From<Vec<T>>,
    {
        for marker in markers {
            let marked = values.iter_mut().filter(|value| **value == marker);
            marked.for_each(|value| *value = nan);
        }
        for (value, &is_present) in values.iter_mut().zip(self.present.iter().flatten()) {
            *value = if is_present { *value } else { nan };
        }
        values.into()
    }
}
