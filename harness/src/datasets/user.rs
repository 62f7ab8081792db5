//! A user's files as datasets, one for each numeric column.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::Selection;
use super::dataset::{Dataset, Extent, Info, Location};
use super::spool::Spool;
use super::storage::Storage;
use crate::input::{self, Input, note};

/// Reads each file once, since it may be a pipe, and leaves its columns in the scratch folder.
pub fn datasets(selection: &Selection, storage: &Storage) -> Result<Vec<Dataset>> {
    let open = |path: &PathBuf| Input::open(path, &selection.reading);
    let inputs = selection
        .input
        .iter()
        .map(open)
        .collect::<Result<Vec<_>>>()?;
    let choices = choose_columns(&inputs, &selection.column)?;
    let mut datasets = Vec::new();
    let mut names = HashSet::new();
    let mut spooled = 0;
    for ((path, input), chosen) in selection.input.iter().zip(inputs).zip(choices) {
        let label = input.label.clone();
        let columns: Vec<String> = chosen.iter().map(|&i| input.column_name(i)).collect();
        let folder = storage.scratch()?;
        let spool = |i| Spool::new(folder.join(format!("input-{}.i64", spooled + i)));
        let mut spools: Vec<Spool> = (0..chosen.len()).map(spool).collect();
        spooled += spools.len();
        let mut reader = input.read(chosen)?;
        while let Some(chunks) = reader.next_chunks()? {
            for (spool, chunk) in spools.iter_mut().zip(chunks) {
                let context = || format!("cannot write to {}", folder.display());
                spool.append(chunk).with_context(context)?;
            }
        }
        ensure!(
            spools.iter().any(|spool| spool.values > 0),
            "{label}: it holds no values"
        );
        for (column, spool) in columns.iter().zip(&spools) {
            let name = match columns.len() {
                1 => input::stem(path),
                _ => format!("{}:{column}", input::stem(path)),
            };
            datasets.extend(dataset(unique(&name, &mut names), column, spool));
        }
    }
    Ok(datasets)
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

fn dataset(name: String, column: &str, spool: &Spool) -> Option<Dataset> {
    let (notices, dropped) = (spool.notices(), spool.dropped);
    if spool.values == 0 {
        note!("{name}: left out, since it holds no values");
        return None;
    }
    if dropped > 0 {
        note!("{name}: dropped {dropped} missing value(s)");
    }
    for notice in &notices {
        note!("{name}: {notice}");
    }
    Some(Dataset {
        info: Info {
            name,
            description: format!("Column {column} of an input file"),
            credit: String::new(),
            extent: Extent::UserFile,
            kind: None,
            values: spool.values,
            digits: spool.digits(),
            dropped,
            may_plot: true,
            notices,
        },
        location: Location::File {
            path: spool.path.clone(),
            offset: 0,
        },
        floats: spool.float_view(),
    })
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
