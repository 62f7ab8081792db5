//! `neats fetch`: download, verify and cache datasets.

use std::io::{self, Write};

use anyhow::{Result, ensure};

use crate::datasets::TierArgs;

/// The options of `neats fetch`.
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    from: TierArgs,
}

/// Gets the tier's datasets and lists those that are ready.
pub fn run(args: Args) -> Result<()> {
    let resolved = args.from.fetch()?;
    let infos = || resolved.datasets.iter().map(|dataset| &dataset.info);
    let tier = args.from.tier;
    ensure!(
        infos().count() > 0,
        "no dataset of the {tier} tier can be had"
    );
    let width = infos().map(|info| info.name.len()).max().unwrap_or(0);
    let mut out = io::stdout().lock();
    for info in infos() {
        let (name, values, class) = (&info.name, info.values, info.class());
        let line = format!(
            "{name:width$}  {values:>9} values  {class:14}  {}",
            info.credit
        );
        writeln!(out, "{}", line.trim_end())?;
    }
    let ready = infos().count();
    let all = ready + resolved.unavailable.len();
    writeln!(
        out,
        "{ready} of {all} datasets of the {tier} tier are ready."
    )?;
    Ok(())
}
