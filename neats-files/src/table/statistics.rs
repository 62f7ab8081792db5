//! Aggregates of a span, whole or interval by interval.

use std::num::NonZeroU64;

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use neats_core::internals::table::AnyColumn;
use neats_core::internals::{Chunk, Scalar};
use neats_core::{Aggregate, ColumnType, Field, Table, ValueType};

use super::rows::{Answers, Frame, OutputColumn, Rows};
use super::span::{Span, for_intervals};
use crate::cells::Cells;
use crate::output::convert_to;
use crate::text::{in_column, quoted};
use crate::usage::Usage;

/// The name of the column of the intervals' first rows, where there is no time.
const ROW: &str = "row";

/// Something to say of some values. Each skips the missing ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[allow(
    missing_docs,
    reason = "clap would print a variant's comment in the help"
)]
pub enum Statistic {
    Count,
    Min,
    Max,
    Sum,
    #[value(alias = "avg")]
    Mean,
    First,
    Last,
}

impl std::str::FromStr for Statistic {
    type Err = Usage;

    fn from_str(name: &str) -> Result<Self, Usage> {
        <Self as ValueEnum>::from_str(name, true).map_err(|_| {
            Usage(format!(
                "{} is none of count, min, max, sum, mean, first and last",
                quoted(name)
            ))
        })
    }
}

/// One row for `span`, or one for each interval: its start, then each statistic of each field.
pub fn summarise<'a>(
    table: &Table<'a>,
    fields: &[&Field],
    span: &Span,
    every: Option<NonZeroU64>,
    statistics: &[Statistic],
) -> Result<Rows<'a>> {
    ensure!(
        !fields.is_empty(),
        Usage("there is no column to aggregate".into())
    );
    let mut columns = Vec::new();
    if every.is_some() {
        columns.push(match (span, table.time()) {
            (Span::Times(..), Some(time)) => {
                OutputColumn::new(&time.name, time.column_type.clone(), None)
            }
            _ => OutputColumn::new(ROW, ValueType::I64.into(), None),
        });
    }
    let mut sources = Vec::new();
    for field in fields {
        for &statistic in statistics {
            columns.push(output_column(field, statistic)?);
        }
        let blame = in_column(&field.name);
        let intervals = for_intervals(AnyColumn::open(table, &field.name)?, span, every);
        let intervals = intervals.with_context(|| blame.clone())?;
        sources.push((intervals, field.column_type.value_type(), blame));
    }
    let statistics = statistics.to_vec();
    let capacity = Frame::capacity(columns.len());
    let mut next_frame = move || {
        let mut starts = None;
        let mut columns = Vec::new();
        for (intervals, value_type, blame) in &mut sources {
            let taken: Result<(Vec<i64>, Vec<_>), _> = intervals.take(capacity).collect();
            let (own, aggregates) = taken.with_context(|| blame.clone())?;
            ensure!(
                *starts.get_or_insert_with(|| own.clone()) == own,
                "its time column contradicts itself"
            );
            for &statistic in &statistics {
                columns.push(answers(&aggregates, statistic, *value_type)?);
            }
        }
        let starts = starts.unwrap_or_default();
        let len = starts.len();
        if every.is_some() {
            columns.insert(0, Answers::Cells(starts.into()));
        }
        Ok((len > 0).then_some(Frame { len, columns }))
    };
    let frames = Box::new(std::iter::from_fn(move || next_frame().transpose()));
    Ok(Rows {
        table: table.clone(),
        columns,
        frames,
    })
}

fn output_column(field: &Field, statistic: Statistic) -> Result<OutputColumn> {
    let label = format!("{statistic:?}").to_lowercase();
    let name = format!("{}_{label}", field.name);
    Ok(match (statistic, &field.column_type) {
        (Statistic::Sum | Statistic::Mean, ColumnType::Time { .. }) => {
            let column = in_column(&field.name);
            bail!(Usage(format!(
                "{column} holds times, which have no {label}"
            )))
        }
        (Statistic::Count, _) => OutputColumn::new(&name, ValueType::I64.into(), None),
        (Statistic::Mean, _) => OutputColumn::new(&name, ValueType::F64.into(), None),
        (_, own) => OutputColumn {
            is_sum: statistic == Statistic::Sum,
            ..OutputColumn::new(&name, own.clone(), Some(&field.name))
        },
    })
}

fn answers(
    aggregates: &[Aggregate<Scalar>],
    statistic: Statistic,
    mut value_type: ValueType,
) -> Result<Answers> {
    let all = aggregates.iter();
    let part: fn(&Aggregate<Scalar>) -> Option<Scalar> = match statistic {
        Statistic::Count => {
            let counts = Chunk::I64(all.map(|each| each.count as i64).collect());
            return Ok(Answers::Cells(counts.into()));
        }
        Statistic::Sum => return Ok(Answers::Sums(all.map(|each| each.sum.clone()).collect())),
        Statistic::Mean => {
            value_type = ValueType::F64;
            |each| each.mean().map(Scalar::Double)
        }
        Statistic::Min => |each| each.min,
        Statistic::Max => |each| each.max,
        Statistic::First => |each| each.first,
        Statistic::Last => |each| each.last,
    };
    let split = |value: Option<Scalar>| (value.is_some(), value.unwrap_or(Scalar::Integer(0)));
    let (present, values): (_, Vec<_>) = all.map(part).map(split).unzip();
    Ok(Answers::Cells(Cells {
        values: convert_to(value_type, 0, &values, "its column")?,
        present: Some(present),
    }))
}
