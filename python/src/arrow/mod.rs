//! Arrow as one more reader and writer of the batches of `neats-files`.

mod export;
mod import;

use arrow_schema::{DataType, TimeUnit as ArrowUnit};
use neats_core::{TimeUnit, ValueType};

pub use self::export::{Batches, concatenated};
pub use self::import::write_table;

const UNITS: [(TimeUnit, ArrowUnit); 4] = [
    (TimeUnit::Second, ArrowUnit::Second),
    (TimeUnit::Millisecond, ArrowUnit::Millisecond),
    (TimeUnit::Microsecond, ArrowUnit::Microsecond),
    (TimeUnit::Nanosecond, ArrowUnit::Nanosecond),
];

/// Each plain number's type, and Arrow's for it.
const NUMBERS: [(ValueType, DataType); 10] = [
    (ValueType::I8, DataType::Int8),
    (ValueType::I16, DataType::Int16),
    (ValueType::I32, DataType::Int32),
    (ValueType::I64, DataType::Int64),
    (ValueType::U8, DataType::UInt8),
    (ValueType::U16, DataType::UInt16),
    (ValueType::U32, DataType::UInt32),
    (ValueType::U64, DataType::UInt64),
    (ValueType::F32, DataType::Float32),
    (ValueType::F64, DataType::Float64),
];

fn theirs<A: PartialEq, B: Clone>(pairs: &[(A, B)], ours: &A) -> Option<B> {
    Some(pairs.iter().find(|pair| pair.0 == *ours)?.1.clone())
}
