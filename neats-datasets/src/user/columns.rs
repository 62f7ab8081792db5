//! A file whose columns are series.

use std::collections::HashSet;

use anyhow::{Context, Result};

use super::{Draft, Gatherer};
use neats_files::input::{Input, note};
use neats_files::text::visible;

/// A file of this many columns and no header may well have its series in rows.
const WIDE: usize = 16;

/// Reads the file once, since it may be a pipe. A column that cannot be read costs only itself.
pub fn read(input: Input, chosen: Vec<usize>, gatherer: &mut Gatherer) -> Result<Vec<Draft>> {
    let label = input.label.clone();
    let columns = Vec::from_iter(chosen.iter().map(|&index| input.column_name(index)));
    let is_bare_and_wide = !input.has_header() && chosen.len() >= WIDE;
    let spools = columns.iter().map(|_| gatherer.spool());
    let mut spools = spools.collect::<Result<Vec<_>>>()?;
    let mut reader = input.read(chosen)?.sparing_columns();
    let mut has_classes = None;
    while let Some(batch) = reader.next_batch()? {
        has_classes.get_or_insert_with(|| {
            let cells = &batch[0].values;
            let classes = cells.decimals().map(|value| value.to_scaled(0));
            let classes =
                Option::<HashSet<i64>>::from_iter(classes.take_while(|_| is_bare_and_wide));
            classes.is_some_and(|classes| 2 * classes.len() <= cells.len())
        });
        for (spool, cells) in spools.iter_mut().zip(batch) {
            spool.append(&cells.values).context(super::CANNOT_SPOOL)?;
        }
    }
    if is_bare_and_wide && (has_classes == Some(true) || spools[0].values < spools.len()) {
        note!(
            "{label}: each of its {} columns is measured as a series. If each line is one, as in \
             the UCR archive, give --series-in-rows",
            spools.len()
        );
    }
    let drafts = columns
        .iter()
        .zip(spools)
        .enumerate()
        .map(|(place, (column, spool))| Draft {
            suffix: (columns.len() > 1).then(|| column.clone()),
            description: format!("Column {column} of an input file"),
            values: match (reader.take_failure(place), spool.values, spool.dropped) {
                (Some(failure), ..) => Err(format!("{failure:#}")),
                (None, 0, 0) => Err(format!("{label}: it is empty: it holds no values")),
                (None, 0, missing) => Err(format!(
                    "{label}: all {missing} values of column {} are missing or NaN",
                    visible(column)
                )),
                _ => Ok(spool),
            },
        });
    Ok(drafts.collect())
}
