//! Whether a difference between codecs is real, or could come from the choice of datasets.

use std::cmp::Ordering;

use anyhow::Result;

use super::standings::{HOW_TO_READ, precise_factor};
use crate::caveats::Caveats;
use crate::names::over;
use crate::plot::{Plot, ranks};
use crate::results::{CodecInfo, Family, Metric};
use crate::run::{Contest, Run};
use crate::statistics::{self, ALPHA, Friedman, LEAST_DATASETS};
use crate::table::{ABSENT, Cell, Line, Section, Table};

pub const ID: &str = "statistics";

/// The codecs that have one figure on every averaged dataset.
struct Field<'a> {
    contest: &'a Contest<'a>,
    metric: Metric,
    codecs: Vec<&'a CodecInfo>,
    /// For each of them, the figure on each dataset.
    figures: Vec<Vec<f64>>,
    /// None for fewer than two codecs.
    friedman: Option<Friedman>,
}

pub fn section(run: &Run, caveats: &Caveats) -> Result<Section> {
    let contest = run.main();
    let fields = Vec::from_iter(Metric::single().map(|metric| Field::of(contest, metric)));
    let seed = run.results.environment.seed;
    let mut tables = Vec::from_iter(fields.iter().map(|field| field.against_focus(seed)));
    let has_pairs = tables.iter().any(|table| !table.lines.is_empty());
    tables.push(mean_ranks(contest, &fields));
    let mut paragraphs = contest.mean_notes("All figures are");
    paragraphs.extend(contest.twins_note());
    paragraphs = vec![paragraphs.join(" ")];
    if !has_enough(contest) {
        paragraphs.push(format!(
            "There are too few datasets for intervals and tests, which are left out: with fewer \
             than {LEAST_DATASETS}, not even winning on every one is significant."
        ));
    } else if has_pairs {
        paragraphs.push(format!(
            "The interval is the middle 95 % of the ratios of resampled datasets, drawn with seed \
             {seed}. p is two-sided, from Wilcoxon's signed-rank test on the logarithms of the ratios, \
             and Holm's p corrects it for the other tests of its table. Both take the datasets for \
             independent samples, which series from one source are not. Only equal figures tie."
        ));
    }
    paragraphs.extend(has_pairs.then(|| HOW_TO_READ.into()));
    Ok(Section {
        id: ID,
        title: "Statistics",
        paragraphs,
        tables,
        plots: vec![fields[0].plot(caveats)?],
    })
}

fn has_enough(contest: &Contest) -> bool {
    contest.averaged.len() >= LEAST_DATASETS
}

fn p_cell(p: Option<f64>) -> Cell {
    Cell::number(p, |p| {
        if p < 1e-4 {
            "<0.0001".into()
        } else {
            format!("{p:.4}")
        }
    })
}

impl<'a> Field<'a> {
    fn of(contest: &'a Contest<'a>, metric: Metric) -> Self {
        let ranked = |codec: &&CodecInfo| codec.family != Family::Baseline || codec.look.is_subject;
        let complete = contest.plotted().filter(ranked).filter_map(|codec| {
            let figures = contest
                .averaged
                .iter()
                .map(|at| contest.value(&codec.name, at, metric));
            let figures: Vec<f64> = figures.collect::<Option<_>>()?;
            (!figures.is_empty()).then_some((codec, figures))
        });
        let (codecs, figures): (_, Vec<_>) = complete.unzip();
        let sign = if metric.lower_is_better() { 1.0 } else { -1.0 };
        let costs = figures
            .iter()
            .map(|column| column.iter().map(|at| sign * at).collect());
        Self {
            friedman: Friedman::of(&Vec::from_iter(costs)),
            contest,
            metric,
            codecs,
            figures,
        }
    }

    /// The other codecs, the strongest first, each with the logarithms of the focus over it.
    fn log_ratios(&self) -> (Vec<&'a CodecInfo>, Vec<Vec<f64>>) {
        let all = self.codecs.iter().copied().zip(&self.figures);
        let (focus, others): (Vec<_>, Vec<_>) = all.partition(|(codec, _)| codec.look.is_subject);
        let mut ratios = Vec::from_iter(focus.iter().flat_map(|(_, ours)| {
            others.iter().map(|&(codec, theirs)| {
                let logarithms = ours.iter().zip(theirs).map(|(a, b)| libm::log(a / b));
                (codec, Vec::from_iter(logarithms))
            })
        }));
        ratios.sort_by(|a, b| self.metric.rank(b.1.iter().sum(), a.1.iter().sum()));
        ratios.into_iter().unzip()
    }

