//! A row's timings, and their fields in `results.json`.

use std::collections::BTreeMap;

use serde::de::{DeserializeOwned, Error};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value};

use super::{Measure, Metric};

/// A median in its metric's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub value: f64,
    pub spread: Option<Spread>,
}

/// How far the samples behind a median agree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Spread {
    /// The interquartile range as a share of the median. One sample has none.
    pub percent: Option<f64>,
    pub samples: u32,
    /// Queries, or passes over the values, in all samples together.
    pub operations: u64,
}

/// By measure and [`Metric::length`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Timings(BTreeMap<(Measure, u64), Timing>);

impl Timings {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, metric: Metric) -> Option<Timing> {
        self.0.get(&(metric.measure, metric.length)).copied()
    }

    pub fn insert(&mut self, metric: Metric, timing: Timing) {
        self.0.insert((metric.measure, metric.length), timing);
    }

    /// `metric` at each length that it was timed at, the shortest first.
    pub fn of(&self, metric: Metric) -> impl Iterator<Item = (Metric, Timing)> {
        let lengths = (metric.measure, 0)..=(metric.measure, u64::MAX);
        let timings = self.0.range(lengths);
        timings.map(move |(&(_, length), &timing)| (metric.at(length), timing))
    }

    fn write<M: SerializeMap, T: Serialize>(
        &self,
        fields: &mut M,
        field: &str,
        metric: Metric,
        part: fn(Timing) -> Option<T>,
    ) -> Result<(), M::Error> {
        let parts = (self.of(metric)).filter_map(|(at, timing)| Some((at.length, part(timing)?)));
        let parts = BTreeMap::from_iter(parts);
        match metric.is_by_length() && !parts.is_empty() {
            true => fields.serialize_entry(field, &parts),
            false => fields.serialize_entry(field, &parts.values().next()),
        }
    }
}

/// Every field is written, as null where nothing was measured.
impl Serialize for Timings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_map(None)?;
        for (metric, [value, spread]) in with_fields() {
            self.write(&mut fields, &value, metric, |timing| Some(timing.value))?;
            self.write(&mut fields, &spread, metric, |timing| timing.spread)?;
        }
        fields.end()
    }
}

impl<'de> Deserialize<'de> for Timings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let fields = Map::deserialize(deserializer)?;
        let mut timings = Self::default();
        for (metric, [value, spread]) in with_fields() {
            let spreads = read::<_, D::Error>(&fields, &spread, metric)?;
            for (length, value) in read::<_, D::Error>(&fields, &value, metric)? {
                let spread = spreads.get(&length).copied();
                timings.insert(metric.at(length), Timing { value, spread });
            }
        }
        Ok(timings)
    }
}

fn with_fields() -> impl Iterator<Item = (Metric, [String; 2])> {
    Metric::timings().filter_map(|metric| Some((metric, metric.fields()?)))
}

/// What `field` holds, by length.
fn read<T: DeserializeOwned, E: Error>(
    fields: &Map<String, Value>,
    field: &str,
    metric: Metric,
) -> Result<BTreeMap<u64, T>, E> {
    match fields.get(field) {
        None | Some(Value::Null) => Ok(BTreeMap::new()),
        Some(several) if metric.is_by_length() => BTreeMap::deserialize(several),
        Some(one) => T::deserialize(one).map(|one| [(0, one)].into()),
    }
    .map_err(|error| E::custom(format!("{field}: {error}")))
}
