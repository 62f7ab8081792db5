//! Which of a table's columns a name stands for.

use anyhow::{Error, Result};
use neats_core::{Field, Table};

use crate::text::{listed, quoted};
use crate::usage::Usage;

/// Each of `wanted` is a column, or else a list of them with commas between. None comes twice.
pub(crate) fn find_each<T: PartialEq>(
    wanted: &[String],
    find: impl Fn(&str) -> Result<Option<T>>,
    no_such_column: impl Fn(&str) -> Error,
) -> Result<Vec<T>> {
    let mut found = Vec::new();
    for text in wanted {
        let is_list = find(text)?.is_none();
        for name in text.split(|c| is_list && c == ',') {
            let column = find(name)?.ok_or_else(|| no_such_column(name))?;
            if !found.contains(&column) {
                found.push(column);
            }
        }
    }
    Ok(found)
}

/// The columns of a table that `wanted` names, as [`find_each`] reads that.
pub(crate) fn find_fields<'t>(table: &'t Table<'_>, wanted: &[String]) -> Result<Vec<&'t Field>> {
    let fields = table.fields();
    let no_such_column = |name: &str| {
        let name = quoted(name);
        let all = listed(fields.iter().map(|field| quoted(&field.name)));
        Usage(format!("there is no column {name}; the columns are {all}")).into()
    };
    find_each(wanted, |name| Ok(find_field(fields, name)), no_such_column)
}

/// The column of that name, or else the only one that differs in letter case, or else the one at
/// that position from 1.
fn find_field<'t>(fields: &'t [Field], wanted: &str) -> Option<&'t Field> {
    let exact = fields.iter().find(|field| field.name == wanted);
    let similar = || {
        let lower = wanted.trim().to_lowercase();
        let mut similar = fields
            .iter()
            .filter(|field| field.name.to_lowercase() == lower);
        similar.next().filter(|_| similar.next().is_none())
    };
    let numbered = || fields.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
    exact.or_else(similar).or_else(numbered)
}
