//! The working folder of a run, whose journal saves each job as it completes.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::{Context, Result, bail, ensure};

use super::isolation::Outcome;
use super::set_aside::{Jobs, SetAside};

const JOURNAL: &str = "journal";
const SCRATCH: &str = "scratch";
/// An empty file, present once the journal's run has written its results.
const FINISHED: &str = "finished";

/// A file that only grows: a line that identifies the run, then a line of JSON for each finished job.
pub struct Journal {
    file: Mutex<File>,
    folder: PathBuf,
    identity: String,
    saved: Jobs,
    notice: Option<String>,
}

/// The whole lines of a journal's file.
struct Contents {
    identity: Option<String>,
    jobs: Jobs,
    bytes: u64,
}

impl Contents {
    fn read(file: &mut File) -> Result<Self> {
        let mut bytes = Vec::new();
        file.rewind()?;
        file.read_to_end(&mut bytes)?;
        // A kill can cut the last line short.
        let last_newline = bytes.iter().rposition(|&byte| byte == b'\n');
        bytes.truncate(last_newline.map_or(0, |end| end + 1));
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = text.lines();
        let parse = |line| serde_json::from_str::<(String, Outcome)>(line).ok();
        Ok(Self {
            identity: lines.next().map(From::from),
            jobs: lines.filter_map(parse).collect(),
            bytes: bytes.len() as u64,
        })
    }
}

impl Journal {
    /// Claims `folder`. With `resume`, the jobs saved there under the same `identity` count as
    /// done. Those of an interrupted run that this one does not resume are set aside.
    pub fn open(folder: &Path, identity: &str, resume: bool) -> Result<Self> {
        Self::claim(folder, identity, resume)
            .with_context(|| format!("cannot work in {}", folder.display()))
    }

    fn claim(folder: &Path, identity: &str, resume: bool) -> Result<Self> {
        let mut file = lock(folder)?;
        let earlier = Contents::read(&mut file)?;
        let mut set_aside = SetAside::read(folder)?;
        let mut saved = if resume {
            set_aside.jobs_of(identity)
        } else {
            BTreeMap::new()
        };
        let mut notices = Vec::new();
        let finished = folder.join(FINISHED);
        let mut kept_bytes = 0;
        if let Some(theirs) = earlier.identity {
            ensure!(
                !resume || theirs == identity || !saved.is_empty(),
                "the run to resume had\n  {theirs}\nand this one has\n  {identity}\n\
                 Use the same program and options, or leave out --resume to start again"
            );
            if resume && theirs == identity {
                saved.extend(earlier.jobs);
                kept_bytes = earlier.bytes;
            } else if !finished.exists() && !earlier.jobs.is_empty() {
                notices.push(format!(
                    "An interrupted run left {} saved steps, which are now set aside in {}. To \
                     carry on from them, repeat that run's command with --resume.",
                    earlier.jobs.len(),
                    set_aside.path.display()
                ));
                set_aside.add(theirs, earlier.jobs)?;
            }
        }
        if resume {
            notices.push(format!("Resuming with {} saved steps.", saved.len()));
        }
        if finished.exists() {
            fs::remove_file(finished)?;
        }
        file.set_len(kept_bytes)?;
        file.seek(SeekFrom::End(0))?;
        if kept_bytes == 0 {
            writeln!(file, "{identity}")?;
        }
        let scratch = folder.join(SCRATCH);
        if scratch.exists() {
            fs::remove_dir_all(&scratch)?;
        }
        fs::create_dir(&scratch)?;
        Ok(Self {
            file: Mutex::new(file),
            folder: folder.into(),
            identity: identity.into(),
            saved,
            notice: (!notices.is_empty()).then(|| notices.join(" ")),
        })
    }

    /// What became of the work that earlier runs saved.
    pub fn notice(&self) -> Option<&str> {
        self.notice.as_deref()
    }

    /// The saved outcome of the job named `key`, or else that of `run`, which is then saved.
    pub fn once(&self, key: &str, run: impl FnOnce() -> Result<Outcome>) -> Result<Outcome> {
        if let Some(outcome) = self.saved.get(key) {
            return Ok(outcome.clone());
        }
        let outcome = run()?;
        if !outcome.as_ref().is_err_and(|failure| failure.interrupted) {
            let line = serde_json::to_string(&(key, &outcome))? + "\n";
            let mut file = self.file.lock().unwrap_or_else(|held| held.into_inner());
            file.write_all(line.as_bytes())
                .context("cannot save a finished measurement")?;
        }
        Ok(outcome)
    }

