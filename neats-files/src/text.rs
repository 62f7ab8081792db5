//! Users' text in messages.

pub use neats_text::{looks_like_formula, visible};

/// The most characters of a file's text that a message repeats.
const QUOTED_CHARS: usize = 60;

/// The most items that a message lists.
const LISTED_ITEMS: usize = 30;

/// A file's text in a message: short, and with nothing that a terminal would obey.
pub fn quoted(text: &str) -> String {
    let start: String = text.chars().take(QUOTED_CHARS).collect();
    let cut = if start.len() < text.len() { "..." } else { "" };
    format!("`{}{cut}`", visible(&start))
}

/// What a message about one column starts with.
pub fn in_column(name: &str) -> String {
    format!("column {}", quoted(name))
}

/// The first items of a list in a message, and the number of the others.
pub fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let others = items.len().saturating_sub(LISTED_ITEMS);
    let rest = (others > 0).then(|| format!("and {others} more"));
    Vec::from_iter(items.take(LISTED_ITEMS).chain(rest)).join(", ")
}
