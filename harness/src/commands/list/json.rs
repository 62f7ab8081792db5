//! The listing for scripts. `docs/results-format.md` describes it, and fields are only ever added.

use competitors::{CodecOption, Entry};
use serde_json::{Value, json};

use super::Listed;
use neats_datasets::{Info, Tier};

pub fn listing(codecs: &[Entry], tiers: &[Listed]) -> String {
    let tier =
        |(tier, _): &Listed| json!({ "name": tier.to_string(), "description": tier.description() });
    let datasets = tiers
        .iter()
        .flat_map(|(tier, infos)| infos.iter().map(|info| dataset(*tier, info)));
    let listing = json!({
        "codecs": codecs.iter().map(codec).collect::<Value>(),
        "tiers": tiers.iter().map(tier).collect::<Value>(),
        "datasets": datasets.collect::<Value>(),
    });
    format!("{listing:#}")
}

fn codec(entry: &Entry) -> Value {
    json!({
        "name": entry.name(),
        "description": entry.description(),
        "family": entry.family().name(),
        "access": entry.access().name(),
        "options": entry.options().iter().map(option).collect::<Value>(),
    })
}

fn option(option: &CodecOption) -> Value {
    json!({
        "name": option.name(),
        "description": option.description(),
        "default": option.default_value(),
        "accepts": option.valid_values(),
    })
}

fn dataset(tier: Tier, info: &Info) -> Value {
    json!({
        "name": info.name,
        "description": info.description,
        "tier": tier.to_string(),
        "kind": info.kind,
        "values": info.values,
    })
}