    /// Records that the results are written, so that the next run may start afresh.
    pub fn finish(self) -> Result<()> {
        let mut file = self.file.lock().unwrap_or_else(|held| held.into_inner());
        let done = Contents::read(&mut file)?.jobs;
        SetAside::read(&self.folder)?.forget(&self.identity, &done)?;
        let finished = self.folder.join(FINISHED);
        fs::write(&finished, "").with_context(|| format!("cannot write {}", finished.display()))
    }

    /// A folder for passing files from one worker to the next.
    pub fn scratch(&self) -> PathBuf {
        self.folder.join(SCRATCH)
    }
}

fn lock(folder: &Path) -> Result<File> {
    fs::create_dir_all(folder)?;
    fs::write(folder.join(".gitignore"), "*\n")?;
    // Windows refuses to shorten a file that is open for appending, so this one is not.
    let file = File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(folder.join(JOURNAL))?;
    // Some cluster file systems have no locks, and a run there goes on without one.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        bail!("another run is using it: give each run its own --out");
    }
    Ok(file)
}

impl Drop for Journal {
    fn drop(&mut self) {
        // What cannot be deleted now is deleted by the next run.
        let _ = fs::remove_dir_all(self.scratch());
        // Closing is not enough: a process being forked may hold the file for a moment longer.
        let _ = self.file.get_mut().map(|file| file.unlock());
    }
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    fn answer(journal: &Journal, key: &str, fresh: u64) -> Value {
        journal.once(key, || Ok(Ok(fresh.into()))).unwrap().unwrap()
    }

    #[test]
    fn resuming_keeps_whole_lines_and_redoes_a_cut_one() {
        let folder = tempfile::tempdir().unwrap();
        let open = |resume| Journal::open(folder.path(), "run", resume).unwrap();
        let journal = open(true);
        answer(&journal, "first", 1);
        answer(&journal, "second", 1);
        drop(journal);
        let path = folder.path().join("journal");
        let text = fs::read(&path).unwrap();
        fs::write(&path, &text[..text.len() - 3]).unwrap();

        let journal = open(true);
        assert_eq!(answer(&journal, "first", 2), 1);
        assert_eq!(answer(&journal, "second", 2), 2);
        drop(journal);
        assert_eq!(answer(&open(true), "second", 3), 2);
        assert_eq!(answer(&open(false), "first", 4), 4);
    }

    #[test]
    fn another_run_is_refused_and_nothing_is_lost() {
        let folder = tempfile::tempdir().unwrap();
        let open = |identity, resume| Journal::open(folder.path(), identity, resume);
        let journal = open("quick", false).unwrap();
        answer(&journal, "cell", 1);
        assert!(open("quick", false).is_err(), "the folder is in use");
        drop(journal);
        assert!(open("thorough", true).is_err());
        assert_eq!(answer(&open("quick", true).unwrap(), "cell", 2), 1);
    }

    #[test]
    fn interrupted_work_outlives_other_runs_and_is_announced_once() {
        let folder = tempfile::tempdir().unwrap();
        let open = |identity, resume| Journal::open(folder.path(), identity, resume).unwrap();
        answer(&open("long", false), "first", 1);
        let again = open("long", false);
        assert!(again.notice().unwrap().contains("left 1 saved steps"));
        answer(&again, "second", 2);
        drop(again);
        let trial = open("quick", false);
        assert_eq!(answer(&trial, "first", 3), 3);
        trial.finish().unwrap();
        assert_eq!(open("quick", false).notice(), None);

        let resumed = open("long", true);
        assert_eq!(resumed.notice(), Some("Resuming with 2 saved steps."));
        assert_eq!(answer(&resumed, "first", 4), 1);
        assert_eq!(answer(&resumed, "second", 4), 2);
    }

    #[test]
    fn a_finished_run_supersedes_only_the_jobs_that_it_did_again() {
        let folder = tempfile::tempdir().unwrap();
        let open = |resume| Journal::open(folder.path(), "run", resume).unwrap();
        let interrupted = open(false);
        answer(&interrupted, "first", 1);
        answer(&interrupted, "second", 1);
        drop(interrupted);
        let narrower = open(false);
        answer(&narrower, "first", 2);
        narrower.finish().unwrap();
        drop(open(false));

        let resumed = open(true);
        assert_eq!(answer(&resumed, "first", 3), 3);
        assert_eq!(answer(&resumed, "second", 3), 1);
    }
}
