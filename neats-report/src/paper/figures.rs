//! The paper's Figures 1 to 4, at its column widths, with arithmetic means as it has.

use anyhow::Result;

use super::published::{self, Codec, LOSSLESS, RANGE_DATASETS, VARIANTS};
use super::{absence, among};
use crate::caveats::Caveats;
use crate::figures::Mean;
use crate::names::over;
use crate::plot::lines::{self, Curve};
use crate::plot::scatter::{self, Dot, Panel};
use crate::plot::{Captions, Format, fragments};
use crate::results::{CodecInfo, DatasetInfo, Metric};
use crate::run::{Contest, Run};
use crate::sections::ranges::Coverage;

const RANGE_CODECS: [&str; 4] = ["alp", "dac", "lz4", "neats"];
const IN_GREY: &str = "Grey: the means that Guerra et al. published (ICDE 2025) for the same \
    datasets, whole, with their own programs on an Intel Xeon Gold 6140M.";

/// Each file's name without its extension, and its SVG if the run has anything to draw in it.
pub fn all(run: &Run, caveats: &Caveats) -> Result<[(&'static str, Option<String>); 5]> {
    let source = Source {
        contest: &run.lossless,
        averaged: among(&run.lossless.averaged),
        caveats,
    };
    Ok([
        ("figure-1", source.fragments(run)?),
        ("figure-2", source.compression()?),
        ("figure-3", source.reading(false)?),
        ("figure-3-published", source.reading(true)?),
        ("figure-4", source.ranges()?),
    ])
}

struct Source<'a> {
    contest: &'a Contest<'a>,
    averaged: Vec<DatasetInfo>,
    caveats: &'a Caveats,
}

impl Source<'_> {
    /// Those of `codecs` that were run, labelled as the paper has them.
    fn labelled(&self, codecs: &[Codec]) -> impl Iterator<Item = CodecInfo> {
        codecs.iter().filter_map(|&(name, label)| {
            let codec = self.contest.codec(name)?;
            let mut codec = codec.clone();
            codec.look.label = Some(label.into());
            codec.look.is_subject = name == "neats";
            Some(codec)
        })
    }

    fn mean(&self, codec: &str, datasets: &[DatasetInfo], metric: Metric) -> Option<f64> {
        Mean::Arithmetic.of(datasets
            .iter()
            .map(|at| self.contest.value(codec, at, metric)))
    }

    fn notes(&self, datasets: &[DatasetInfo], codecs: &[Codec]) -> Vec<String> {
        let failed = self
            .labelled(codecs)
            .filter(|codec| self.mean(&codec.name, datasets, Metric::SIZE).is_none());
        let failed = failed.map(|codec| format!("{} has no mean.", codec.shown()));
        let notes = [
            over("Arithmetic means", datasets),
            self.caveats.brief.clone(),
        ];
        notes
            .into_iter()
            .chain(absence(self.contest, codecs))
            .chain(failed)
            .collect()
    }

    fn fragments(&self, run: &Run) -> Result<Option<String>> {
        let datasets = among(&self.contest.datasets);
        let found = run.results.stretch.as_ref().and_then(|stretch| {
            Some((
                stretch,
                datasets.iter().find(|at| at.name == stretch.dataset)?,
            ))
        });
        found.map_or(Ok(None), |(stretch, dataset)| {
            fragments::svg(
                Format::Print,
                "",
                stretch,
                Some(dataset),
                &self.caveats.brief,
            )
        })
    }

    fn panel(&self, codecs: &[Codec], speed: Metric, with_published: bool) -> Panel {
        let dot = |codec: CodecInfo| {
            let point =
                |mean: &dyn Fn(Metric) -> Option<f64>| Some((mean(Metric::SIZE)?, mean(speed)?));
            let theirs = point(&|metric| {
                let datasets = self.averaged.iter();
                Mean::Arithmetic
                    .of(datasets.map(|at| published::figure(&codec.name, &at.name, metric)))
            });
            Some(Dot {
                at: point(&|metric| self.mean(&codec.name, &self.averaged, metric))?,
                published: theirs.filter(|_| with_published),
                codec,
            })
        };
        Panel {
            x: "Compression ratio (%)".into(),
            y: speed.axis(),
            // On the paper's linear axis, its own points would lie on the bottom edge of ours.
            is_logarithmic: speed != Metric::DECOMPRESSION || with_published,
            dots: self.labelled(codecs).filter_map(dot).collect(),
        }
    }

    fn compression(&self) -> Result<Option<String>> {
        let codecs = [&LOSSLESS[..], &VARIANTS].concat();
        let panel = self.panel(&codecs, Metric::COMPRESSION, false);
        scatter::svg(vec![panel], self.notes(&self.averaged, &codecs))
    }

    fn reading(&self, with_published: bool) -> Result<Option<String>> {
        let speeds = [Metric::DECOMPRESSION, Metric::ACCESS_SPEED];
        let panels = speeds.map(|speed| self.panel(&LOSSLESS, speed, with_published));
        let mut notes = self.notes(&self.averaged, &LOSSLESS);
        notes.extend(with_published.then(|| IN_GREY.into()));
        scatter::svg(panels.into(), notes)
    }

    fn ranges(&self) -> Result<Option<String>> {
        let longest = &published::DATASETS[..RANGE_DATASETS];
        let mut datasets = self.averaged.clone();
        datasets.retain(|at| longest.contains(&at.name.as_str()));
        let Coverage { lengths, datasets } = Coverage::within(self.contest, &datasets);
        let codecs = Vec::from_iter(
            LOSSLESS
                .into_iter()
                .filter(|codec| RANGE_CODECS.contains(&codec.0)),
        );
        let curve = |codec: CodecInfo| {
            let point = |&length| {
                Some((
                    length as f64,
                    self.mean(&codec.name, &datasets, Metric::RANGES.at(length))?,
                ))
            };
            Curve {
                points: lengths.iter().filter_map(point).collect(),
                remark: String::new(),
                codec,
            }
        };
        let captions = Captions {
            title: String::new(),
            x: "Range size".into(),
            y: "Queries a second".into(),
            notes: self.notes(&datasets, &codecs),
        };
        lines::svg(
            Format::Print,
            captions,
            self.labelled(&codecs).map(curve).collect(),
        )
    }
}
