//! The rows of a column that do not fill a page yet, and their encoding once they do.

use std::any::Any;

use crate::aggregate::write_summary;
use crate::decimal::Decimal;
use crate::layout::stream::PAGE_VALUES;
use crate::layout::{Layout, StreamSettings, StreamWriter};
use crate::value_type::{ValueType, for_value_types};
use crate::values::{PageFacts, Value, read_page, write_page};

/// A page of values, and those that go with it.
pub(super) struct EncodedPage {
    pub values: Vec<u8>,
    pub nulls: usize,
    pub fraction_digits: u32,
    pub presence: Option<Vec<u8>>,
    pub summary: Option<Vec<u8>>,
}

/// Less than a page of rows of any type, or a page on its way to be encoded.
pub(super) trait Pending: Any + Send {
    fn len(&self) -> usize;

    /// Leaves no rows behind.
    fn take(&mut self) -> Box<dyn Pending>;

    /// There must be a row.
    fn encode(self: Box<Self>, bound: Option<Decimal>, writer: &mut StreamWriter) -> EncodedPage;
}

pub(super) fn no_rows(value_type: ValueType) -> Box<dyn Pending> {
    macro_rules! of_type {
        ($($code:literal $variant:ident $type:ident $name:literal,)*) => {
            match value_type {
                $(ValueType::$variant if value_type != ValueType::Decimal => Box::new(Rows::<$type>::default()),)*
                _ => Box::new(ShortDecimals::default()),
            }
        };
    }
    for_value_types!(of_type)
}

/// Appends rows of the type that `pending` was made for. They must fit its page.
pub(super) fn append<T: Value>(pending: &mut dyn Pending, values: &[T], present: Option<&[bool]>) {
    let pending: &mut dyn Any = pending;
    let is_present = |place: usize| present.is_none_or(|present| present[place]);
    if let Some(rows) = pending.downcast_mut::<Rows<T>>() {
        rows.append(values, present);
    } else if let Some(decimals) = pending.downcast_mut::<ShortDecimals>() {
        grow(&mut decimals.mantissas, values.len());
        grow(&mut decimals.exponents, values.len());
        for (place, value) in values.iter().enumerate() {
            let value = (value as &dyn Any)
                .downcast_ref()
                .filter(|_| is_present(place));
            decimals.push(value.copied().unwrap_or(Decimal::NAN));
        }
    }
}

/// Makes room as a vector would, but never for more than a page.
fn grow<T>(buffer: &mut Vec<T>, more: usize) {
    buffer.reserve_exact((buffer.len() + more).next_power_of_two().min(PAGE_VALUES) - buffer.len());
}

#[derive(Default)]
struct Rows<T> {
    values: Vec<T>,
    /// For an integer type, 0 for each null. It stops at the last null.
    presence: Vec<u8>,
}

impl<T: Value> Rows<T> {
    fn append(&mut self, values: &[T], present: Option<&[bool]>) {
        let start = self.values.len();
        grow(&mut self.values, values.len());
        self.values.extend_from_slice(values);
        let rows = (start..).zip(present.unwrap_or_default());
        for (row, _) in rows.filter(|(_, is_present)| !**is_present) {
            if let Some(null) = T::NULL {
                self.values[row] = null;
            } else {
                self.presence.resize(row, 1);
                self.presence.push(0);
            }
        }
    }

    /// Gives each null a neighbour's value, which is the cheapest to store.
    fn put_stand_ins(&mut self) {
        self.presence.resize(self.values.len(), 1);
        let first = self.presence.iter().position(|&flag| flag != 0);
        let mut neighbour = first.map_or(T::default(), |row| self.values[row]);
        for (value, &flag) in self.values.iter_mut().zip(&self.presence) {
            neighbour = if flag != 0 { *value } else { neighbour };
            *value = neighbour;
        }
    }
}

impl<T: Value> Pending for Rows<T> {
    fn len(&self) -> usize {
        self.values.len()
    }