    fn against_focus(&self, seed: u64) -> Table {
        let Self {
            contest, metric, ..
        } = *self;
        let focus = contest.subject.as_ref().map_or("", |focus| &focus.name);
        let title = format!(
            "{}: {} over each other codec",
            metric.table.1,
            contest.shown(focus)
        );
        let header = [
            "Against",
            "Ratio",
            "95 % from",
            "95 % to",
            "Wins",
            "Ties",
            "Losses",
            "p",
            "Holm's p",
            "The focus is",
        ];
        let mut table = Table::new(&format!("{ID}/{}", metric.table.0), &title, header);
        let (others, ratios) = self.log_ratios();
        let tested = if has_enough(contest) {
            &ratios[..]
        } else {
            &[]
        };
        let intervals = statistics::intervals(tested, seed);
        let p_values = Vec::from_iter(tested.iter().map(|at| statistics::signed_rank_test(at)));
        let corrected = statistics::holm(&p_values);
        for (place, (other, ratios)) in others.iter().zip(&ratios).enumerate() {
            let factor =
                |logarithm: Option<f64>| Cell::number(logarithm.map(libm::exp), precise_factor);
            let mean = ratios.iter().sum::<f64>() / ratios.len() as f64;
            let is_mostly_calls = |codec| contest.is_mostly_calls(codec, &contest.averaged, metric);
            let mut cells = vec![
                Cell::text(other.shown()),
                factor(Some(mean))
                    .with_call_mark(is_mostly_calls(focus) || is_mostly_calls(&other.name)),
            ];
            cells.extend([0, 1].map(|end| factor(intervals.get(place).map(|ends| ends[end]))));
            let outcomes = Vec::from_iter(ratios.iter().map(|&ratio| metric.rank(ratio, 0.0)));
            let counts = [Ordering::Less, Ordering::Equal, Ordering::Greater]
                .map(|outcome| outcomes.iter().filter(|&&at| at == outcome).count() as u64);
            cells.extend(counts.map(|count| Cell::integer(Some(count))));
            cells.extend([&p_values, &corrected].map(|all| p_cell(all.get(place).copied())));
            let is_better = metric
                .rank(statistics::signed_rank_sum(ratios), 0.0)
                .is_lt();
            cells.push(Cell::text(match corrected.get(place) {
                None => ABSENT,
                Some(&p) if p >= ALPHA => "not shown to differ",
                Some(_) if is_better => "better",
                Some(_) => "worse",
            }));
            table.lines.push(cells.into());
        }
        let least_p = tested.len() as f64 * libm::exp2(1.0 - contest.averaged.len() as f64);
        if least_p >= ALPHA {
            table.notes.push(format!(
                "There are too few datasets for {} tests: even winning on all gives a Holm's p of \
                 {:.2}. Choose fewer codecs, or add datasets.",
                tested.len(),
                least_p.min(1.0)
            ));
        }
        table.without_empty_columns()
    }

    fn critical_difference(&self) -> Option<f64> {
        let datasets = self.contest.averaged.len();
        (self.test().is_some())
            .then(|| statistics::critical_difference(self.codecs.len(), datasets))
    }

    fn test(&self) -> Option<&Friedman> {
        self.friedman.as_ref().filter(|_| has_enough(self.contest))
    }

    /// The best first.
    fn ranks(&self) -> Vec<(&'a CodecInfo, f64)> {
        let means = self.friedman.iter().flat_map(|test| &test.mean_ranks);
        let mut ranks = Vec::from_iter(self.codecs.iter().copied().zip(means.copied()));
        ranks.sort_by(|a, b| a.1.total_cmp(&b.1));
        ranks
    }

    fn plot(&self, caveats: &Caveats) -> Result<Plot> {
        let title = "Mean ranks by size";
        let ranks = self.ranks();
        let finding = match self.test() {
            None => "Too few datasets to test which ranks differ.".into(),
            Some(test) if test.p_value >= ALPHA => {
                format!(
                    "Friedman's test finds no difference (p = {:.2}).",
                    test.p_value
                )
            }
            Some(_) => {
                "A bar joins codecs that Nemenyi's test cannot tell apart at 5 %: their ranks \
                are within the critical difference, CD."
                    .into()
            }
        };
        let notes = [
            finding,
            over("Ranks by size", &self.contest.averaged),
            self.contest.twins_note().unwrap_or_default(),
            caveats.brief.clone(),
        ];
        let critical = self.critical_difference();
        let svg = |format| ranks::svg(format, title, &notes, &ranks, critical);
        Plot::new("ranks", title, |format| {
            (!ranks.is_empty()).then(|| svg(format)).transpose()
        })
    }
}

fn mean_ranks(contest: &Contest, fields: &[Field]) -> Table {
    let header = ["Codec"]
        .into_iter()
        .chain(fields.iter().map(|field| field.metric.name));
    let mut table = Table::new(
        &format!("{ID}/ranks"),
        "Mean ranks (1 is best), and Friedman's test",
        header,
    );
    let ranks = Vec::from_iter(fields.iter().map(Field::ranks));
    let two_places = |figure| Cell::number(figure, |figure| format!("{figure:.2}"));
    let line = |name: &str, cells: Vec<Cell>| Line::from([vec![Cell::text(name)], cells].concat());
    for (codec, _) in &ranks[0] {
        let rank = |ranks: &Vec<(&CodecInfo, f64)>| Some(ranks.iter().find(|at| at.0 == *codec)?.1);
        (table.lines).push(line(
            codec.shown(),
            ranks.iter().map(rank).map(two_places).collect(),
        ));
    }
    if has_enough(contest) && !table.lines.is_empty() {
        type CellOf<'a> = &'a dyn Fn(&Field) -> Cell;
        let of_tests: [(&str, CellOf); 4] = [
            ("Codecs ranked", &|field| {
                Cell::integer(field.test().map(|_| field.codecs.len() as u64))
            }),
            ("Friedman's chi-squared", &|field| {
                two_places(field.test().map(|test| test.chi_squared))
            }),
            ("Friedman's p", &|field| {
                p_cell(field.test().map(|test| test.p_value))
            }),
            ("Critical difference", &|field| {
                two_places(field.critical_difference())
            }),
        ];
        let lines = of_tests.map(|(name, cell)| line(name, fields.iter().map(cell).collect()));
        table.lines.extend(lines.map(|line| line.in_group("tests")));
        table.notes.push(
            "A small p says that not all codecs rank alike. Two do not if their mean ranks are at \
             least the critical difference apart (Nemenyi's test, at 5 %)."
                .into(),
        );
    }
    table.without_empty_columns()
}
