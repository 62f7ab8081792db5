//! Datasets that cannot be had.

use neats_files::input::note;

/// A dataset that cannot be had.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unavailable {
    /// The dataset's name.
    pub name: String,
    /// What went wrong.
    pub reason: String,
    /// What the user can do about it.
    pub remedy: String,
}

/// Prints one notice for each distinct reason and remedy.
pub fn report(unavailable: &[Unavailable]) {
    let mut rest: Vec<&Unavailable> = unavailable.iter().collect();
    while let Some(Unavailable { reason, remedy, .. }) = rest.first().copied() {
        let alike = rest.extract_if(.., |u| u.reason == *reason && u.remedy == *remedy);
        let names: Vec<&str> = alike.map(|u| u.name.as_str()).collect();
        note!("Cannot get {}: {reason}.\n  {remedy}.", names.join(", "));
    }
}
