//! Which codecs a run measures.

use anyhow::{Result, bail};
use competitors::{Access, Domain, Entry, Registry, Spec};
use serde::Deserialize;
use serde::de::IntoDeserializer;
use serde::de::value::Error;

use super::plugins::{Plugin, PluginArgs};
use neats_datasets::TierArgs;
use neats_files::usage::Usage;
use neats_report::results::{CodecInfo, Family, Source};

const PAPER: &str = "paper";
/// The codec that stores summaries for aggregates, and the one that it otherwise equals.
pub const SUMMARISED: (&str, &str) = ("neats-table", "neats-compact");
/// Codecs that plots leave out, each with the one that it would sit on top of.
const TWINS: [(&str, &str); 4] = [
    ("neats-compact-fast", "neats-compact"),
    ("neats-compact-f64", "neats-compact"),
    ("leats", "neats"),
    ("sneats", "neats"),
];

/// The codec options of the commands that measure.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct LineupArgs {
    /// Only these codecs, each with any options: `xz,zstd:level=9`
    ///
    /// Slashes sweep an option: `zstd:level=1/9/19` gives three rows. `neats list` shows the names
    /// and the options. `paper` stands for the paper's codecs, lossless and lossy.
    #[arg(long, value_name = "A,B:KEY=VALUE", value_delimiter = ',')]
    pub codecs: Vec<String>,

    /// Values in a block, for every block codec that does not set its own; several make a sweep
    ///
    /// Codecs with native access are left as they are: write `leco:block=N` for those.
    #[arg(long, value_name = "N,M", value_delimiter = ',')]
    pub block: Vec<u32>,

    #[command(flatten)]
    pub plugins: PluginArgs,
}

/// Configured codecs, each once, in the order of the rows.
pub struct Lineup {
    pub registry: Registry,
    pub plugins: Vec<Plugin>,
    pub specs: Vec<Spec>,
}

impl LineupArgs {
    /// Whether this asks for every built-in codec as it comes, and nothing else.
    pub fn is_default(&self) -> bool {
        self.codecs.is_empty() && self.block.is_empty() && self.plugins.is_empty()
    }

    /// Without `--codecs` this takes the `usual` built-in codecs, or else all, and those of plugins.
    pub fn resolve(&self, from: &TierArgs, usual: Option<&[&'static str]>) -> Result<Lineup> {
        let (registry, plugins) = self.plugins.load(from)?;
        let mut lineup = Lineup {
            registry,
            plugins,
            specs: Vec::new(),
        };
        let entries = lineup.registry.entries();
        let of_paper = entries
            .iter()
            .filter(|entry| entry.in_paper())
            .map(Entry::name);
        // A plugin's codec of that name keeps it.
        let is_paper = |text: &str| text.trim() == PAPER && lineup.plugin_of(PAPER).is_none();
        let mut texts = Vec::from_iter(self.codecs.iter().flat_map(|text| match is_paper(text) {
            true => of_paper.clone().map(String::from).collect(),
            false => vec![text.clone()],
        }));
        if texts.is_empty() {
            let names = lineup.registry.entries().iter().map(Entry::name);
            let others = names.filter(|name| usual.is_none() || lineup.plugin_of(name).is_some());
            let usual = usual.into_iter().flatten().copied();
            texts.extend(usual.chain(others).map(String::from));
        }
        for text in &texts {
            let specs = self.expand(&lineup.registry, text);
            for spec in specs.map_err(|error| Usage(format!("{error:#}")))? {
                lineup.add(spec);
            }
        }
        let mut entries = lineup.specs.iter().map(Spec::entry);
        if !self.block.is_empty() && !entries.any(takes_block) {
            let problem = "none of these codecs takes --block; `neats list` shows their options";
            bail!(Usage(problem.into()));
        }
        Ok(lineup)
    }

    fn expand(&self, registry: &Registry, text: &str) -> Result<Vec<Spec>> {
        let specs = registry.parse_sweep(text)?;
        let takes_block = specs.iter().map(Spec::entry).all(takes_block);
        if self.block.is_empty() || !takes_block || text.contains(":block=") {
            return Ok(specs);
        }
        let blocks: Vec<String> = self.block.iter().map(u32::to_string).collect();
        registry.parse_sweep(&format!("{text}:block={}", blocks.join("/")))
    }
}

fn takes_block(entry: &Entry) -> bool {
    let mut options = entry.options().iter();
    entry.access() == Access::Block && options.any(|option| option.name() == "block")
}

impl Lineup {
    pub fn add(&mut self, spec: Spec) {
        if self.specs.iter().all(|known| known.label() != spec.label()) {
            self.specs.push(spec);
        }
    }

