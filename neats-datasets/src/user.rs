//! A user's files as datasets, one for each numeric column.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::Selection;
use super::dataset::{Dataset, Extent, Info};
use super::spool::Spool;
use super::storage::Storage;
use super::unavailable::Unavailable;
use neats_files::input::{self, Input, note};

/// Reads each file once, since it may be a pipe, and leaves its columns in the scratch folder.
///
/// A column that cannot be read, or has no values, costs only itself, unless none is left.
pub fn datasets(wanted: &Selection, storage: &Storage) -> Result<(Vec<Dataset>, Vec<Unavailable>)> {
    let paths = &wanted.input;
    let keep_missing = wanted.keep_missing;
    let open = |path: &PathBuf| Input::open_for(path, &wanted.reading, &wanted.column);
    let inputs = paths.iter().map(open).collect::<Result<Vec<_>>>()?;
    let choices = choose_columns(&inputs, &wanted.column)?;
    let mut datasets = Vec::new();
    let mut unavailable = Vec::new();
    let mut names = HashSet::new();
    let mut spooled = 0;
    for ((path, input), chosen) in paths.iter().zip(inputs).zip(choices) {
        let label = input.label.clone();
        let columns: Vec<String> = chosen.iter().map(|&i| input.column_name(i)).collect();
        let folder = storage.scratch()?;
        let file = |i| folder.join(format!("input-{}.i64", spooled + i));
        let spool = |i| Spool::new(file(i), keep_missing);
        let mut spools: Vec<Spool> = (0..chosen.len()).map(spool).collect();
        spooled += spools.len();
        let mut reader = input.read(chosen)?.sparing_columns();
        while let Some(batch) = reader.next_batch()? {
            for (spool, cells) in spools.iter_mut().zip(batch) {
                let context = || format!("cannot write to {}", folder.display());
                spool.append(&cells.values).with_context(context)?;
            }
        }
        for (place, (column, spool)) in columns.iter().zip(&spools).enumerate() {
            let name = match columns.len() {
                1 => input::stem(path),
                _ => format!("{}:{column}", input::stem(path)),
            };
            let name = unique(&name, &mut names);
            let reason = match (reader.take_failure(place), spool.values, spool.dropped) {
                (Some(failure), ..) => format!("{failure:#}"),
                (None, 0, 0) => format!("{label}: it is empty: it holds no values"),
                (None, 0, missing) => format!(
                    "{label}: all {missing} values of column {} are missing or NaN",
                    neats_files::text::visible(column)
                ),
                _ => {
                    datasets.push(dataset(name, column, spool)?);
                    continue;
                }
            };
            let remedy = "correct the column, or choose others with --column".to_owned();
            unavailable.push(Unavailable {
                name,
                reason,
                remedy,
            });
        }
    }
    let fatal = datasets.is_empty().then(|| unavailable.pop()).flatten();
    for Unavailable { name, reason, .. } in &unavailable {
        note!("{name} is left out: {reason}");
    }
    match fatal {
        Some(last) => bail!(last.reason),
        None => Ok((datasets, unavailable)),
    }
}

/// Each file gives those of the wanted columns that it has.
fn choose_columns(inputs: &[Input], wanted: &[String]) -> Result<Vec<Vec<usize>>> {
    if wanted.is_empty() {
        return inputs.iter().map(Input::numeric_columns).collect();
    }
    let mut choices = vec![Vec::new(); inputs.len()];
    for column in wanted {
        let mut found = false;
        for (input, chosen) in inputs.iter().zip(&mut choices) {
            let index = input.find(column)?;
            found |= index.is_some();
            chosen.extend(index.filter(|index| !chosen.contains(index)));
        }
        if !found {
            return Err(inputs[0].no_such_column(column));
        }
    }
    match choices.iter().position(Vec::is_empty) {
        Some(file) => Err(inputs[file].no_such_column(&wanted[0])),
        None => Ok(choices),
    }
}

fn dataset(name: String, column: &str, spool: &Spool) -> Result<Dataset> {
    let dataset = spool.finish(Info {
        name,
        description: format!("Column {column} of an input file"),
        extent: Extent::UserFile,
        may_plot: true,
        ..Info::default()
    })?;
    let name = &dataset.info.name;
    let dropped = dataset.info.dropped;
    if dropped > 0 {
        note!("{name}: dropped {dropped} missing value(s); --keep-missing keeps them");
    }
    for notice in &dataset.info.notices {
        note!("{name}: {notice}");
    }
    Ok(dataset)
}

/// The name on one line, numbered if it is taken.
fn unique(name: &str, taken: &mut HashSet<String>) -> String {
    let name = name.replace(char::is_control, " ");
    let mut candidate = name.clone();
    let mut number = 1;
    while !taken.insert(candidate.clone()) {
        number += 1;
        candidate = format!("{name}#{number}");
    }
    candidate
}
