//! Which of a file's columns go into a table, and under what names.

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};
use neats_core::Decimal;

use super::plan::TablePlan;
use crate::input::{Input, Role};
use crate::note;
use crate::table::find_each;
use crate::text::{looks_like_formula, quoted};
use crate::usage::Usage;

pub struct Chosen {
    /// Its place among the file's columns.
    pub index: usize,
    pub name: String,
    pub role: Role,
    pub bound: Option<Decimal>,
    pub is_time: bool,
    /// Whether the user named it, so that leaving it out is an error.
    pub is_asked_for: bool,
}

pub struct Choice {
    pub columns: Vec<Chosen>,
    /// Among the file's columns, the clock to add to the time.
    pub clock: Option<usize>,
}

impl Choice {
    pub fn new(input: &Input, plan: &TablePlan) -> Result<Self> {
        let label = &input.label;
        let roles = Vec::from_iter(input.roles());
        let (time, clock) = match find_all(input, &plan.time)?[..] {
            [] => (None, None),
            [time] => (Some(time), None),
            [date, clock] => (Some(date), Some(clock)),
            _ => bail!(Usage(
                "--time takes one column, or one of dates and one of clocks".into()
            )),
        };
        let asked = find_all(input, &plan.columns)?;
        let mut indices = match time {
            _ if asked.is_empty() => {
                let is_wanted = |&index: &usize| match roles[index] {
                    _ if [time, clock].contains(&Some(index)) => true,
                    // A separator at the end of each row makes a column with neither name nor values.
                    (role, name) => role != Role::Other && (role, name) != (Role::Unseen, None),
                };
                let (wanted, mut others): (Vec<_>, Vec<_>) = (0..roles.len()).partition(is_wanted);
                others.retain(|&index| roles[index].0 == Role::Other);
                ensure!(
                    !wanted.is_empty() || others.is_empty(),
                    "{label}: none of its columns is numeric: {}",
                    input.list(&others)
                );
                ensure!(!wanted.is_empty(), "{label}: it is empty");
                if !others.is_empty() {
                    note!(
                        "{label}: left out the columns that are not numbers: {}",
                        input.list(&others)
                    );
                }
                wanted
            }
            Some(time) if !asked.contains(&time) => [&[time], &asked[..]].concat(),
            _ => asked.clone(),
        };
        indices.retain(|&index| Some(index) != clock);

        let mut taken = HashSet::new();
        let mut columns = Vec::new();
        for index in indices {
            let (role, name) = roles[index];
            let wished = name.map_or_else(
                || format!("column_{}", index + 1),
                |name| unescaped(name).into(),
            );
            let mut name = wished.clone();
            let mut copy = 1;
            while !taken.insert(name.clone()) {
                copy += 1;
                name = format!("{wished}_{copy}");
            }
            if name != wished {
                note!(
                    "{label}: named column {} {}, as an earlier one has its name",
                    index + 1,
                    quoted(&name)
                );
            }
            columns.push(Chosen {
                index,
                name,
                role,
                bound: None,
                is_time: Some(index) == time,
                is_asked_for: asked.contains(&index) || Some(index) == time,
            });
        }
        for (name, bound) in &plan.bounds {
            let index = input.require(name)?;
            let Some(column) = columns.iter_mut().find(|column| column.index == index) else {
                bail!(Usage(format!(
                    "--max-error names {}, which is not among the columns to store",
                    quoted(name)
                )));
            };
            column.bound = Some(*bound);
        }
        Ok(Self { columns, clock })
    }

    /// Every column of a source whose names are exact.
    pub fn of_all(names: &[&str], plan: &TablePlan) -> Result<Self> {
        let find = |name: &String| {
            let index = names.iter().position(|other| other == name);
            index.ok_or_else(|| Usage(format!("there is no column {}", quoted(name))))
        };
        let time = plan.time.first().map(find).transpose()?;
        let chosen = |(index, &name): (usize, &&str)| Chosen {
            index,
            name: name.into(),
            role: Role::Numeric,
            bound: None,
            is_time: Some(index) == time,
            is_asked_for: Some(index) == time,
        };
        let mut columns = Vec::from_iter(names.iter().enumerate().map(chosen));
        for (name, bound) in &plan.bounds {
            columns[find(name)?].bound = Some(*bound);
        }
        Ok(Self {
            columns,
            clock: None,
        })
    }
}

fn find_all(input: &Input, wanted: &[String]) -> Result<Vec<usize>> {
    find_each(
        wanted,
        |name| input.find(name),
        |name| input.no_such_column(name),
    )
}

/// Takes off the apostrophe that keeps a name from being a spreadsheet's formula.
fn unescaped(name: &str) -> &str {
    name.strip_prefix('\'')
        .filter(|rest| looks_like_formula(rest))
        .unwrap_or(name)
}
