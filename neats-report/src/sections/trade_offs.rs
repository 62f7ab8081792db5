//! Size against a speed, in the mean and on each dataset.

use std::collections::HashSet;

use anyhow::Result;
use rayon::prelude::*;

use crate::caveats::Caveats;
use crate::featured;
use crate::names::over;
use crate::plot::pareto::{self, Spot};
use crate::plot::{Captions, Plot, SIZE_AXIS};
use crate::results::{DatasetInfo, Metric};
use crate::run::Contest;
use crate::text;

/// Under the plots' folder.
pub const DATASETS_FOLDER: &str = "datasets";
const SPEEDS: [(&str, Metric); 3] = [
    ("pareto-compression", Metric::COMPRESSION),
    ("pareto-decompression", Metric::DECOMPRESSION),
    ("pareto-access", Metric::ACCESS),
];

/// The uncrowded plot that is meant for a README, then one for each speed.
pub fn of_means(contest: &Contest, caveats: &Caveats) -> Result<Vec<Plot>> {
    let mut notes = contest.mean_notes("Geometric means");
    notes.push(caveats.brief.clone());
    let speed = headline_speed(contest);
    let leading = featured::for_plot(contest, speed);
    let mut few = spots(contest, &contest.averaged, speed);
    few.retain(|spot| leading.contains(&&*spot.codec.name));
    let share = format!(
        "{} of {} codecs; report.html has all.",
        few.len(),
        contest.codecs.len()
    );
    let share = (few.len() < contest.codecs.len()).then_some(share);
    let title = title(speed) + ", for the leading codecs";
    let headline_notes = share.into_iter().chain(notes.clone()).collect();
    let mut plots = vec![draw("headline", &title, speed, few, headline_notes)?];
    for (name, speed) in SPEEDS {
        plots.push(of_all(
            name,
            &self::title(speed),
            contest,
            &contest.averaged,
            speed,
            &notes,
        )?);
    }
    Ok(plots)
}

/// For each dataset or, where they are many, for each of the first folders.
pub fn of_parts(contest: &Contest, caveats: &Caveats) -> Result<Vec<Plot>> {
    let mut taken = HashSet::new();
    let parts = contest.parts().into_iter().take(Contest::MOST_SERIES);
    let named = Vec::from_iter(parts.map(|part| (file_name(&part.name, &mut taken), part)));
    let plots = named.par_iter().map(|(name, part)| {
        let notes = [
            over("Geometric means", part.datasets),
            caveats.brief.clone(),
        ];
        let name = format!("{DATASETS_FOLDER}/{name}");
        // Every codec decompresses, and not every one reads single values.
        of_all(
            &name,
            &part.name,
            contest,
            part.datasets,
            Metric::DECOMPRESSION,
            &notes,
        )
    });
    plots.collect()
}

/// Letters and digits of `name`, with hyphens between them, that no other has in any letter case.
fn file_name(name: &str, taken: &mut HashSet<String>) -> String {
    const LONGEST: usize = 60;
    let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let mut stem = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-");
    stem.truncate(LONGEST);
    let stem = if stem.is_empty() { "series" } else { &stem };
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    let mut candidates = [stem.into()].into_iter().chain(numbered);
    candidates
        .find(|name| taken.insert(name.to_lowercase()))
        .unwrap_or_default()
}

/// Access time, unless that would leave the focus out.
fn headline_speed(contest: &Contest) -> Metric {
    let speeds = [Metric::ACCESS, Metric::DECOMPRESSION, Metric::COMPRESSION];
    let has = |speed: &Metric| {
        let mut subject = contest.subject.iter();
        subject.all(|codec| {
            contest
                .mean(&codec.name, &contest.averaged, *speed)
                .is_some()
        })
    };
    speeds.into_iter().find(has).unwrap_or(speeds[0])
}

fn title(speed: Metric) -> String {
    format!("Size against {}", speed.table.1.to_lowercase())
}

fn spots(contest: &Contest, datasets: &[DatasetInfo], speed: Metric) -> Vec<Spot> {
    Vec::from_iter(contest.plotted().filter_map(|codec| {
        let mean = |metric| contest.mean(&codec.name, datasets, metric);
        Some(Spot {
            at: (mean(Metric::SIZE)?, mean(speed)?),
            has_call_mark: contest.is_mostly_calls(&codec.name, datasets, speed),
            codec: codec.clone(),
        })
    }))
}

fn of_all(
    name: &str,
    title: &str,
    contest: &Contest,
    datasets: &[DatasetInfo],
    speed: Metric,
    notes: &[String],
) -> Result<Plot> {
    let spots = spots(contest, datasets, speed);
    let absent = contest
        .plotted()
        .filter(|codec| spots.iter().all(|spot| spot.codec != **codec));
    let sized = absent.filter(|codec| contest.mean(&codec.name, datasets, Metric::SIZE).is_some());
    let sized = text::list(sized.map(|codec| codec.shown()));
    let mut notes = notes.to_vec();
    notes.extend(
        (!sized.is_empty()).then(|| format!("Not shown, for lack of this figure: {sized}.")),
    );
    notes.extend(contest.twins_note());
    draw(name, title, speed, spots, notes)
}

fn draw(
    name: &str,
    title: &str,
    speed: Metric,
    spots: Vec<Spot>,
    notes: Vec<String>,
) -> Result<Plot> {
    let captions = Captions {
        title: title.into(),
        x: SIZE_AXIS.into(),
        y: speed.axis(),
        notes,
    };
    let svg = |format| {
        pareto::svg(
            format,
            captions.clone(),
            spots.clone(),
            speed.lower_is_better(),
        )
    };
    Plot::new(name, title, svg)
}
