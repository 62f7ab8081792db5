//! A file whose lines are series, as in the UCR archive: a class label, the values, and NaN as padding.

use anyhow::{Context, Result, ensure};
use neats_core::{Decimal, Value};

use super::{Draft, Gatherer};
use neats_files::Cells;
use neats_files::input::{Chunk, Input, note};

/// The first column is a label, unless it holds numbers that are not whole.
pub fn read(input: Input, gatherer: &mut Gatherer) -> Result<Vec<Draft>> {
    let label = input.label.clone();
    let columns = input.column_count();
    ensure!(
        columns > 1,
        "{label}: --series-in-rows needs several values on each line"
    );
    let starts_with_numbers = input.may_be_numeric(0);
    let mut reader = input.read((usize::from(!starts_with_numbers)..columns).collect())?;
    let mut has_classes = (!starts_with_numbers).then_some(false);
    let mut drafts = Vec::new();
    while let Some(batch) = reader.next_batch()? {
        let firsts = Vec::from_iter(batch[0].values.decimals());
        ensure!(
            batch.iter().all(|cells| cells.values.len() == firsts.len()),
            "{label}: its columns differ in length, so it has no rows for --series-in-rows"
        );
        let mut present = firsts.iter().filter(|first| !first.is_nan());
        let are_whole = present.all(|first| first.to_f64().fract() == 0.0);
        let has_classes = *has_classes.get_or_insert(are_whole);
        ensure!(
            are_whole || !has_classes,
            "{label}: its first column starts as class labels, but is not all whole numbers"
        );
        for (row, first) in firsts.iter().enumerate() {
            let values = values_of(&batch[has_classes.into()..], row);
            // A spreadsheet saves an empty row as a line of separators.
            if first.is_nan() && values.is_empty() {
                continue;
            }
            let mut spool = gatherer.spool()?;
            spool.append(&values).context(super::CANNOT_SPOOL)?;
            let number = drafts.len() + 1;
            let class = if has_classes && !first.is_nan() {
                format!(", of class {first}")
            } else {
                String::new()
            };
            drafts.push(Draft {
                suffix: Some(number.to_string()),
                description: format!("Row {number} of an input file{class}"),
                values: match spool.values {
                    0 => Err(format!("{label}: row {number} holds no values")),
                    _ => Ok(spool),
                },
            });
        }
    }
    match starts_with_numbers && has_classes == Some(false) {
        true => note!("{label}: its first column is measured too, as it holds no class labels"),
        false => note!("{label}: its first column is taken for labels, and not measured"),
    }
    Ok(drafts)
}

/// Floats keep their type.
fn values_of(columns: &[Cells], row: usize) -> Chunk {
    fn of_type<T: Value>(columns: &[Cells], row: usize) -> Option<Vec<T>> {
        columns
            .iter()
            .map(|cells| Some(cells.values.values::<T>()?[row]))
            .collect()
    }
    let mut values = (of_type::<f64>(columns, row).map(Chunk::from))
        .or_else(|| of_type::<f32>(columns, row).map(Chunk::from))
        .unwrap_or_else(|| {
            let decimals = columns
                .iter()
                .map(|cells| cells.values.at(row).to_decimal());
            Vec::<Decimal>::from_iter(decimals).into()
        });
    let last = (0..values.len()).rfind(|&at| !values.at(at).to_decimal().is_nan());
    values.resize(last.map_or(0, |last| last + 1));
    values
}