    pub fn plugin_of(&self, codec: &str) -> Option<&Plugin> {
        self.plugins.iter().find(|plugin| plugin.has(codec))
    }

    pub fn describe(&self) -> Vec<CodecInfo> {
        let entries = self.registry.entries();
        let mut spare_styles = entries.len()..;
        let describe = |spec: &Spec| {
            let name = spec.label();
            let entry = spec.entry();
            let position = entries.iter().position(|known| known.name() == name);
            let partner =
                |pairs: &[(&str, &str)]| Some(pairs.iter().find(|pair| pair.0 == name)?.1.into());
            CodecInfo {
                description: entry.description().to_owned(),
                family: family(entry),
                in_paper: entry.in_paper() && name == entry.name(),
                version: format!("{} {}", entry.implementation(), entry.version()),
                style: position.or_else(|| spare_styles.next()).unwrap_or_default(),
                source: Some(match self.plugin_of(&name) {
                    Some(plugin) if plugin.is_users => Source::Plugin,
                    None if is_neats(entry) => Source::Neats,
                    _ => Source::Rival,
                }),
                takes_doubles: entry.domain() == Domain::Float,
                twin_of: partner(&TWINS),
                summarises: partner(&[SUMMARISED]),
                name,
                ..CodecInfo::default()
            }
        };
        self.specs.iter().map(describe).collect()
    }
}

/// Whether a built-in codec is NeaTS in some form.
fn is_neats(entry: &Entry) -> bool {
    family(entry) == Family::Paper || entry.name().starts_with("neats")
}

/// Results spell families as the registry does.
fn family(entry: &Entry) -> Family {
    let name = entry.family().name();
    Family::deserialize(IntoDeserializer::<Error>::into_deserializer(name)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn described(codecs: &[&str], block: &[u32]) -> Vec<CodecInfo> {
        let args = LineupArgs {
            codecs: codecs.iter().map(|&text| text.to_owned()).collect(),
            block: block.to_vec(),
            plugins: PluginArgs::default(),
        };
        args.resolve(&TierArgs::default(), None).unwrap().describe()
    }

    #[test]
    fn a_block_sweep_reaches_only_block_codecs_that_set_none() {
        let codecs = described(&["xz", "lz4:block=7", "fastlanes", "xz"], &[100, 1_000]);
        let names: Vec<&str> = codecs.iter().map(|codec| &*codec.name).collect();
        assert_eq!(names, ["xz:block=100", "xz", "lz4:block=7", "fastlanes"]);
        assert!(!codecs[0].in_paper && codecs[1].in_paper);
    }

    #[test]
    fn paper_stands_for_the_paper_s_codecs_and_mixes_with_names() {
        let codecs = described(&["pco-paged", "paper", "xz"], &[]);
        let names = Vec::from_iter(codecs.iter().map(|codec| &*codec.name)).join(" ");
        let expected = "pco-paged xz brotli zstd lz4 snappy gorilla chimp chimp128 tsxor alp dac leco \
            neats leats sneats pla aa neats-l";
        assert_eq!(names, expected);
    }

    #[test]
    fn a_codec_has_its_style_and_a_known_family_in_any_run() {
        let all = described(&[], &[]);
        assert!(all.iter().all(|codec| codec.family != Family::Other));
        let few = described(&["zstd:level=1/2", "snappy"], &[]);
        assert!(all.contains(&few[2]));
        assert_eq!([few[0].style, few[1].style], [all.len(), all.len() + 1]);
    }
}
