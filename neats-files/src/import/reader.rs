//! A table from text, JSON, and the formats whose columns are bare numbers.

use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;
use neats_core::internals::Chunk;
use neats_core::{ColumnType, Decimal, Options};

use super::choice::Choice;
use super::importer::{Imported, Importer, Incoming, Offer};
use super::plan::TablePlan;
use crate::cells::Cells;
use crate::input::{Input, Reader, Role, TimeManner};
use crate::usage::Usage;

pub fn import(
    mut input: Input,
    choice: &Choice,
    plan: &TablePlan,
    options: &Options,
    out: &mut dyn Write,
    progress: impl FnOnce(Option<u64>) -> Result<ProgressBar>,
) -> Result<Imported> {
    let indices = Vec::from_iter(
        choice
            .columns
            .iter()
            .map(|column| column.index)
            .chain(choice.clock),
    );
    // What each column of text is, unless it is plain numbers.
    let mut prepare = |&index: &usize| {
        let parser = input.parser(index)?;
        parser.is_required = [choice.time, choice.clock].contains(&Some(index));
        parser.manner = parser.reads_times().then(TimeManner::default);
        let boolean = parser
            .reads_booleans()
            .then_some(Incoming::Typed(ColumnType::Bool));
        parser.manner.map(|_| Incoming::Seconds).or(boolean)
    };
    let spelled = Vec::from_iter(indices.iter().map(&mut prepare));
    let label = input.label.clone();
    let mut reader = input.read(indices)?.sparing_columns();
    let offers = choice.columns.iter().zip(&spelled).zip(reader.batch()).map(
        |((column, spelled), cells)| Offer {
            name: column.name.clone(),
            incoming: spelled
                .clone()
                .unwrap_or(Incoming::Typed(cells.values.value_type().into())),
            bound: column.bound,
        },
    );
    let importer = Importer::new(out, offers.collect(), choice.time_place(), plan, options)
        .with_context(|| label.clone())?;
    let progress = progress(reader.progress().1)?;
    let has_values = vec![false; choice.columns.len()];
    let mut transfer = Transfer {
        choice,
        spelled,
        has_values,
        has_said_dateless: false,
        importer,
    };
    loop {
        let has_rows = reader.next_batch()?.is_some();
        transfer.check_failures(&mut reader)?;
        if !has_rows {
            return transfer.importer.finish().context(label);
        }
        transfer.push(&mut reader).with_context(|| label.clone())?;
        progress.set_position(reader.progress().0);
    }
}

struct Transfer<'c> {
    choice: &'c Choice,
    spelled: Vec<Option<Incoming>>,
    /// For each column, whether it has had a value that is not missing.
    has_values: Vec<bool>,
    has_said_dateless: bool,
    importer: Importer<'c>,
}

impl Transfer<'_> {
    /// A column that was empty in the first rows may turn out to hold words. Any other failure counts.
    fn check_failures(&mut self, reader: &mut Reader) -> Result<()> {
        for (place, cells) in reader
            .batch()
            .iter()
            .enumerate()
            .take(self.has_values.len())
        {
            self.has_values[place] =
                self.has_values[place] || cells.values.decimals().any(|value| !value.is_nan());
        }
        for place in 0..self.spelled.len() {
            if !reader.has_failed(place) {
                continue;
            }
            match self.choice.columns.get(place) {
                Some(_) if self.importer.is_left_out(place) => {}
                Some(column)
                    if column.role == Role::Unseen
                        && !column.is_asked_for
                        && !self.has_values[place] =>
                {
                    self.importer.leave_out(place, "is not numbers")?;
                }
                _ => return reader.take_failure(place).map_or(Ok(()), Err),
            }
        }
        Ok(())
    }

    fn push(&mut self, reader: &mut Reader) -> Result<()> {
        for (place, column) in self.choice.columns.iter().enumerate() {
            if self.importer.is_left_out(place) {
                continue;
            }
            let is_time = Some(column.index) == self.choice.time;
            let manner = reader.manner(place);
            if is_time && self.choice.clock.is_some() {
                self.push_joined(place, reader)?;
            } else if manner.is_some_and(TimeManner::is_dateless) && !column.is_asked_for {
                self.importer.leave_out(
                    place,
                    "holds clocks without a date; to join it to one, pass --time DATE,CLOCK",
                )?;
            } else if self.spelled[place] == Some(Incoming::Typed(ColumnType::Bool)) {
                let flags = || reader.batch()[place].values.decimals();
                let present = Some(flags().map(|flag| !flag.is_nan()).collect());
                let values = Chunk::U8(
                    flags()
                        .map(|flag| u8::from(flag != Decimal::default()))
                        .collect(),
                );
                self.importer.push(place, &Cells { values, present })?;
            } else {
                if is_time && !self.has_said_dateless && manner.is_some_and(TimeManner::is_dateless)
                {
                    self.has_said_dateless = true;
                    self.importer.notices.push("its times have no date, and are stored on 1970-01-01; to give them one, pass --time DATE,CLOCK".into());
                }
                self.importer.set_manner(place, manner);
                self.importer.push(place, &reader.batch()[place])?;
            }
        }
        Ok(())
    }

    /// Adds the clocks, which are the reader's last column, to the dates at `place`.
    fn push_joined(&mut self, place: usize, reader: &mut Reader) -> Result<()> {
        let last = self.choice.columns.len();
        let (Some(of_dates), Some(of_clocks)) = (reader.manner(place), reader.manner(last)) else {
            bail!(Usage(
                "two --time columns must hold dates and clocks, such as 2024-03-01 and 12:30"
                    .into()
            ));
        };
        let dates = &reader.batch()[place].values;
        let clocks = &reader.batch()[last].values;
        ensure!(
            !of_dates.has_clock && !of_clocks.has_date,
            Usage(
                "of two --time columns, the first must hold only dates and the second only clocks"
                    .into()
            )
        );
        ensure!(
            dates.len() == clocks.len(),
            "its dates and clocks are not side by side"
        );
        let joined = dates
            .decimals()
            .zip(clocks.decimals())
            .map(
                |(date, clock)| match date.to_scaled(0).zip(clock.to_scaled(9)) {
                    Some((date, clock)) => {
                        Decimal::new(i128::from(date) * 1_000_000_000 + i128::from(clock), -9)
                    }
                    None => Decimal::NAN,
                },
            );
        let joined = Chunk::Decimal(joined.collect());
        self.importer.set_manner(place, Some(of_clocks));
        self.importer.push(place, &joined.into())
    }
}
