//! What the first cells of a column say about the whole of it.

use super::kind::{Kind, boolean};
use super::{number, quantity, time};
use crate::input::encoding::{decode, trim};
use crate::input::options::{DateOrder, Mark, ReadOptions};
use crate::input::source::Role;

#[derive(Clone, Default)]
pub struct Census {
    /// By [`Kind`].
    counts: [usize; Kind::Words as usize + 1],
    booleans: usize,
    /// From the first number that shows it.
    pub mark: Option<Mark>,
    /// From the first date that shows it.
    pub order: Option<DateOrder>,
    pub needs_order: bool,
}

impl Census {
    pub fn of<'a>(cells: impl Iterator<Item = &'a [u8]>, options: &ReadOptions) -> Self {
        let mut census = Self::default();
        cells.for_each(|cell| census.add(super::kind(cell, options), cell));
        census
    }

    pub fn add(&mut self, kind: Kind, cell: &[u8]) {
        self.counts[kind as usize] += 1;
        let may_show_mark = self.mark.is_none() && number::has_mark(cell);
        match kind {
            Kind::Number if may_show_mark => self.mark = number::evidence(cell),
            Kind::Quantity if may_show_mark => {
                let text = decode(cell);
                let digits = quantity::split(trim(&text)).map(|quantity| quantity.digits);
                self.mark = digits.and_then(|digits| number::evidence(digits.as_bytes()));
            }
            Kind::Time if self.order.is_none() => {
                let readings = time::parse(cell).unwrap_or_default();
                self.order = readings.order_shown();
                self.needs_order |= readings.needs_order;
            }
            Kind::Words => self.booleans += usize::from(boolean(cell).is_some()),
            _ => {}
        }
    }

    /// The kind of most cells that are not missing.
    pub fn usual(&self) -> Kind {
        let others = [Kind::Words, Kind::Figures, Kind::Quantity, Kind::Time];
        let commonest = others.into_iter().max_by_key(|&kind| self.count(kind));
        match (self.count(Kind::Number), self.others()) {
            (0, 0) => Kind::Missing,
            (numbers, others) if numbers >= others => Kind::Number,
            _ => commonest.unwrap_or(Kind::Words),
        }
    }

    pub fn is_boolean(&self) -> bool {
        self.usual() == Kind::Words && 2 * self.booleans > self.count(Kind::Words)
    }

    pub fn role(&self) -> Role {
        let not_numbers = self.others() + self.count(Kind::Marker);
        match self.usual() {
            Kind::Number if self.count(Kind::Number) >= not_numbers => Role::Numeric,
            Kind::Number => Role::Sparse,
            Kind::Missing => Role::Unseen,
            Kind::Time => Role::Time,
            Kind::Quantity => Role::Coded,
            _ if self.is_boolean() => Role::Coded,
            _ => Role::Other,
        }
    }

    fn count(&self, kind: Kind) -> usize {
        self.counts[kind as usize]
    }

    /// The cells that are neither missing nor numbers.
    fn others(&self) -> usize {
        self.counts[Kind::Quantity as usize..].iter().sum()
    }
}
