//! Whether a codec is given a series' integers or its floats.

use anyhow::Result;
use competitors::{Domain, Family, Spec};

use super::distance::{self, Distance};
use super::isolation::Step;
use neats_datasets::{Dataset, Form, trial_pages};

/// Loads what `spec` is to compress. `bound` is that of a lossy codec.
pub fn load(dataset: &Dataset, spec: &Spec, bound: Option<Distance>) -> Result<(Domain, Vec<i64>)> {
    let entry = spec.entry();
    let mut values = dataset.load()?;
    if let Some(bound) = bound {
        if bound.domain() == Domain::Float {
            dataset.to_float_bits(&mut values);
        }
        return Ok((bound.domain(), values));
    }
    let has_choice = entry.domain() == Domain::Integer;
    if has_choice && (!entry.takes_floats() || dataset.form == Form::Integers) {
        return Ok((Domain::Integer, values));
    }
    // NeaTS gets what `neats compress` would give it. A rival may do better with the integers.
    let is_rival = !matches!(entry.family(), Family::Compact | Family::Paper);
    let integers = (has_choice && is_rival && dataset.form == Form::Either)
        .then(|| size(spec, Domain::Integer, &values))
        .transpose()?;
    dataset.to_exact_float_bits(&mut values)?;
    if let Some(integers) = integers
        && integers <= size(spec, Domain::Float, &values)?
    {
        drop(values);
        return Ok((Domain::Integer, dataset.load()?));
    }
    Ok((Domain::Float, values))
}

fn size(spec: &Spec, domain: Domain, values: &[i64]) -> Result<usize> {
    Step::Compressing.begin();
    let mut bytes = Vec::new();
    distance::build(spec, domain, None)?.compress(&trial_pages(values), &mut bytes)?;
    Ok(bytes.len())
}
