//! `neats report`, run on made-up result files.
#![allow(clippy::unwrap_used)]

mod aggregates;
mod averages;
mod calls;
#[cfg(unix)]
mod chromium;
mod claims;
mod command;
mod fixture;
mod focus;
mod groups;
mod many;
mod names;
#[cfg(unix)]
mod page;
mod paper;
mod picks;
mod plots;
mod print;
mod readme;
mod statistics;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A folder to run the command in. Reports go to its `out`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn with_report(results: &Value) -> Self {
        let folder = Self::new();
        folder.report(results);
        folder
    }

    /// Reports on `results`, and returns the terminal summary.
    fn report(&self, results: &Value) -> String {
        self.report_with(results, &[])
    }

    fn report_with(&self, results: &Value, options: &[&str]) -> String {
        self.write("in.json", results);
        self.succeed(&[&["in.json", "--out", "out"], options].concat())
    }

    /// Whether a plot has a text that is exactly `text`.
    fn plot_has(&self, plot: &str, text: &str) -> bool {
        (self.read(&format!("out/plots/{plot}.svg"))).contains(&format!(">\n{text}\n<"))
    }

    /// Compiles a document in `out`, and expects all of it to fit.
    #[track_caller]
    fn typeset(&self, pdflatex: &Path, file: &str) {
        let mut command = Command::new(pdflatex);
        command.args(["-interaction=nonstopmode", "-halt-on-error", file]);
        let output = command.current_dir(self.path("out")).output().unwrap();
        let log = String::from_utf8_lossy(&output.stdout);
        let fits = !log.contains("Overfull") && !log.contains("too large");
        assert!(output.status.success() && fits, "{log}");
    }

    /// Compiles `body` as a paper of two columns.
    #[track_caller]
    fn typeset_paper(&self, pdflatex: &Path, body: &str) {
        let start =
            r"\documentclass[conference]{IEEEtran}\usepackage{booktabs,graphicx}\begin{document}";
        self.write(
            "out/main.tex",
            format!("{start}Text.\n\n{body}\n\\end{{document}}\n"),
        );
        self.typeset(pdflatex, "main.tex");
    }

    fn run(&self, args: &[&str]) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_neats"));
        command
            .current_dir(&self.0)
            .arg("report")
            .args(args)
            .output()
            .unwrap()
    }

    fn succeed(&self, args: &[&str]) -> String {
        let output = self.run(args);
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// Expects exit code 1, and returns the message.
    fn fail(&self, args: &[&str]) -> String {
        let output = self.run(args);
        assert_eq!(output.status.code(), Some(1));
        String::from_utf8(output.stderr).unwrap()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl ToString) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents.to_string()).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The files under `out`, as names for [`Folder::read`].
    fn outputs(&self) -> Vec<String> {
        let mut names = Vec::new();
        for dir in ["out", "out/plots"] {
            let entries = fs::read_dir(self.path(dir)).unwrap().map(Result::unwrap);
            let files = entries.filter(|entry| entry.path().is_file());
            names.extend(files.map(|entry| format!("{dir}/{}", entry.file_name().display())));
        }
        names.sort();
        names
    }

    /// The cell under `column` in the line of a CSV table that starts with `key`.
    fn cell(&self, table: &str, key: &[&str], column: &str) -> String {
        let mut reader =
            csv::Reader::from_path(self.path(&format!("out/table-{table}.csv"))).unwrap();
        let at = reader
            .headers()
            .unwrap()
            .iter()
            .position(|name| name == column);
        let mut lines = reader.records().map(Result::unwrap);
        let line = lines.find(|line| line.iter().take(key.len()).eq(key.iter().copied()));
        line.unwrap_or_else(|| panic!("no {key:?} in {table}"))[at.expect(column)].to_owned()
    }

    #[track_caller]
    fn assert_figure(&self, table: &str, key: &[&str], column: &str, expected: f64) {
        let found: f64 = self.cell(table, key, column).parse().unwrap();
        assert!(
            (found / expected - 1.0).abs() < 1e-9,
            "{found} is not {expected}"
        );
    }
}
