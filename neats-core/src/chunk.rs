//! Consecutive values of a type that is known only at run time.

use std::ops::Range;

use crate::decimal::Decimal;
use crate::scalar::Scalar;
use crate::value_type::{ValueType, for_value_types};
use crate::values::Value;
use crate::{with_type, with_variant};

/// Between a type and its variants, for generic code.
pub(crate) trait Variant: Sized {
    fn chunk_ref(values: &[Self]) -> ChunkRef<'_>;
    fn in_chunk_ref(chunk: ChunkRef<'_>) -> Option<&[Self]>;
    fn in_chunk_mut(chunk: ChunkMut<'_>) -> Option<&mut [Self]>;
}

macro_rules! chunks {
    ($($code:literal $variant:ident $type:ident $name:literal,)*) => {
        /// Consecutive values of one column.
        #[derive(Clone, Debug, PartialEq)]
        pub enum Chunk {
            $(#[doc = $name] $variant(Vec<$type>),)*
        }

        /// Borrowed values.
        #[derive(Clone, Copy)]
        pub enum ChunkRef<'a> {
            $(#[doc = $name] $variant(&'a [$type]),)*
        }

        /// Room to decode into.
        pub enum ChunkMut<'a> {
            $(#[doc = $name] $variant(&'a mut [$type]),)*
        }

        $(
            impl From<Vec<$type>> for Chunk {
                #[inline]
                fn from(values: Vec<$type>) -> Self {
                    Self::$variant(values)
                }
            }

            impl<'a> From<&'a mut [$type]> for ChunkMut<'a> {
                #[inline]
                fn from(values: &'a mut [$type]) -> Self {
                    Self::$variant(values)
                }
            }

            impl Variant for $type {
                #[inline]
                fn chunk_ref(values: &[Self]) -> ChunkRef<'_> {
                    ChunkRef::$variant(values)
                }

                #[inline]
                fn in_chunk_ref(chunk: ChunkRef<'_>) -> Option<&[Self]> {
                    if let ChunkRef::$variant(values) = chunk { Some(values) } else { None }
                }

                #[inline]
                fn in_chunk_mut(chunk: ChunkMut<'_>) -> Option<&mut [Self]> {
                    if let ChunkMut::$variant(values) = chunk { Some(values) } else { None }
                }
            }
        )*
    };
}

for_value_types!(chunks);

/// The type of some values.
fn type_of<T: Value>(_: &[T]) -> ValueType {
    T::TYPE
}

impl Chunk {
    /// No values yet.
    pub fn new(value_type: ValueType) -> Self {
        with_type!(all, value_type, T => Vec::<T>::new().into())
    }

    /// The type of the values.
    pub fn value_type(&self) -> ValueType {
        self.borrowed().value_type()
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.borrowed().len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Cuts the values off, or adds zeros.
    pub fn resize(&mut self, len: usize) {
        with_variant!(all, Self, self, values => values.resize(len, Default::default()));
    }

    /// All the values.
    pub fn borrowed(&self) -> ChunkRef<'_> {
        with_variant!(all, Self, self, values => values[..].into())
    }

    /// Some existing places.
    pub fn slice_mut(&mut self, places: Range<usize>) -> ChunkMut<'_> {
        with_variant!(all, Self, self, values => (&mut values[places]).into())
    }

    /// The values, if they are of type `T`.
    pub fn values<T: Value>(&self) -> Option<&[T]> {
        T::in_chunk_ref(self.borrowed())
    }

    /// The value at an existing place.
    #[inline]
    pub fn at(&self, place: usize) -> Scalar {
        with_variant!(all, Self, self, values => values[place].into())
    }

    /// Every value.
    pub fn scalars(&self) -> Vec<Scalar> {
        with_variant!(all, Self, self, values => values.iter().map(|&value| value.into()).collect())
    }

    /// The values as decimals; for a float, the shortest one that rounds back to it.
    pub fn decimals(&self) -> Box<dyn Iterator<Item = Decimal> + '_> {
        with_variant!(
            primitives, Self, self, values => Box::new(values.iter().map(|&value| value.into())),
            Self::Decimal(values) => Box::new(values.iter().copied()),
        )
    }
}

impl<'a, T: Value> From<&'a [T]> for ChunkRef<'a> {
    fn from(values: &'a [T]) -> Self {
        T::chunk_ref(values)
    }
}

impl ChunkRef<'_> {
    pub(crate) fn value_type(self) -> ValueType {
        with_variant!(all, Self, self, values => type_of(values))
    }

    pub(crate) fn len(self) -> usize {
        with_variant!(all, Self, self, values => values.len())
    }

    pub(crate) fn slice(self, places: Range<usize>) -> Self {
        with_variant!(all, Self, self, values => values[places].into())
    }
}

impl ChunkMut<'_> {
    pub(crate) fn value_type(&self) -> ValueType {
        with_variant!(all, Self, self, values => type_of(values))
    }
}
