//! A series of a tier, before it has been looked for.

use super::catalogue::{DiverseEntry, Entry};
use super::dataset::{Extent, Info};
use super::synthetic::Shape;
use super::tier::Tier;

pub struct Series<'a> {
    pub info: Info,
    pub origin: Origin<'a>,
}

pub enum Origin<'a> {
    Generated(&'a Shape),
    Paper(&'a Entry),
    Diverse(&'a DiverseEntry),
    Repeated(Box<Series<'a>>),
}

impl<'a> Series<'a> {
    pub fn generated(shape: &'a Shape, values: usize) -> Self {
        let info = Info {
            name: shape.name.to_owned(),
            description: shape.description.to_owned(),
            extent: Extent::Synthetic,
            values,
            digits: Some(shape.digits),
            may_plot: true,
            ..Info::default()
        };
        let origin = Origin::Generated(shape);
        Self { info, origin }
    }

    /// The series in a real tier, if it is part of that tier.
    pub fn of_paper(entry: &'a Entry, tier: Tier) -> Option<Self> {
        let sample = &entry.sample;
        let (extent, values, digits) = match (tier, &entry.full) {
            (Tier::Full, Some(full)) => (Extent::Whole, full.values, full.digits),
            (Tier::Full, None) => return None,
            _ => (sample.extent, sample.values, sample.digits),
        };
        let info = Info {
            name: entry.name.clone(),
            description: entry.description.clone(),
            credit: entry.credit.clone(),
            extent,
            values,
            digits: Some(digits),
            may_plot: entry.may_plot,
            ..Info::default()
        };
        let origin = Origin::Paper(entry);
        Some(Self { info, origin })
    }

    /// Its scale is known only once it has been read.
    pub fn diverse(entry: &'a DiverseEntry) -> Self {
        let info = Info {
            name: entry.name.clone(),
            description: entry.description.clone(),
            credit: entry.credit.clone(),
            extent: Extent::Diverse,
            kind: Some(entry.kind.clone()),
            values: entry.values,
            ..Info::default()
        };
        let origin = Origin::Diverse(entry);
        Self { info, origin }
    }
}