    fn take(&mut self) -> Box<dyn Pending> {
        Box::new(std::mem::take(self))
    }

    fn encode(
        mut self: Box<Self>,
        bound: Option<Decimal>,
        writer: &mut StreamWriter,
    ) -> EncodedPage {
        let kernel = writer.kernel();
        let has_presence = !self.presence.is_empty();
        if has_presence {
            self.put_stand_ins();
        }
        let Self {
            mut values,
            presence,
        } = *self;
        let page = write_page(&values, bound, writer);
        if bound.is_some() {
            // A summary describes what a reader gets.
            let facts = PageFacts {
                len: values.len(),
                value_type: T::TYPE,
                kernel,
            };
            let decoded = read_page(&page, facts).and_then(|part| part.decode(0, &mut values));
            decoded.expect("a page that was just written can be read");
        }
        // The paper's layout suits neither flags nor a few hundred numbers.
        let settings = StreamSettings {
            layout: Layout::Compact,
            kernel,
            ..StreamSettings::default()
        };
        let writer = &mut StreamWriter::new(settings);
        let flags = has_presence.then_some(&presence[..]);
        EncodedPage {
            nulls: values.iter().filter(|value| value.is_null()).count()
                + presence.iter().filter(|&&flag| flag == 0).count(),
            fraction_digits: fraction_digits(&values),
            presence: flags.map(|flags| write_page(flags, None, writer)),
            summary: write_summary(&values, flags, page.len(), writer),
            values: page,
        }
    }
}

/// The most digits after the point that a decimal has, and 0 for other types.
fn fraction_digits(values: &dyn Any) -> u32 {
    let decimals = values.downcast_ref::<Vec<Decimal>>().into_iter().flatten();
    decimals.fold(0, |most, value| match value.stored_parts() {
        // Only then is it worth counting the trailing zeros.
        Some((_, exponent)) if exponent < -(most as i32) => most.max(value.fraction_digits()),
        _ => most,
    })
}

/// Decimals in 9 bytes in place of 24, because a table holds a page of every column at once.
#[derive(Default)]
struct ShortDecimals {
    mantissas: Vec<i64>,
    exponents: Vec<i8>,
    /// Those that do not fit, in their order.
    long: Vec<Decimal>,
}

impl ShortDecimals {
    /// Exponents that say where the value is instead.
    const NULL: i8 = i8::MIN;
    const LONG: i8 = i8::MIN + 1;

    #[inline]
    fn push(&mut self, value: Decimal) {
        let short = value.stored_parts().and_then(|(mantissa, exponent)| {
            let exponent = i8::try_from(exponent)
                .ok()
                .filter(|&exponent| exponent > Self::LONG);
            i64::try_from(mantissa).ok().zip(exponent)
        });
        let (mantissa, exponent) = match short {
            Some(short) => short,
            None if value.is_nan() => (0, Self::NULL),
            None => {
                self.long.push(value);
                (0, Self::LONG)
            }
        };
        self.mantissas.push(mantissa);
        self.exponents.push(exponent);
    }
}

impl Pending for ShortDecimals {
    fn len(&self) -> usize {
        self.mantissas.len()
    }

    fn take(&mut self) -> Box<dyn Pending> {
        Box::new(std::mem::take(self))
    }

    fn encode(self: Box<Self>, bound: Option<Decimal>, writer: &mut StreamWriter) -> EncodedPage {
        let mut long = self.long.into_iter();
        let parts = self.mantissas.into_iter().zip(self.exponents);
        let values = parts.map(|(mantissa, exponent)| match exponent {
            Self::NULL => Decimal::NAN,
            Self::LONG => long.next().unwrap_or(Decimal::NAN),
            _ => Decimal::new(mantissa.into(), exponent.into()),
        });
        Box::new(Rows {
            values: values.collect(),
            presence: Vec::new(),
        })
        .encode(bound, writer)
    }
}
