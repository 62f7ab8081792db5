//! What to open first, for the top of the summary.

use crate::files::{File, LATEX_FOLDER, PAGE_FILE, PDF_FOLDER};
use crate::paper;
use crate::render::markdown::escape;
use crate::run::Run;
use crate::sections::trade_offs::DATASETS_FOLDER;
use crate::sections::{details, reproduction, statistics};
use crate::table::Section;

/// `plots_address` is that of the plots' folder, as seen from the tables'. Only what is written is named.
pub fn markdown(
    run: &Run,
    sections: &[Section],
    [tables, plots]: [&[File]; 2],
    plots_address: &str,
) -> String {
    let link = |files: &[File], address: &str, text: &str, folder: &str| {
        let is_written = files
            .iter()
            .any(|file| file.starts_with(&format!("{folder}/")));
        is_written.then(|| format!("[{text}]({address}{folder}/)"))
    };
    let in_tables = |text, folder| link(tables, "", text, folder);
    let in_plots = |text, folder| link(plots, plots_address, text, folder);
    let filled = || sections[1..].iter().filter(|section| !section.is_empty());
    let to = |section: &Section| format!("[{}]({}.md)", section.title, section.id);
    let section = |id| filled().find(|section| section.id == id).map(to);
    let leading = ["standings", statistics::ID, reproduction::ID, details::ID];
    let others = filled().filter(|section| !leading.contains(&section.id));
    let focus = run
        .focus
        .as_ref()
        .map_or("the codecs".into(), |focus| escape(focus.shown()));
    let entries = [
        (
            "Open first".into(),
            vec![Some(format!("[the interactive page]({PAGE_FILE})"))],
        ),
        (
            format!("On {focus}"),
            vec![section(leading[0]), section(leading[1])],
        ),
        (
            "The NeaTS paper".into(),
            vec![
                section(leading[2]),
                in_tables("its tables", paper::FOLDER),
                in_plots("its figures", paper::FOLDER),
            ],
        ),
        (
            "For print".into(),
            vec![
                in_tables(
                    "each table, and a paragraph on the setup, in LaTeX",
                    LATEX_FOLDER,
                ),
                in_plots("each plot as PDF", PDF_FOLDER),
            ],
        ),
        (
            "In detail".into(),
            (others.map(|section| Some(to(section))))
                .chain([
                    in_plots("a plot for each dataset", DATASETS_FOLDER),
                    section(leading[3]),
                ])
                .collect(),
        ),
    ];
    String::from_iter(
        entries
            .into_iter()
            .filter_map(|(purpose, links): (String, _)| {
                let links = Vec::from_iter(links.into_iter().flatten()).join("; ");
                (!links.is_empty()).then(|| format!("- {purpose}: {links}.\n"))
            }),
    )
}
