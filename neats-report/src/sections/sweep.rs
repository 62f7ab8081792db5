//! Lossy sizes over a sweep of bounds.

use anyhow::Result;

use super::grid;
use crate::caveats::Caveats;
use crate::figures::Mean;
use crate::names::over;
use crate::plot::lines::{self, Curve};
use crate::plot::{Captions, Format, SIZE_AXIS};
use crate::results::{DatasetInfo, Metric, SweepPoint};
use crate::run::{Contest, Run};
use crate::table::{Cell, Line, Plot, Table};
use crate::text;

/// The sweep of bounds, over the averaged datasets that took part in it.
pub struct Sweep<'a> {
    points: &'a [SweepPoint],
    /// Bounds as a percentage of each dataset's range, rising.
    bounds: Vec<f64>,
    datasets: Vec<DatasetInfo>,
}

impl<'a> Sweep<'a> {
    pub fn of(run: &Run<'a>) -> Self {
        let points = run.results.lossy_sweep.as_slice();
        let mut bounds: Vec<f64> = points.iter().map(|point| point.range_percent).collect();
        bounds.sort_by(f64::total_cmp);
        bounds.dedup();
        let mut datasets = run.lossy.averaged.clone();
        datasets.retain(|dataset| points.iter().any(|point| point.dataset == dataset.name));
        Self {
            points,
            bounds,
            datasets,
        }
    }

    fn size(&self, codec: &str, bound: f64) -> Option<f64> {
        Mean::Geometric.of(self.datasets.iter().map(|dataset| {
            let is_it = |point: &&SweepPoint| {
                point.range_percent == bound
                    && point.codec == codec
                    && point.dataset == dataset.name
            };
            self.points
                .iter()
                .find(is_it)
                .map(|point| point.ratio_percent)
        }))
    }

    fn notes(&self) -> Vec<String> {
        let is_sampled = |dataset: &DatasetInfo| {
            self.points
                .iter()
                .any(|point| point.dataset == dataset.name && point.values < dataset.values)
        };
        let mut notes = vec![over("At every ε, geometric means", &self.datasets)];
        if self.datasets.iter().any(is_sampled) {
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
            let mut cells = vec![Cell::text(&codec.name)];
            cells.extend(
                self.bounds
                    .iter()
                    .map(|&at| Metric::SIZE.cell(self.size(&codec.name, at))),
            );
            table.lines.push(Line::of_codec(&codec.name, cells));
        }
        for column in 1..table.header.len() {
            grid::shade(&mut table.lines, column, Metric::SIZE);
        }
        table.notes = self.notes();
        table
    }

    pub fn plot(&self, contest: &Contest, caveats: &Caveats) -> Result<Plot> {
        let title = "Lossy size against the error bound";
        let curves = contest.codecs.iter().map(|codec| {
            let point = |&bound| Some((bound, self.size(&codec.name, bound)?));
            let points = self.bounds.iter().filter_map(point).collect();
            Curve {
                remark: String::new(),
                codec: codec.clone(),
                points,
                prominent: true,
            }
        });
        let captions = Captions {
            title: title.into(),
            x: "Error bound ε (% of the series' range)".into(),
            y: SIZE_AXIS.into(),
            notes: [self.notes(), vec![caveats.brief.clone()]].concat(),
        };
        let svg = lines::svg(Format::Wide, captions, curves.collect())?;
        Ok(Plot {
            file_name: "lossy.svg",
            title,
            svg,
            chart: None,
        })
    }
}
