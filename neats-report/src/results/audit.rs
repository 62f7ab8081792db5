//! Judges measured sizes against a baseline.

use super::{Change, Metric, Results, Row};

/// What became of one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Grew,
    Failed,
    /// The baseline has it, and this program no longer measures it.
    Missing,
    /// Its dataset is not the series that the baseline measured.
    OtherSeries,
    Shrank,
    New,
}

impl Verdict {
    pub fn is_regression(self) -> bool {
        !matches!(self, Self::Shrank | Self::New)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Grew => "grew",
            Self::Failed => "failed",
            Self::Missing => "missing",
            Self::OtherSeries => "series changed",
            Self::Shrank => "shrank",
            Self::New => "new",
        }
    }
}

/// A cell that is not as the baseline has it.
pub struct Finding<'a> {
    pub dataset: &'a str,
    pub codec: &'a str,
    pub old: Option<&'a Row>,
    pub new: Option<&'a Row>,
    pub verdict: Verdict,
}

impl Finding<'_> {
    pub fn percent(&self) -> Option<f64> {
        Some(Change::of(Metric::SIZE, self.old?, self.new?)?.percent())
    }
}

pub struct Audit<'a> {
    baseline: &'a Results,
    current: &'a Results,
    pub findings: Vec<Finding<'a>>,
    /// Rows of the baseline that were not measured, for a good reason.
    pub skipped: Vec<&'a Row>,
    /// Cells that have a size on both sides.
    pub compared: usize,
}

impl<'a> Audit<'a> {
    /// `tolerance` is in percent. `is_skipped` excuses rows of the baseline that `current` lacks.
    pub fn new(
        baseline: &'a Results,
        current: &'a Results,
        tolerance: f64,
        is_skipped: impl Fn(&Row) -> bool,
    ) -> Self {
        let lacking = |row: &&Row| current.row(&row.dataset, &row.codec).is_none();
        let (skipped, missing): (Vec<&Row>, Vec<_>) = baseline
            .rows
            .iter()
            .filter(lacking)
            .partition(|row| is_skipped(row));
        let mut findings = Vec::new();
        let mut compared = 0;
        for (dataset, codec) in current.rows.iter().chain(missing).map(Row::key) {
            let old = baseline.row(dataset, codec);
            let new = current.row(dataset, codec);
            let change = old
                .zip(new)
                .and_then(|(old, new)| Change::of(Metric::SIZE, old, new));
            compared += usize::from(change.is_some());
            let checksum = baseline.checksum_of(dataset);
            let is_other_series = checksum.is_some() && checksum != current.checksum_of(dataset);
            let verdict = match (new, change.map(|change| change.percent())) {
                (None, _) => Verdict::Missing,
                (Some(row), _) if row.error.is_some() => Verdict::Failed,
                (_, None) => Verdict::New,
                _ if is_other_series => Verdict::OtherSeries,
                (_, Some(percent)) if percent > tolerance => Verdict::Grew,
                (_, Some(percent)) if percent < 0.0 => Verdict::Shrank,
                _ => continue,
            };
            findings.push(Finding {
                dataset,
                codec,
                old,
                new,
                verdict,
            });
        }
        Self {
            baseline,
            current,
            findings,
            skipped,
            compared,
        }
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        let findings = self.findings.iter();
        findings
            .filter(|finding| finding.verdict == verdict)
            .count()
    }

    /// The measured rows and the skipped ones, sorted by name.
    pub fn updated_baseline(&self) -> Results {
        let mut updated = self.current.clone();
        for &row in &self.skipped {
            updated.rows.push(row.clone());
            if updated.dataset(&row.dataset).is_none() {
                updated
                    .datasets
                    .extend(self.baseline.dataset(&row.dataset).cloned());
            }
            if let Some(version) = self.baseline.environment.codec_versions.get(&row.codec) {
                let versions = &mut updated.environment.codec_versions;
                versions.entry(row.codec.clone()).or_insert(version.clone());
            }
        }
        updated.rows.sort_by(|a, b| a.key().cmp(&b.key()));
        updated.datasets.sort_by(|a, b| a.name.cmp(&b.name));
        updated
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sizes(rows: &[(&str, Option<u64>)]) -> Results {
        let row = |&(codec, bytes): &(&str, Option<u64>)| Row {
            codec: codec.into(),
            bytes,
            error: bytes.is_none().then(|| "crashed".into()),
            ..Row::default()
        };
        Results {
            rows: rows.iter().map(row).collect(),
            ..Results::default()
        }
    }

    #[test]
    fn each_kind_of_change_gets_its_verdict() {
        let names = ["within", "grew", "shrank", "failed", "missing", "skipped"];
        let baseline = sizes(&names.map(|name| (name, Some(10_000))));
        let current = sizes(&[
            ("within", Some(10_010)),
            ("grew", Some(10_011)),
            ("shrank", Some(9_999)),
            ("failed", None),
            ("new", Some(5)),
        ]);
        let audit = Audit::new(&baseline, &current, 0.1, |row| row.codec == "skipped");
        let found = Vec::from_iter(audit.findings.iter().map(|f| (f.codec, f.verdict.name())));
        let expected = ["grew", "shrank", "failed", "new", "missing"];
        assert_eq!(found, expected.map(|name| (name, name)));
        assert_eq!(audit.compared, 3);

        let updated = Results::from_json(&audit.updated_baseline().to_baseline().unwrap()).unwrap();
        assert_eq!(updated.row("", "skipped"), baseline.row("", "skipped"));
        assert_eq!(updated.row("", "grew"), current.row("", "grew"));
        assert_eq!(updated.row("", "missing"), None);
    }
}
