//! `neats check`: exact compressed sizes against a baseline.

mod scope;

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::ValueHint;

use super::verdict::Output;
use crate::measure::{self, Lineup, LineupArgs, Plan};
use crate::whole_file;
use neats_datasets::{Resolved, Selection};
use neats_report::results::{Results, Row};
use neats_report::text::visible;
use neats_report::tracking::{Audit, Excuse, Verdict, parse_percent};

#[derive(clap::Args)]
#[command(mut_arg("tier", |tier| tier.help(scope::TIER_HELP)))]
pub struct Args {
    /// The sizes to compare with: a baseline, or any results.json
    #[arg(long, value_name = "FILE", default_value = "results/baseline.json")]
    #[arg(value_hint = ValueHint::FilePath)]
    baseline: PathBuf,

    /// Write the measured sizes to the baseline; it keeps the rows that were skipped
    #[arg(long)]
    update: bool,

    /// Fail if the baseline has a selected dataset that cannot be had
    #[arg(long)]
    strict: bool,

    /// How much a size may grow
    #[arg(long, value_name = "PERCENT", default_value = "0.1", value_parser = parse_percent)]
    tolerance: f64,

    #[command(flatten)]
    output: Output,

    #[command(flatten, next_help_heading = "Data")]
    data: Selection,

    #[command(flatten, next_help_heading = "Codecs")]
    lineup: LineupArgs,
}

pub fn run(args: Args) -> Result<()> {
    let baseline = args.read_baseline()?;
    let plan = args.plan(&baseline)?;
    let is_tracked =
        |name: &str| args.update || baseline.rows.iter().any(|row| row.dataset == name);
    let parts = scope::resolve(&args.data, is_tracked)?;
    let current = measure(&plan, &parts)?;
    let audit = Audit::new(&baseline, &current, args.tolerance, args.excuses(&current)?);
    let unread = parts.iter().find_map(|part| part.check_inputs().err());
    let failure = unread
        .map(|error| error.to_string())
        .or_else(|| args.failure(&audit));
    if args.update && failure.is_none() {
        fs::create_dir_all(args.baseline.parent().unwrap_or(&args.baseline))?;
        whole_file::write(
            &args.baseline,
            audit.updated_baseline().to_baseline()?.as_bytes(),
        )?;
        let _ = writeln!(io::stderr(), "Wrote {}", args.baseline.display());
    }
    let unchanged = if args.update {
        ", so the baseline is unchanged"
    } else {
        ""
    };
    let failure = failure.map(|reason| visible(&reason) + unchanged);
    args.output.tell(audit.describe(failure), &current, None)
}

fn measure(plan: &Plan, parts: &[Resolved]) -> Result<Results> {
    let folder = tempfile::tempdir()?;
    // Nothing resumes from this journal, so it needs no identity.
    let journal = measure::Journal::open(folder.path(), "", false)?;
    let runs = parts.iter().map(|data| {
        Ok((
            String::new(),
            measure::run(plan, data, data.names(), &journal)?,
        ))
    });
    Results::merge(runs.collect::<Result<_>>()?)
}

impl Args {
    fn read_baseline(&self) -> Result<Results> {
        if self.update && !self.baseline.exists() {
            return Ok(Results::default());
        }
        let baseline = Results::read(&self.baseline).context(match self.baseline.exists() {
            true => "the baseline is damaged or is another file; restore it, or delete it and use --update",
            false => "there is no baseline; --update makes one",
        })?;
        ensure!(
            !(self.update && baseline.rows.iter().any(Row::is_timed)),
            "{} holds timings, which --update would erase: give it another --baseline",
            self.baseline.display()
        );
        Ok(baseline)
    }

    fn plan(&self, baseline: &Results) -> Result<Plan> {
        let mut plan = Plan::sizes(self.codecs(baseline)?);
        // By the paper's rule a better `neats` would move ε, and with it every lossy size.
        if !(self.update && self.lineup.codecs.is_empty()) {
            let bound = |row: &Row| Some((row.dataset.clone(), row.epsilon?));
            plan.known_epsilons = baseline.rows.iter().filter_map(bound).collect();
        }
        Ok(plan)
    }

    fn codecs(&self, baseline: &Results) -> Result<Lineup> {
        // Whoever guards a plugin does not wait for built-in codecs that their baseline lacks.
        let guards_plugin = !self.lineup.plugins.plugin.is_empty()
            && (!baseline.rows.is_empty() || !self.data.input.is_empty());
        let mut lineup = self
            .lineup
            .resolve(&self.data.from, guards_plugin.then_some(&[]))?;
        if self.lineup.codecs.is_empty() {
            // The baseline may also track codecs with options. One that is gone shows as missing.
            for label in BTreeSet::from_iter(baseline.rows.iter().map(|row| &row.codec)) {
                if let Ok(spec) = lineup.registry.parse(label) {
                    lineup.add(spec);
                }
            }
        }
        Ok(lineup)
    }

    /// A dataset that neither a tier nor the input has any more has no excuse.
    fn excuses(&self, current: &Results) -> Result<impl Fn(&Row) -> Option<Excuse>> {
        let known = scope::known_datasets(&self.data.from)?;
        let measured = current.index();
        let absent = BTreeSet::from_iter(current.unavailable.iter().map(|at| &*at.name));
        Ok(move |row: &Row| {
            let (dataset, codec) = row.key();
            // A file that cannot be read does not show its columns.
            let mut files = dataset.match_indices(':').map(|(end, _)| &dataset[..end]);
            if !self.lineup.codecs.is_empty() && current.codec(codec).is_none() {
                Some(Excuse::NotSelected)
            } else if absent.contains(dataset) || files.any(|file| absent.contains(file)) {
                Some(Excuse::Unavailable)
            } else {
                let may_be_left_out =
                    known.contains(dataset) || !self.data.from.datasets.is_empty();
                (measured.dataset(dataset).is_none() && may_be_left_out)
                    .then_some(Excuse::NotSelected)
            }
        })
    }

    /// Why the check fails, if it does.
    fn failure(&self, audit: &Audit) -> Option<String> {
        let remedy = "if that is intended, repeat the command with --update";
        let has = |verdict| !self.update && audit.count(verdict) > 0;
        let failed = audit.count(Verdict::Failed);
        let unavailable = audit.unavailable();
        let reasons = [
            (failed > 0, format!("{failed} measurement(s) failed")),
            (
                self.strict && !unavailable.is_empty(),
                format!(
                    "--strict, and the baseline's sizes on these could not be measured: {unavailable}"
                ),
            ),
            (has(Verdict::Grew), format!("sizes regressed; {remedy}")),
            (
                has(Verdict::Missing),
                format!("the baseline has a codec or a dataset that is gone; {remedy}"),
            ),
            (
                has(Verdict::OtherSeries),
                format!("the data is not the baseline's; {remedy}"),
            ),
            (
                !self.update && audit.compared() == 0,
                format!(
                    "{} has none of the sizes that were measured",
                    self.baseline.display()
                ),
            ),
        ];
        reasons
            .into_iter()
            .find_map(|(applies, reason)| applies.then_some(reason))
    }
}
