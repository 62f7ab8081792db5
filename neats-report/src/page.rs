//! What the page shows, and what comes first on it.

use serde::Serialize;

use super::caveats::Caveats;
use super::names::{family_name, kind_name, marked_name, over};
use super::plot::pareto::Pareto;
use super::plot::style::Style;
use super::run::{Contest, Run};
use super::sections::picks::{self, Pick};
use super::sections::reproduction::Tally;
use super::sections::{LOSSY, overview};
use super::table::{Line, Section, Table};
use crate::results::{DatasetInfo, Metric};
use crate::text;

pub struct Page<'a> {
    pub introduction: String,
    pub caveats: &'a [String],
    /// None for a user's own data, or if no claim was tested. The page then opens with the codecs to pick instead.
    pub verdict: Option<Tally>,
    pub views: Vec<View>,
    /// The picks for each of a user's series, where there are several.
    pub picks: Option<Table>,
    pub toggles: Vec<Toggles<'a>>,
    pub sections: Vec<Section>,
}

/// What the page shows for one choice of datasets.
pub struct View {
    pub name: String,
    /// The heading that it is listed under, if any.
    pub group: String,
    pub ranking: Table,
    pub picks: Vec<Pick>,
    pub plots: Vec<Pareto>,
}

/// The toggles of one family.
#[derive(Serialize)]
pub struct Toggles<'a> {
    family: &'static str,
    codecs: Vec<(&'a str, Style)>,
}

impl<'a> Page<'a> {
    /// `sections` lacks the summary, for which the views stand in.
    pub fn new(run: &'a Run, caveats: &'a Caveats, mut sections: Vec<Section>) -> Self {
        for section in &mut sections {
            // Rules between the families take less room than a column does.
            section.tables.iter_mut().for_each(Table::remove_families);
            if section.id == LOSSY {
                section.tables.insert(0, overview::lossy(&run.lossy));
            }
        }
        let verdict = Tally::of(run);
        let families = run
            .contests()
            .into_iter()
            .flat_map(|contest| contest.codecs.chunk_by(|a, b| a.family == b.family));
        let toggles = families.map(|family| Toggles {
            family: family_name(family[0].family),
            codecs: family
                .iter()
                .map(|codec| (codec.name.as_str(), Style::of(codec)))
                .collect(),
        });
        Self {
            introduction: introduction(run),
            caveats: &caveats.sentences,
            verdict: (!run.is_on_users_data() && !verdict.is_blank()).then_some(verdict),
            views: views(&run.lossless),
            picks: Some(picks::table(run)).filter(|table| table.lines.len() > 1),
            toggles: toggles.collect(),
            sections,
        }
    }
}

fn introduction(run: &Run) -> String {
    let machine = overview::machine(run);
    let tier = &run.results.environment.settings.tier;
    let is_shared = (run.results.environments()).all(|part| part.settings.tier == *tier);
    match tier {
        Some(tier) if is_shared => format!("The {tier} tier. {machine}"),
        _ => machine,
    }
}

/// The mean first, then each kind of several series, then each dataset.
fn views(contest: &Contest) -> Vec<View> {
    let view = |name: String, group: &str, datasets: &[DatasetInfo], notes: Vec<String>| View {
        name,
        group: group.into(),
        ranking: ranking(contest, datasets, notes),
        picks: picks::of(contest, datasets),
        plots: overview::trade_offs(contest, datasets, &[])
            .into_iter()
            .flatten()
            .collect(),
    };
    let mut views = Vec::new();
    if contest.datasets.len() > 1 {
        let name = format!("Geometric mean of {} series", contest.averaged.len());
        views.push(view(
            name,
            "",
            &contest.averaged,
            contest.mean_notes("Geometric means"),
        ));
    }
    let kinds = contest.kinds();
    for kind in contest.datasets.chunk_by(|a, b| a.kind == b.kind) {
        let group = if kinds.is_empty() {
            ""
        } else {
            kind_name(&kind[0])
        };
        let averaged = kinds
            .iter()
            .find(|averaged| averaged[0].kind == kind[0].kind);
        if let Some(averaged) = averaged.filter(|averaged| averaged.len() > 1 && kinds.len() > 1) {
            let name = format!("{group}: mean of {} series", averaged.len());
            views.push(view(
                name,
                group,
                averaged,
                vec![over("Geometric means", averaged)],
            ));
        }
        for one in kind.chunks(1) {
            let name = marked_name(&one[0]);
            let values = text::count(one[0].values);
            let mut notes = vec![format!("{name}: {values} values.")];
            notes.extend(one[0].notices.iter().cloned());
            views.push(view(name, group, one, notes));
        }
    }
    views.retain(|view| !view.ranking.lines.is_empty());
    views
}

/// The summary with the smallest codec first.
fn ranking(contest: &Contest, datasets: &[DatasetInfo], notes: Vec<String>) -> Table {
    let mut table = overview::lossless(contest, datasets);
    let mean = |line: &Line| contest.mean(line.codec.as_ref()?, datasets, Metric::SIZE);
    let size = |line: &Line| mean(line).unwrap_or(f64::MAX);
    table.lines.sort_by(|a, b| size(a).total_cmp(&size(b)));
    table.lines.iter_mut().for_each(|line| line.group.clear());
    table.notes.splice(..0, notes);
    table
}
