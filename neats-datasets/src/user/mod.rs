//! A user's files as datasets, one for each numeric column or each line.

mod columns;
mod files;
mod rows;

use std::collections::HashSet;

use anyhow::{Error, Result, anyhow, bail};

use super::dataset::{Extent, Info};
use super::spool::Spool;
use super::storage::Storage;
use super::unavailable::Unavailable;
use super::{Resolved, Selection};
use files::InputFile;
use neats_files::input::{Input, note};

const CANNOT_SPOOL: &str = "cannot write to the scratch folder; choose another --cache";

/// A series of a file, before it has a name.
struct Draft {
    /// Tells it from the file's other series.
    suffix: Option<String>,
    description: String,
    values: Result<Spool, String>,
}

/// Leaves the series of one file after another in the scratch folder.
struct Gatherer<'a> {
    wanted: &'a Selection,
    storage: Storage,
    spooled: usize,
    names: HashSet<String>,
    /// For each `--column`, the error for the first file that lacked it, until some file has it.
    searches: Vec<Search>,
}

enum Search {
    Open,
    Missed(Error),
    Found,
}

/// What cannot be read costs only itself, unless nothing is left. The series get none of the names
/// that are `taken`.
pub fn resolve(wanted: &Selection, taken: Vec<String>) -> Result<Resolved> {
    let mut gatherer = Gatherer {
        wanted,
        storage: Storage::new(wanted.from.cache.clone()),
        spooled: 0,
        names: taken.into_iter().collect(),
        searches: wanted.column.iter().map(|_| Search::Open).collect(),
    };
    let mut resolved = Resolved::default();
    let mut last_failure = None;
    for file in files::expand(&wanted.input)? {
        let before = resolved.datasets.len();
        let drafts = gatherer.read(&file).unwrap_or_else(|error| {
            let values = Err(format!("{error:#}"));
            last_failure = Some(error);
            vec![Draft {
                suffix: None,
                description: String::new(),
                values,
            }]
        });
        for draft in drafts {
            gatherer.add(&file, draft, &mut resolved)?;
        }
        if resolved.datasets.len() == before {
            resolved.unreadable.push(file.path.display().to_string());
        }
    }
    for search in gatherer.searches {
        if let Search::Missed(error) = search {
            return Err(error);
        }
    }
    let fatal = (resolved.datasets.is_empty()).then(|| resolved.unavailable.pop());
    for Unavailable { name, reason, .. } in &resolved.unavailable {
        note!("{name} is left out: {reason}");
    }
    match fatal {
        // The error itself knows whether it is a mistake on the command line.
        Some(Some(last)) => {
            let is_last = |error: &Error| format!("{error:#}") == last.reason;
            Err(last_failure.filter(is_last).unwrap_or(anyhow!(last.reason)))
        }
        Some(None) => bail!("the input holds no series"),
        None => Ok(Resolved {
            storage: vec![gatherer.storage],
            ..resolved
        }),
    }
}

impl Gatherer<'_> {
    fn spool(&mut self) -> Result<Spool> {
        self.spooled += 1;
        let file = self
            .storage
            .scratch()?
            .join(format!("input-{}.i64", self.spooled));
        Ok(Spool::new(file, self.wanted.keep_missing))
    }

    fn read(&mut self, file: &InputFile) -> Result<Vec<Draft>> {
        let input = Input::open_for(&file.path, &self.wanted.reading, &self.wanted.column)?;
        if self.wanted.series_in_rows {
            return rows::read(input, self);
        }
        let chosen = self.choose_columns(&input)?;
        columns::read(input, chosen, self)
    }

    /// Each file gives those of the wanted columns that it has.
    fn choose_columns(&mut self, input: &Input) -> Result<Vec<usize>> {
        let Some(first) = self.wanted.column.first() else {
            return input.numeric_columns();
        };
        let mut chosen = Vec::new();
        for (column, search) in self.wanted.column.iter().zip(&mut self.searches) {
            match (input.find(column)?, &search) {
                (Some(index), _) => {
                    *search = Search::Found;
                    chosen.extend((!chosen.contains(&index)).then_some(index));
                }
                (None, Search::Open) => *search = Search::Missed(input.no_such_column(column)),
                (None, _) => {}
            }
        }
        match chosen.is_empty() {
            true => Err(input.no_such_column(first)),
            false => Ok(chosen),
        }
    }

    fn add(&mut self, file: &InputFile, draft: Draft, resolved: &mut Resolved) -> Result<()> {
        let name = draft.suffix.map_or(file.name.clone(), |suffix| {
            format!("{}:{suffix}", file.name)
        });
        let name = self.unique(&name);
        let spool = match draft.values {
            Ok(spool) => spool,
            Err(reason) => {
                let remedy = "Correct it, or choose others with --input and --column".into();
                resolved.unavailable.push(Unavailable {
                    name,
                    reason,
                    remedy,
                });
                return Ok(());
            }
        };
        let of_rows = self.wanted.series_in_rows.then(|| file.name.clone());
        let dataset = spool.finish(Info {
            name,
            description: draft.description,
            kind: file.folder.clone().or(of_rows),
            extent: Extent::UserFile,
            may_plot: true,
            ..Info::default()
        })?;
        let Info {
            name,
            dropped,
            notices,
            ..
        } = &dataset.info;
        if *dropped > 0 {
            note!("{name}: dropped {dropped} missing value(s); --keep-missing keeps them");
        }
        notices.iter().for_each(|notice| note!("{name}: {notice}"));
        resolved.datasets.push(dataset);
        Ok(())
    }

    /// The name on one line, numbered if it is taken.
    fn unique(&mut self, name: &str) -> String {
        let name = name.replace(char::is_control, " ");
        let mut candidate = name.clone();
        let mut number = 1;
        while !self.names.insert(candidate.clone()) {
            number += 1;
            candidate = format!("{name}#{number}");
        }
        if number == 2 {
            note!(
                "Two series are named {name}. Give their folder, or a pattern in quotes, to name each by its path"
            );
        }
        candidate
    }
}
