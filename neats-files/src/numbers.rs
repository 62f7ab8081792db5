//! The types of plain numbers, as other formats describe them: by a kind and a size.

use neats_core::ValueType;
use neats_core::internals::{value_size, value_types};

/// The type that has a name such as `i16`. Decimals have no fixed-width form, and are not among them.
pub fn named(name: &str) -> Option<ValueType> {
    value_types().find(|&each| each != ValueType::Decimal && each.to_string() == name)
}

/// The type of a [`kind`] and of so many bytes.
pub fn of_kind(kind: char, bytes: usize) -> Option<ValueType> {
    value_types().find(|&each| {
        (self::kind(each), value_size(each)) == (kind, bytes) && each != ValueType::Decimal
    })
}

/// NumPy's letter: `i`, `u` or `f`.
pub fn kind(value_type: ValueType) -> char {
    value_type.to_string().remove(0)
}
