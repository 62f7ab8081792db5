//! Joining result files: the shards of one run, or runs of different codecs and datasets.

use std::cmp::Reverse;

use anyhow::{Context, Result, bail};

use super::{CodecInfo, Results, Row, SCHEMA, Stretch};

impl Results {
    /// Joins runs, each given with the name of its file.
    ///
    /// Timings are never combined: a row keeps its own, and the CPU that took them. Files that
    /// disagree on a series or on a size are refused, with every conflict named.
    pub fn merge(parts: Vec<(String, Self)>) -> Result<Self> {
        let mut parts = parts.into_iter();
        let (_, mut merged) = parts.next().context("there are no results to merge")?;
        for (file, part) in parts {
            let conflicts = merged.conflicts(&part);
            if !conflicts.is_empty() {
                let conflicts = conflicts.join("\n  ");
                bail!("{file} conflicts with the files before it:\n  {conflicts}");
            }
            merged.absorb(&file, part);
        }
        merged.schema = SCHEMA;
        merged.sort();
        Ok(merged)
    }

    fn conflicts(&self, other: &Self) -> Vec<String> {
        let datasets = other.datasets.iter().filter_map(|theirs| {
            let ours = self.dataset(&theirs.name)?;
            let differ = (ours.values, ours.checksum) != (theirs.values, theirs.checksum);
            differ.then(|| {
                format!(
                    "{} names two different series, of {} and {} values",
                    ours.name, ours.values, theirs.values
                )
            })
        });
        let codecs = other.codecs.iter().filter_map(|theirs| {
            let ours = self.codec(&theirs.name)?;
            (ours.version != theirs.version).then(|| {
                format!(
                    "{} has versions {} and {}",
                    ours.name, ours.version, theirs.version
                )
            })
        });
        let rows = other.rows.iter().filter_map(|theirs| {
            let (dataset, codec) = theirs.key();
            let ours = self.row(dataset, codec)?.bytes?;
            let theirs = theirs.bytes?;
            (ours != theirs)
                .then(|| format!("{codec} on {dataset} takes {ours} and {theirs} bytes"))
        });
        // Lossy rows of one dataset are compared with each other, so they must share their bound.
        let bounds = other.datasets.iter().filter_map(|dataset| {
            let name = &dataset.name;
            let ours = self.stated_bound(name)?;
            let theirs = other.stated_bound(name)?;
            (ours != theirs).then(|| format!("{name} has the lossy bounds {ours} and {theirs}"))
        });
        datasets.chain(codecs).chain(bounds).chain(rows).collect()
    }

    /// The bound of a dataset's lossy rows.
    fn stated_bound(&self, dataset: &str) -> Option<String> {
        let mut rows = self.rows.iter().filter(|row| row.dataset == dataset);
        rows.find_map(Row::stated_bound)
    }

    fn absorb(&mut self, file: &str, other: Self) {
        let ours = &self.environment;
        let theirs = &other.environment;
        if (&ours.commit, &ours.compiler, &ours.target_features)
            != (&theirs.commit, &theirs.compiler, &theirs.target_features)
        {
            self.notes.push(format!("{file} is from another build."));
        }
        if ours.settings.quick != theirs.settings.quick {
            let note = format!("Quick and full time budgets are mixed, starting with {file}.");
            self.notes.push(note);
        }
        self.notes.extend(other.notes);
        self.merged_environments.push(other.environment);
        self.merged_environments.extend(other.merged_environments);
        self.absorb_rows(file, other.rows);
        for codec in other.codecs {
            self.absorb_codec(codec);
        }
        add_missing(&mut self.datasets, other.datasets, |a, b| a.name == b.name);
        add_missing(&mut self.unavailable, other.unavailable, |a, b| {
            a.name == b.name
        });
        let had = &self.datasets;
        self.unavailable
            .retain(|absent| had.iter().all(|dataset| dataset.name != absent.name));
        add_missing(&mut self.lossy_sweep, other.lossy_sweep, |a, b| {
            (&a.dataset, &a.codec, a.range_percent) == (&b.dataset, &b.codec, b.range_percent)
        });
        if let Some(stretch) = other.stretch {
            self.offer_stretch(stretch);
        }
    }

    fn absorb_rows(&mut self, file: &str, rows: Vec<Row>) {
        let mut repeated = Vec::new();
        for row in rows {
            match self.rows.iter_mut().find(|ours| ours.key() == row.key()) {
                None => self.rows.push(row),
                Some(ours) if *ours == row => {}
                Some(ours) => {
                    repeated.push(format!("{} on {}", row.codec, row.dataset));
                    let worth = |row: &Row| (row.error.is_none(), row.is_timed());
                    if worth(&row) >= worth(ours) {
                        *ours = row;
                    }
                }
            }
        }
        if let Some(first) = repeated.first() {
            self.notes.push(format!(
                "{file} repeats {} rows, such as {first}. Each shows its later measurement, \
                 unless only the earlier one has figures or timings.",
                repeated.len()
            ));
        }
    }

    fn absorb_codec(&mut self, mut codec: CodecInfo) {
        if self.codec(&codec.name).is_some() {
            return;
        }
        // Two runs may each have given their first variant or plugin the same style.
        while self.codecs.iter().any(|ours| ours.style == codec.style) {
            codec.style = codec.style.wrapping_add(1);
        }
        self.codecs.push(codec);
    }

    /// Keeps the stretch of more merit; of equals, the one from the earlier dataset.
    pub fn offer_stretch(&mut self, offered: Stretch) {
        let order = self.dataset_order();
        let candidates = self.stretch.take().into_iter().chain([offered]);
        self.stretch = candidates
            .min_by_key(|stretch| (Reverse(stretch.merit()), rank(&order, &stretch.dataset)));
    }

    /// Puts everything in the order of an unsharded run.
    pub fn sort(&mut self) {
        let datasets = self.dataset_order();
        let codecs: Vec<String> = self.codecs.iter().map(|codec| codec.name.clone()).collect();
        self.datasets
            .sort_by_key(|dataset| rank(&datasets, &dataset.name));
        self.unavailable
            .sort_by_key(|absent| rank(&datasets, &absent.name));
        self.rows
            .sort_by_cached_key(|row| (rank(&datasets, &row.dataset), rank(&codecs, &row.codec)));
        self.lossy_sweep.sort_by_cached_key(|point| {
            (rank(&datasets, &point.dataset), rank(&codecs, &point.codec))
        });
    }

    fn dataset_order(&self) -> Vec<String> {
        let planned = self.environments().flat_map(|part| &part.settings.datasets);
        let measured = self.datasets.iter().map(|dataset| &dataset.name);
        planned.chain(measured).cloned().collect()
    }
}

fn rank(order: &[String], name: &str) -> usize {
    let position = order.iter().position(|known| known == name);
    position.unwrap_or(order.len())
}

fn add_missing<T>(ours: &mut Vec<T>, theirs: Vec<T>, same: impl Fn(&T, &T) -> bool) {
    for item in theirs {
        if !ours.iter().any(|known| same(known, &item)) {
            ours.push(item);
        }
    }
}
