//! `neats list`: the codecs with their options, and the datasets.

mod json;
mod plain;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::builder::FalseyValueParser;
use clap::{ValueEnum, ValueHint};

use crate::measure::PluginArgs;
use neats_datasets::{Info, Tier, TierArgs};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    plugins: PluginArgs,

    /// Where --python-rivals installs [default: `neats` in your cache folder]
    #[arg(long, value_name = "DIR", env = "NEATS_CACHE", value_hint = ValueHint::DirPath)]
    cache: Option<PathBuf>,

    /// Never open a connection
    #[arg(long, env = "NEATS_OFFLINE", value_parser = FalseyValueParser::new())]
    offline: bool,

    /// List the datasets of this tier only
    #[arg(long, value_enum)]
    tier: Option<Tier>,

    /// A catalogue to use in place of the built-in datasets.toml
    #[arg(long, value_name = "FILE", env = "NEATS_CATALOGUE", value_hint = ValueHint::FilePath)]
    catalogue: Option<PathBuf>,

    /// Print one JSON object, with `codecs`, `tiers` and `datasets`
    #[arg(long)]
    json: bool,
}

/// A tier and its datasets.
type Listed = (Tier, Vec<Info>);

pub fn run(args: Args) -> Result<()> {
    let source = TierArgs {
        cache: args.cache,
        offline: args.offline,
        catalogue: args.catalogue,
        ..TierArgs::default()
    };
    let (registry, _) = args.plugins.load(&source)?;
    let describe = |&tier| Ok((tier, source.whole(tier).describe()?));
    let tiers = match &args.tier {
        Some(only) => std::slice::from_ref(only),
        None => Tier::value_variants(),
    };
    let tiers: Vec<Listed> = tiers.iter().map(describe).collect::<Result<_>>()?;
    let listing = match args.json {
        true => json::listing(registry.entries(), &tiers),
        false => plain::listing(registry.entries(), &tiers),
    };
    Ok(writeln!(io::stdout(), "{listing}")?)
}
