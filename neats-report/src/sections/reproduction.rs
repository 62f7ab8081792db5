//! The paper's claims and sizes beside this run's, and its Figure 1.

use anyhow::Result;

use super::ranges::Coverage;
use crate::caveats::Caveats;
use crate::names::{marked_name, origin_name, over};
use crate::paper::claims::{CLAIMS, RULES, Verdict};
use crate::paper::{self, causes, evidence, opening, published};
use crate::plot::{Plot, fragments};
use crate::results::{Metric, Origin};
use crate::run::Run;
use crate::table::{Cell, Line, Section, Table};
use crate::text;

pub const ID: &str = "reproduction";
const NOT_MEASURED: &str = "Not measured";

/// How many claims have each verdict.
pub struct Tally {
    holding: usize,
    weaker: usize,
    failing: usize,
    unmeasured: usize,
}

impl Tally {
    pub fn of(run: &Run) -> Self {
        let verdicts = CLAIMS.iter().map(|(_, test)| Some(test.measure(run)?.1));
        let verdicts = Vec::from_iter(verdicts);
        let count = |wanted| {
            verdicts
                .iter()
                .filter(|&&verdict| verdict == wanted)
                .count()
        };
        Self {
            holding: count(Some(Verdict::Holds)),
            weaker: count(Some(Verdict::Weaker)),
            failing: count(Some(Verdict::Fails)),
            unmeasured: count(None),
        }
    }

    /// The counts as a sentence, without its full stop.
    pub fn sentence(&self) -> String {
        let counts = [
            (self.holding, ["holds here", "hold here"]),
            (self.weaker, ["is weaker", "are weaker"]),
            (self.failing, ["does not hold", "do not hold"]),
            (self.unmeasured, ["was not measured", "were not measured"]),
        ];
        let parts = counts.into_iter().filter(|&(count, _)| count > 0);
        let parts = parts.map(|(count, verb)| format!("{count} {}", verb[usize::from(count > 1)]));
        format!(
            "Of the paper's {} claims, {}",
            CLAIMS.len(),
            text::joined(parts)
        )
    }

    pub fn is_blank(&self) -> bool {
        self.unmeasured == CLAIMS.len()
    }
}

pub fn section(run: &Run) -> Section {
    let tally = Tally::of(run);
    let opening = opening::of(run, &tally);
    let tally = format!(
        "{} claims. Holding: {}. Weaker here: {}. Not holding: {}. Not measured: {}.",
        CLAIMS.len(),
        tally.holding,
        tally.weaker,
        tally.failing,
        tally.unmeasured,
    );
    let source = "Published figures are from Guerra, Vinciguerra, Boffa and Ferragina, \"Learned \
        Compression of Nonlinear Time Series With Random Access\", ICDE 2025: 16 full datasets, \
        C++ implementations and an Intel Xeon Gold 6140M. This run uses other implementations, \
        so its speeds test whether a claim carries over, not whether the paper measured rightly.";
    Section {
        id: ID,
        title: "Reproduction",
        paragraphs: opening
            .into_iter()
            .chain([source.into()])
            .chain(data_note(run))
            .chain([tally])
            .collect(),
        tables: vec![claims(run), shortfalls(run), sizes(run)],
        plots: Vec::new(),
    }
}

fn data_note(run: &Run) -> Option<String> {
    let averaged = &run.contest_of("neats").averaged;
    let with_origin = |origin| {
        averaged
            .iter()
            .filter(|dataset| dataset.origin == origin)
            .count()
    };
    let whole = with_origin(Origin::Whole);
    let excerpts = with_origin(Origin::Excerpt);
    let others = averaged.len() - whole - excerpts;
    (whole < published::DATASETS.len() && !averaged.is_empty()).then(|| {
        format!(
            "The data differ from the paper's, and a verdict speaks of these data only. Of the \
             averaged series, whole datasets of the paper: {whole}; only excerpts or near copies: \
             {excerpts}; not from the paper: {others}."
        )
    })
}

fn claims(run: &Run) -> Table {
    let header = ["Claim", "Published", "This run", "Verdict"];
    let mut table = Table::new("claims", "The paper's claims", header);
    if run.results.rows.is_empty() {
        return table;
    }
    for (claim, test) in CLAIMS {
        let outcome = test.measure(run);
        let shade = outcome.as_ref().map(|(_, verdict)| verdict.shade());
        let (found, verdict) = match outcome {
            Some((found, verdict)) => (found, verdict.name()),
            None => ("a codec or a figure is missing".into(), NOT_MEASURED),
        };
        let mut cells = [*claim, &test.published(), &found, verdict].map(Cell::text);
        cells[3].shade = shade;
        table.lines.push(Vec::from(cells).into());
    }
    table.notes.push(RULES.into());
    table
        .notes
        .extend(run.lossless.mean_notes("Counts and arithmetic means"));
    if !run.lossy.averaged.is_empty() && run.lossy.averaged != run.lossless.averaged {
        table
            .notes
            .push(over("For lossy codecs, means", &run.lossy.averaged));
    }
    let ranges = Coverage::of(&run.lossless).datasets;
    if !ranges.is_empty() {
        table
            .notes
            .push(over("For ranges, arithmetic means", &ranges));
    }
    table
}

fn shortfalls(run: &Run) -> Table {
    let header = [
        "Claim",
        "Verdict",
        "Cause, as we tested it",
        "What this run shows",
    ];
    let mut table = Table::new("causes", "Why claims fall short", header);
    if paper::among(&run.results.datasets).is_empty() {
        return table;
    }
    for &(claim, test) in CLAIMS {
        if let Some((_, verdict @ (Verdict::Weaker | Verdict::Fails))) = test.measure(run) {
            let evidence = evidence::of(test, run);
            table.lines.push(Line::of_texts([
                claim,
                verdict.name(),
                causes::of(test),
                &evidence,
            ]));
        }
    }
    table.notes.push(causes::SOURCE.into());
    table
}

fn sizes(run: &Run) -> Table {
    let header = [
        "Dataset",
        "This run's data",
        "NeaTS, published",
        "neats",
        "NeaTS-L, published",
        "neats-l",
    ];
    let mut table = Table::new(
        "published",
        "Compression ratio beside the published one (% of raw)",
        header,
    );
    for dataset in &paper::among(&run.results.datasets) {
        let published =
            ["neats", "neats-l"].map(|codec| published::figure(codec, &dataset.name, Metric::SIZE));
        let ours = ["neats", "neats-l"]
            .map(|codec| run.contest_of(codec).value(codec, dataset, Metric::SIZE));
        if ours.iter().any(Option::is_some) {
            let origin = origin_name(dataset.origin);
            let mut cells = vec![Cell::text(marked_name(dataset)), Cell::text(origin)];
            let sizes = [published[0], ours[0], published[1], ours[1]];
            cells.extend(sizes.map(|size| Metric::SIZE.cell(size)));
            table.lines.push(cells.into());
        }
    }
    table.notes.push(
        "Only whole datasets can be expected to agree. The lossy sizes are each at their own ε."
            .into(),
    );
    table
}

pub fn fragments_plot(run: &Run, caveats: &Caveats) -> Result<Plot> {
    let title = "A series and its NeaTS fragments";
    Plot::new("fragments", title, |format| {
        let Some(stretch) = &run.results.stretch else {
            return Ok(None);
        };
        let dataset = run
            .results
            .datasets
            .iter()
            .find(|at| at.name == stretch.dataset);
        fragments::svg(format, title, stretch, dataset, &caveats.brief)
    })
}
