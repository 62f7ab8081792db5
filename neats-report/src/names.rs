//! What reports call datasets, kinds and families.

use crate::results::{DatasetInfo, Family, Origin};
use crate::text;

/// A dataset's name, marked if the series is short or generated.
pub fn marked_name(dataset: &DatasetInfo) -> String {
    let unsaid = dataset.origin == Origin::Synthetic && !dataset.name.contains("synthetic");
    let synthetic = if unsaid { " (synthetic)" } else { "" };
    format!(
        "{}{}{synthetic}",
        dataset.name,
        if dataset.is_short() { "†" } else { "" }
    )
}

pub fn kind_name(dataset: &DatasetInfo) -> &str {
    match &dataset.kind {
        Some(kind) => kind,
        None if is_from_paper(dataset) => "the paper's",
        None => "other",
    }
}

pub fn is_same_kind(a: &DatasetInfo, b: &DatasetInfo) -> bool {
    kind_name(a) == kind_name(b)
}

pub fn is_from_paper(dataset: &DatasetInfo) -> bool {
    matches!(dataset.origin, Origin::Whole | Origin::Excerpt)
}

pub fn names<'a>(datasets: impl IntoIterator<Item = &'a DatasetInfo>) -> String {
    let names: Vec<String> = datasets.into_iter().map(marked_name).collect();
    text::list(names.iter().map(String::as_str))
}

/// A sentence such as "Geometric means over 2 datasets: BM, BP."
pub fn over(means: &str, datasets: &[DatasetInfo]) -> String {
    match datasets {
        [only] => format!("Figures of one dataset: {}.", marked_name(only)),
        _ => format!(
            "{means} over {} datasets: {}.",
            datasets.len(),
            names(datasets)
        ),
    }
}

pub fn family_name(family: Family) -> &'static str {
    match family {
        Family::Baseline => "baseline",
        Family::GeneralPurpose => "general purpose",
        Family::FloatingPoint => "floating point",
        Family::NativeAccess => "native access",
        Family::Yardstick => "columnar",
        Family::Paper => "paper layout",
        Family::Compact => "compact layout",
        Family::Lossy => "lossy",
        Family::Plugin => "plugin",
        Family::Other => "other",
    }
}

pub fn origin_name(origin: Origin) -> &'static str {
    match origin {
        Origin::Whole => "the paper's whole dataset",
        Origin::Excerpt => "excerpt",
        Origin::Diverse => "not in the paper",
        Origin::Repeated => "excerpt, repeated",
        Origin::Synthetic => "synthetic",
        Origin::User => "user's file",
    }
}
