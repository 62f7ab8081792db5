//! `neats check`: exact compressed sizes against a baseline.

mod findings;
mod scope;

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::ValueHint;

use crate::measure::{self, LineupArgs, Plan};
use crate::whole_file;
use neats_report::results::{Audit, Results, Row, Verdict};
use scope::Scope;

#[derive(clap::Args)]
pub struct Args {
    /// The sizes to compare with: a baseline, or any results.json
    #[arg(long, value_name = "FILE", default_value = "results/baseline.json")]
    #[arg(value_hint = ValueHint::FilePath)]
    baseline: PathBuf,

    /// Write the measured sizes to the baseline; it keeps the rows that were skipped
    #[arg(long)]
    update: bool,

    /// How much a size may grow
    #[arg(long, value_name = "PERCENT", default_value = "0.1", value_parser = parse_tolerance)]
    tolerance: f64,

    #[command(flatten, next_help_heading = "Data, beside the synthetic tier")]
    scope: Scope,

    #[command(flatten, next_help_heading = "Codecs")]
    lineup: LineupArgs,
}

fn parse_tolerance(text: &str) -> Result<f64> {
    let percent: f64 = text.trim_end_matches('%').trim().parse()?;
    ensure!(
        percent.is_finite() && percent >= 0.0,
        "expected a percentage, zero or more"
    );
    Ok(percent)
}

pub fn run(args: Args) -> Result<()> {
    let baseline = if args.update && !args.baseline.exists() {
        Results::default()
    } else {
        Results::read(&args.baseline).context("there is no usable baseline; --update makes one")?
    };
    ensure!(
        !(args.update && baseline.rows.iter().any(Row::is_timed)),
        "{} holds timings, which --update would erase: give it another --baseline",
        args.baseline.display()
    );
    let plan = args.plan(&baseline)?;
    let current = args.measure(&plan, &baseline)?;
    let known = args.scope.known_datasets()?;
    // A dataset that no tier has any more is missing; one that was not measured is only skipped.
    let is_skipped = |row: &Row| {
        let (dataset, codec) = row.key();
        (!args.lineup.codecs.is_empty() && current.codec(codec).is_none())
            || (current.dataset(dataset).is_none()
                && (known.contains(dataset) || args.scope.names_datasets()))
    };
    let audit = Audit::new(&baseline, &current, args.tolerance, is_skipped);
    let findings = findings::describe(&audit, &current, args.tolerance);
    let printed = write!(io::stdout(), "{findings}");
    if args.update {
        let failed = audit.count(Verdict::Failed);
        ensure!(
            failed == 0,
            "{failed} measurement(s) failed, so the baseline is unchanged"
        );
        fs::create_dir_all(args.baseline.parent().unwrap_or(&args.baseline))?;
        whole_file::write(
            &args.baseline,
            audit.updated_baseline().to_baseline()?.as_bytes(),
        )?;
        let _ = writeln!(io::stderr(), "Wrote {}", args.baseline.display());
    } else {
        let mut verdicts = audit.findings.iter().map(|finding| finding.verdict);
        ensure!(
            !verdicts.any(|verdict| verdict.is_regression()),
            "sizes regressed; if that is intended, run `neats check --update`"
        );
        ensure!(
            audit.compared > 0,
            "the baseline has none of the sizes that were measured"
        );
    }
    Ok(printed?)
}

impl Args {
    fn plan(&self, baseline: &Results) -> Result<Plan> {
        let mut lineup = self.lineup.resolve(&self.scope.data, None)?;
        if self.lineup.codecs.is_empty() {
            // The baseline may also track codecs with options. One that is gone shows as missing.
            let labels = BTreeSet::from_iter(baseline.rows.iter().map(|row| &row.codec));
            for label in labels {
                if let Ok(spec) = lineup.registry.parse(label) {
                    lineup.add(spec);
                }
            }
        }
        let mut plan = Plan::sizes(lineup);
        // By the paper's rule a better `neats` would move ε, and with it every lossy size.
        if !(self.update && self.lineup.codecs.is_empty()) {
            let bound = |row: &Row| Some((row.dataset.clone(), row.epsilon?));
            plan.known_epsilons = baseline.rows.iter().filter_map(bound).collect();
        }
        Ok(plan)
    }

    fn measure(&self, plan: &Plan, baseline: &Results) -> Result<Results> {
        let is_tracked = |name: &str| baseline.rows.iter().any(|row| row.dataset == name);
        let parts = self.scope.parts(|name| self.update || is_tracked(name))?;
        let parts = parts.iter().map(|part| part.resolve());
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let folder = tempfile::tempdir()?;
        let journal = measure::Journal::open(folder.path(), &plan.identity()?, false)?;
        let runs = parts.iter().map(|data| {
            let results = measure::run(plan, data, data.names(), &journal)?;
            Ok((String::new(), results))
        });
        Results::merge(runs.collect::<Result<_>>()?)
    }
}
