//! A table from text, JSON, and the formats whose columns are bare numbers.

use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;
use neats_core::internals::Chunk;
use neats_core::{ColumnType, Decimal};

use super::choice::Choice;
use super::importer::{Imported, Importer, Incoming};
use super::plan::Job;
use crate::cells::Cells;
use crate::input::{Input, Reader, Role, TimeManner};
use crate::usage::Usage;

pub fn import(
    mut input: Input,
    choice: &Choice,
    job: Job<'_>,
    progress: impl FnOnce(Option<u64>) -> Result<ProgressBar>,
) -> Result<Imported> {
    let indices = choice.columns.iter().map(|column| column.index);
    let indices = Vec::from_iter(indices.chain(choice.clock));
    let time = choice.columns.iter().find(|column| column.is_time);
    let time = time.map(|column| column.index);
    // What each column of text is, unless it is plain numbers.
    let mut prepare = |&index: &usize| {
        let parser = input.parser(index)?;
        parser.is_required = [time, choice.clock].contains(&Some(index));
        parser.manner = parser.reads_times().then(TimeManner::default);
        let boolean = parser
            .reads_booleans()
            .then_some(Incoming::Typed(ColumnType::Bool));
        parser.manner.map(|_| Incoming::Seconds).or(boolean)
    };
    let spelled = Vec::from_iter(indices.iter().map(&mut prepare));
    let label = input.label.clone();
    let mut reader = input.read(indices)?.sparing_columns();
    let incoming = spelled.iter().zip(reader.batch()).map(|(spelled, cells)| {
        let plain = Incoming::Typed(cells.values.value_type().into());
        spelled.clone().unwrap_or(plain)
    });
    let offers = choice.columns.iter().zip(incoming).collect();
    let importer = Importer::new(offers, job).with_context(|| label.clone())?;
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
        transfer.push(&reader).with_context(|| label.clone())?;
        progress.set_position(reader.progress().0);
    }
}

struct Transfer<'c, 'o> {
    choice: &'c Choice,
    spelled: Vec<Option<Incoming>>,
    /// For each column, whether it has had a value that is not missing.
    has_values: Vec<bool>,
    has_said_dateless: bool,
    importer: Importer<'o>,
}

impl Transfer<'_, '_> {
    /// A column that was empty in the first rows may turn out to hold words. Any other failure counts.
    fn check_failures(&mut self, reader: &mut Reader) -> Result<()> {
        for (has_values, cells) in self.has_values.iter_mut().zip(reader.batch()) {
            *has_values = *has_values || cells.values.decimals().any(|value| !value.is_nan());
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

    fn push(&mut self, reader: &Reader) -> Result<()> {
        for (place, column) in self.choice.columns.iter().enumerate() {
            if self.importer.is_left_out(place) {
                continue;
            }
            let manner = reader.manner(place);
            let is_dateless = manner.is_some_and(TimeManner::is_dateless);
            if column.is_time && self.choice.clock.is_some() {
                self.push_joined(place, reader)?;
            } else if is_dateless && !column.is_asked_for {
                self.importer.leave_out(
                    place,
                    "holds clocks without a date; to join it to one, pass --time DATE,CLOCK",
                )?;
            } else if self.spelled[place] == Some(Incoming::Typed(ColumnType::Bool)) {
                let flags = || reader.batch()[place].values.decimals();
                let present = Some(flags().map(|flag| !flag.is_nan()).collect());
                let set = flags().map(|flag| u8::from(flag != Decimal::default()));
                let values = Chunk::U8(set.collect());
                self.importer.push(place, &Cells { values, present })?;
            } else {
                if column.is_time && is_dateless && !self.has_said_dateless {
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
    fn push_joined(&mut self, place: usize, reader: &Reader) -> Result<()> {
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
        let join = |(date, clock): (Decimal, Decimal)| {
            let nanoseconds = i128::from(date.to_scaled(0)?) * 1_000_000_000;
            Some(Decimal::new(
                nanoseconds + i128::from(clock.to_scaled(9)?),
                -9,
            ))
        };
        let joined = dates.decimals().zip(clocks.decimals()).map(join);
        let joined = Chunk::Decimal(joined.map(|time| time.unwrap_or(Decimal::NAN)).collect());
        self.importer.set_manner(place, Some(of_clocks));
        self.importer.push(place, &joined.into())
    }
}
