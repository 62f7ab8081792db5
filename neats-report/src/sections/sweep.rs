//! Lossy sizes over a sweep of bounds.

use std::collections::HashMap;

use anyhow::Result;

use super::grid;
use crate::caveats::Caveats;
use crate::figures::Mean;
use crate::names::over;
use crate::plot::lines::{self, Curve};
use crate::plot::{Captions, Plot, SIZE_AXIS};
use crate::results::{DatasetInfo, Metric, SweepPoint};
use crate::run::{Contest, Run};
use crate::table::{Cell, Table};
use crate::text;

/// The sweep of bounds, over the averaged datasets that took part in it.
pub struct Sweep<'a> {
    /// By dataset, codec and the bits of the bound.
    points: HashMap<(&'a str, &'a str, u64), &'a SweepPoint>,
    /// Bounds as a percentage of each dataset's range, rising.
    pub bounds: Vec<f64>,
    datasets: Vec<DatasetInfo>,
    is_sampled: bool,
}

impl<'a> Sweep<'a> {
    pub fn of(run: &Run<'a>) -> Self {
        let points = run.results.lossy_sweep.iter();
        let mut bounds = Vec::from_iter(points.clone().map(|point| point.range_percent));
        bounds.sort_by(f64::total_cmp);
        bounds.dedup();
        let swept: HashMap<_, _> = points.clone().map(|at| (&at.dataset, at.values)).collect();
        let mut datasets = run.lossy.averaged.clone();
        datasets.retain(|dataset| swept.contains_key(&dataset.name));
        let key = |at: &'a SweepPoint| (&*at.dataset, &*at.codec, at.range_percent.to_bits());
        Self {
            points: points.map(|point| (key(point), point)).collect(),
            bounds,
            is_sampled: datasets.iter().any(|at| swept[&at.name] < at.values),
            datasets,
        }
    }

    pub fn size_on(&self, codec: &str, dataset: &DatasetInfo, bound: f64) -> Option<f64> {
        let key = (&*dataset.name, codec, bound.to_bits());
        Some(self.points.get(&key)?.ratio_percent)
    }

    fn size(&self, codec: &str, bound: f64) -> Option<f64> {
        Mean::Geometric.of(self
            .datasets
            .iter()
            .map(|at| self.size_on(codec, at, bound)))
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = vec![over("At every ε, geometric means", &self.datasets)];
        if self.is_sampled {
            notes.push("Long series were swept on evenly spread samples.".into());
        }
        notes
    }

    pub fn table(&self, contest: &Contest) -> Table {
        let header = self
            .bounds
            .iter()
            .map(|bound| format!("{} %", text::trimmed(text::figure(*bound))));
        let title = "Lossy compression ratio by ε as a share of the range (% of raw)";
        let mut table = Table::new(
            "lossy-sweep",
            title,
            ["Codec".into()].into_iter().chain(header),
        );
        for codec in contest.codecs.iter().filter(|_| !self.datasets.is_empty()) {
            let mut cells = vec![Cell::text(codec.shown())];
            cells.extend(
                self.bounds
                    .iter()
                    .map(|&at| Metric::SIZE.cell(self.size(&codec.name, at))),
            );
            table.lines.push(cells.into());
        }
        for column in 1..table.header.len() {
            grid::shade(&mut table.lines, column, Metric::SIZE);
        }
        table.notes = self.notes();
        table
    }

    pub fn plot(&self, contest: &Contest, caveats: &Caveats) -> Result<Plot> {
        let title = "Lossy size against the error bound";
        let curves = contest.plotted().map(|codec| {
            let point = |&bound| Some((bound, self.size(&codec.name, bound)?));
            let points = self.bounds.iter().filter_map(point).collect();
            Curve {
                remark: String::new(),
                codec: codec.clone(),
                points,
            }
        });
        let captions = Captions {
            title: title.into(),
            x: "Error bound ε (% of the series' range)".into(),
            y: SIZE_AXIS.into(),
            notes: [self.notes(), vec![caveats.brief.clone()]].concat(),
        };
        let curves = Vec::from_iter(curves);
        Plot::new("lossy", title, |format| {
            lines::svg(format, captions.clone(), curves.clone())
        })
    }
}
