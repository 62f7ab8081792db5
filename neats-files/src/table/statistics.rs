//! Aggregates of a span, whole or interval by interval.

use std::num::NonZeroU64;

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use neats_core::{Aggregate, ColumnType, Field, Table, Value, ValueType};

use super::rows::{Cells, Frame, OutputColumn, Rows, Values};
use super::span::{Span, for_intervals};
use super::spares::Home;
use crate::chunk::Chunk;
use crate::text::quoted;
use crate::usage::Usage;
use crate::value_types::with_value_type;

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

/// Gives the starts of up to so many intervals, and the cells of each statistic.
type Summarise<'a> = Box<dyn FnMut(usize) -> Result<(Vec<i64>, Vec<Cells>)> + Send + 'a>;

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
        let (name, column_type) = match (span, table.time()) {
            (Span::Times(..), Some(time)) => (time.name.clone(), time.column_type.clone()),
            _ => (ROW.into(), ValueType::I64.into()),
        };
        columns.push(OutputColumn {
            name,
            column_type,
            source: None,
            is_sum: false,
        });
    }
    let mut summarisers: Vec<Summarise<'a>> = Vec::new();
    for field in fields {
        for &statistic in statistics {
            columns.push(output_column(field, statistic)?);
        }
        let blame = format!("column {}", quoted(&field.name));
        let statistics = statistics.to_vec();
        with_value_type!(field.column_type.value_type(), T => {
            let intervals = for_intervals(table.column::<T>(&field.name)?, span, every);
            let mut intervals = intervals.with_context(|| blame.clone())?;
            summarisers.push(Box::new(move |most| {
                let taken: Result<(Vec<_>, Vec<_>), _> = intervals.by_ref().take(most).collect();
                let (starts, aggregates) = taken.with_context(|| blame.clone())?;
                Ok((starts, statistics.iter().map(|&statistic| cells(&aggregates, statistic)).collect()))
            }));
        });
    }
    let capacity = Frame::capacity(columns.len());
    let mut next_frame = move || {
        let mut starts = None;
        let mut columns = Vec::new();
        for summarise in &mut summarisers {
            let (own, cells) = summarise(capacity)?;
            ensure!(
                *starts.get_or_insert_with(|| own.clone()) == own,
                "its time column contradicts itself"
            );
            columns.extend(cells);
        }
        let starts = starts.unwrap_or_default();
        let len = starts.len();
        if every.is_some() {
            columns.insert(0, Cells::of(starts));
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
    let (column_type, source) = match (statistic, &field.column_type) {
        (Statistic::Sum | Statistic::Mean, ColumnType::Time { .. }) => {
            bail!(Usage(format!(
                "column {} holds times, which have no {label}",
                quoted(&field.name)
            )))
        }
        (Statistic::Count, _) => (ValueType::I64.into(), None),
        (Statistic::Mean, _) => (ValueType::F64.into(), None),
        (_, own) => (own.clone(), Some(field.name.clone())),
    };
    Ok(OutputColumn {
        name: format!("{}_{label}", field.name),
        column_type,
        source,
        is_sum: statistic == Statistic::Sum,
    })
}

fn cells<T: Value>(aggregates: &[Aggregate<T>], statistic: Statistic) -> Cells
where
    Chunk: From<Vec<T>>,
{
    let all = aggregates.iter();
    let part: fn(&Aggregate<T>) -> Option<T> = match statistic {
        Statistic::Count => {
            return Cells::of(Chunk::I64(all.map(|each| each.count as i64).collect()));
        }
        Statistic::Mean => return means(all.map(Aggregate::mean).collect()),
        Statistic::Sum => {
            let values = Values::Sums(all.map(|each| each.sum.clone()).collect());
            return Cells {
                values,
                present: None,
                home: Home::default(),
            };
        }
        Statistic::Min => |each| each.min,
        Statistic::Max => |each| each.max,
        Statistic::First => |each| each.first,
        Statistic::Last => |each| each.last,
    };
    Cells::of_options(all.map(part))
}

fn means(means: Vec<Option<f64>>) -> Cells {
    Cells::of_options(means.into_iter())
}
