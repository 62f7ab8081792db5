//! The baseline of `neats check`: results cut down to sizes, one row a line, so that a change to
//! the file shows exactly which sizes moved.

use anyhow::Result;
use serde::Serialize;
use serde_json::{json, to_string};

use super::{Results, SCHEMA};

#[derive(Serialize)]
struct Size<'a> {
    dataset: &'a str,
    codec: &'a str,
    values: u64,
    bytes: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    epsilon: Option<u64>,
}

#[derive(Serialize)]
struct Series<'a> {
    name: &'a str,
    values: u64,
    checksum: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    digits: Option<u32>,
}

impl Results {
    /// Text that [`Results::from_json`] reads, and that is the same on every machine.
    pub fn to_baseline(&self) -> Result<String> {
        let datasets = lines(self.datasets.iter().map(|dataset| Series {
            name: &dataset.name,
            values: dataset.values,
            checksum: dataset.checksum,
            digits: dataset.digits,
        }))?;
        let rows = lines(self.rows.iter().map(|row| Size {
            dataset: &row.dataset,
            codec: &row.codec,
            values: row.values,
            bytes: row.bytes,
            epsilon: row.epsilon,
        }))?;
        let environment = json!({ "codec_versions": self.environment.codec_versions });
        Ok(format!(
            "{{\n\"schema\": {SCHEMA},\n\"environment\": {environment:#},\n\
             \"datasets\": [\n{datasets}\n],\n\"rows\": [\n{rows}\n]\n}}\n"
        ))
    }
}

fn lines(items: impl Iterator<Item = impl Serialize>) -> Result<String> {
    let lines = items.map(|item| Ok(format!("  {}", to_string(&item)?)));
    Ok(lines.collect::<Result<Vec<_>>>()?.join(",\n"))
}
