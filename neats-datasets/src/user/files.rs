//! The files that `--input` stands for, and the names of their series.

use std::collections::{HashMap, HashSet};
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use glob::MatchOptions;
use walkdir::WalkDir;

use neats_files::input;

pub struct InputFile {
    pub path: PathBuf,
    pub name: String,
    /// The start of `name`, if that has a folder.
    pub folder: Option<String>,
}

/// A file that is named stands for itself and is called by its stem. One that is found in a folder, or
/// by a pattern, is called by its path below the folder that holds all that were searched.
pub fn expand(inputs: &[PathBuf]) -> Result<Vec<InputFile>> {
    let searches = inputs.iter().map(|input| search(input));
    let searches = searches.collect::<Result<Vec<_>>>()?;
    let roots = searches.iter().flatten().map(|search| search.root.clone());
    let root = roots.reduce(common_folder).unwrap_or_default();
    let mut seen = HashSet::new();
    let mut files = Vec::new();
    let mut found = Vec::new();
    for (input, search) in inputs.iter().zip(searches) {
        let Some(search) = search else {
            files.push(InputFile {
                path: input.clone(),
                name: input::stem(input),
                folder: None,
            });
            continue;
        };
        for path in search.paths {
            let whole = path::absolute(&path)?;
            if seen.insert(whole.clone()) {
                found.push(files.len());
                files.push(below(path, whole.strip_prefix(&root).unwrap_or(&whole)));
            }
        }
    }
    // `a.csv` beside `a.npy` keeps its extension.
    let mut uses = HashMap::<String, usize>::new();
    found
        .iter()
        .for_each(|&at| *uses.entry(files[at].name.clone()).or_default() += 1);
    for at in found {
        let file = &mut files[at];
        if uses[&file.name] > 1 {
            let name = file.path.file_name().unwrap_or_default().to_string_lossy();
            file.name = joined(file.folder.as_deref(), &name);
        }
    }
    Ok(files)
}

struct Search {
    /// The folder, or the part of a pattern before its first wildcard.
    root: PathBuf,
    paths: Vec<PathBuf>,
}

/// None for what is neither a folder nor a pattern.
fn search(input: &Path) -> Result<Option<Search>> {
    let has_wildcard = |path: &Path| path.to_string_lossy().contains(['*', '?', '[']);
    let shown = input.display();
    let (root, starts) = if input.is_dir() {
        (input, vec![input.to_owned()])
    } else if has_wildcard(input) && !input.exists() {
        let options = MatchOptions {
            require_literal_leading_dot: true,
            ..MatchOptions::new()
        };
        let matches = glob::glob_with(&input.to_string_lossy(), options);
        let matches =
            matches.with_context(|| format!("{shown} is no file and no valid pattern"))?;
        let matches = matches.map(|found| found.unwrap_or_else(|error| error.path().into()));
        let root = input.ancestors().find(|folder| !has_wildcard(folder));
        (root.unwrap_or(input), matches.collect())
    } else {
        return Ok(None);
    };
    let paths = Vec::from_iter(starts.iter().flat_map(|start| files_under(start)));
    ensure!(!paths.is_empty(), "{shown}: there is no file there");
    let root = path::absolute(Path::new(".").join(root))?;
    Ok(Some(Search { root, paths }))
}

/// In the order of their names, without hidden ones. What cannot be listed is included, so that
/// reading it says why.
fn files_under(start: &Path) -> impl Iterator<Item = PathBuf> {
    let walk = WalkDir::new(start)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter();
    let shown = walk
        .filter_entry(|at| at.depth() == 0 || !at.file_name().as_encoded_bytes().starts_with(b"."));
    shown.filter_map(|entry| match entry {
        Ok(entry) => entry.file_type().is_file().then(|| entry.into_path()),
        Err(error) => error
            .path()
            .filter(|_| error.loop_ancestor().is_none())
            .map(From::from),
    })
}

fn common_folder(a: PathBuf, b: PathBuf) -> PathBuf {
    a.iter()
        .zip(&b)
        .map_while(|(a, b)| (a == b).then_some(a))
        .collect()
}

/// Names have `/` on every system, so that a baseline holds on all.
fn below(path: PathBuf, relative: &Path) -> InputFile {
    let folders = relative
        .parent()
        .into_iter()
        .flatten()
        .map(|part| part.to_string_lossy());
    let folder = Some(Vec::from_iter(folders).join("/")).filter(|folder| !folder.is_empty());
    InputFile {
        name: joined(folder.as_deref(), &input::stem(&path)),
        folder,
        path,
    }
}

fn joined(folder: Option<&str>, name: &str) -> String {
    folder.map_or(name.into(), |folder| format!("{folder}/{name}"))
}
