//! `neats fetch`: download, verify and cache datasets.

use std::io::{self, Write};

use anyhow::{Result, ensure};

use neats_datasets::{Info, TierArgs};
use neats_report::{Cell, terminal};

/// Gets the tier's datasets and lists those that are ready.
pub fn run(args: TierArgs) -> Result<()> {
    let resolved = args.fetch()?;
    let infos = resolved.datasets.iter().map(|dataset| &dataset.info);
    let tier = args.tier();
    let ready = infos.len();
    ensure!(ready > 0, "no dataset of the {tier} tier can be had");
    let mut out = io::stdout().lock();
    for line in terminal::aligned(infos.map(cells)) {
        writeln!(out, "{line}")?;
    }
    let all = ready + resolved.unavailable.len();
    writeln!(
        out,
        "{ready} of {all} datasets of the {tier} tier are ready."
    )?;
    Ok(())
}

fn cells(info: &Info) -> [Cell; 4] {
    let values = Cell::number(Some(info.values as f64), |values| {
        format!("{values} values")
    });
    [
        Cell::text(&info.name),
        values,
        Cell::text(info.class()),
        Cell::text(&info.credit),
    ]
}
