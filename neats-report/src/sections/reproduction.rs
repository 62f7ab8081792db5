//! The paper's claims and sizes beside this run's, and its Figure 1.

use anyhow::Result;
use serde::Serialize;

use super::claims::{CLAIMS, RULES, Verdict};
use super::ranges::Coverage;
use crate::caveats::Caveats;
use crate::names::{is_from_paper, marked_name, origin_name, over};
use crate::plot::fragments;
use crate::results::{Metric, Origin};
use crate::run::Run;
use crate::table::{Cell, Plot, Section, Table};
use crate::text;

pub const ID: &str = "reproduction";
const NOT_MEASURED: &str = "Not measured";

/// The ratios of NeaTS and NeaTS-L on the full datasets, from the paper's Tables III and II.
const PUBLISHED_SIZES: [(&str, [f64; 2]); 16] = [
    ("IT", [11.88, 11.07]),
    ("US", [8.02, 6.99]),
    ("ECG", [12.96, 12.97]),
    ("WD", [24.37, 24.76]),
    ("AP", [19.27, 19.17]),
    ("UK", [9.09, 8.69]),
    ("GE", [12.11, 12.08]),
    ("LAT", [22.22, 22.09]),
    ("LON", [17.53, 17.26]),
    ("DP", [16.10, 15.87]),
    ("CT", [14.20, 13.92]),
    ("DU", [9.46, 9.15]),
    ("BT", [54.01, 53.77]),
    ("BW", [45.21, 45.01]),
    ("BM", [23.44, 23.29]),
    ("BP", [39.89, 38.52]),
];

/// How the claims fared, for the top of the page.
#[derive(Serialize)]
pub struct Tally {
    pub holding: usize,
    pub weaker: Vec<Finding>,
    pub failing: Vec<Finding>,
    pub unmeasured: usize,
}

#[derive(Serialize)]
pub struct Finding {
    claim: &'static str,
    published: String,
    found: String,
}

impl Tally {
    pub fn of(run: &Run) -> Self {
        let mut tally = Self {
            holding: 0,
            weaker: Vec::new(),
            failing: Vec::new(),
            unmeasured: 0,
        };
        for &(claim, test) in CLAIMS {
            let finding = |found| Finding {
                claim,
                published: test.published(),
                found,
            };
            match test.measure(run) {
                Some((_, Verdict::Holds)) => tally.holding += 1,
                Some((found, Verdict::Weaker)) => tally.weaker.push(finding(found)),
                Some((found, Verdict::Fails)) => tally.failing.push(finding(found)),
                None => tally.unmeasured += 1,
            }
        }
        tally
    }

    /// The counts as a sentence, without its full stop.
    pub fn sentence(&self) -> String {
        let counts = [
            (self.holding, ["holds here", "hold here"]),
            (self.weaker.len(), ["is weaker", "are weaker"]),
            (self.failing.len(), ["does not hold", "do not hold"]),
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

pub fn section(run: &Run, caveats: &Caveats) -> Result<Section> {
    let tally = Tally::of(run);
    let tally = format!(
        "{} claims. Holding: {}. Weaker here: {}. Not holding: {}. Not measured: {}.",
        CLAIMS.len(),
        tally.holding,
        tally.weaker.len(),
        tally.failing.len(),
        tally.unmeasured,
    );
    let source = "Published figures are from Guerra, Vinciguerra, Boffa and Ferragina, \"Learned \
        Compression of Nonlinear Time Series With Random Access\", ICDE 2025: 16 full datasets, \
        C++ implementations and an Intel Xeon Gold 6140M. This run uses other implementations, \
        so its speeds test whether a claim carries over, not whether the paper measured rightly.";
    Ok(Section {
        id: ID,
        title: "Reproduction",
        paragraphs: [source.into()]
            .into_iter()
            .chain(data_note(run))
            .chain([tally])
            .collect(),
        tables: vec![claims(run), sizes(run)],
        plots: vec![plot(run, caveats)?],
    })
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
    (whole < PUBLISHED_SIZES.len() && !averaged.is_empty()).then(|| {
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
    for dataset in run
        .results
        .datasets
        .iter()
        .filter(|dataset| is_from_paper(dataset))
    {
        let Some((_, published)) = PUBLISHED_SIZES
            .iter()
            .find(|(name, _)| *name == dataset.name)
        else {
            continue;
        };
        let ours = ["neats", "neats-l"]
            .map(|codec| run.contest_of(codec).value(codec, dataset, Metric::SIZE));
        if ours.iter().any(Option::is_some) {
            let origin = origin_name(dataset.origin);
            let mut cells = vec![Cell::text(marked_name(dataset)), Cell::text(origin)];
            let sizes = [Some(published[0]), ours[0], Some(published[1]), ours[1]];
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

fn plot(run: &Run, caveats: &Caveats) -> Result<Plot> {
    let title = "A series and its NeaTS fragments (the paper's Figure 1)";
    let svg = match &run.results.stretch {
        Some(stretch) => {
            let dataset = run.results.dataset(&stretch.dataset);
            fragments::svg(title, stretch, dataset, &caveats.brief)?
        }
        None => None,
    };
    Ok(Plot {
        file_name: "fragments.svg",
        title,
        svg,
        chart: None,
    })
}
