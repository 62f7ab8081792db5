//! The finished jobs of interrupted runs, kept while another run has their working folder.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::isolation::Outcome;
use crate::whole_file;

/// From a job's key to its outcome.
pub type Jobs = BTreeMap<String, Outcome>;

pub struct SetAside {
    pub path: PathBuf,
    by_identity: BTreeMap<String, Jobs>,
}

impl SetAside {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join("set-aside.json");
        let name = path.display();
        let unreadable = || format!("cannot read {name}; delete it to go on without it");
        let by_identity = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => BTreeMap::new(),
            json => {
                serde_json::from_slice(&json.with_context(unreadable)?).with_context(unreadable)?
            }
        };
        Ok(Self { path, by_identity })
    }

    pub fn jobs_of(&self, identity: &str) -> Jobs {
        self.by_identity.get(identity).cloned().unwrap_or_default()
    }

    pub fn add(&mut self, identity: String, jobs: Jobs) -> Result<()> {
        self.by_identity.entry(identity).or_default().extend(jobs);
        self.save()
    }

    /// Drops the jobs that a finished run has `done` again.
    pub fn forget(&mut self, identity: &str, done: &Jobs) -> Result<()> {
        let Some(jobs) = self.by_identity.get_mut(identity) else {
            return Ok(());
        };
        jobs.retain(|key, _| !done.contains_key(key));
        self.save()
    }

    fn save(&self) -> Result<()> {
        whole_file::write(&self.path, &serde_json::to_vec(&self.by_identity)?)
    }
}
