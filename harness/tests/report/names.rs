//! Names from users' files stay text in every format.

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use crate::{Folder, fixture};

pub const AWKWARD: [&str; 10] = [
    "<b>x</b>",
    "a|b",
    "50%_x",
    "=1+1",
    "</script><!--",
    "温度 é 🌡",
    "two\nlines\u{1b}[2J\0",
    r"[1] \end{tabular} $^~#&",
    "*\"quoted\", 'it' {{ 7*7 }}",
    "a very long name that goes on and on, well past the width of any column, plot label or \
     terminal, and then on some more",
];

/// Every awkward name as a dataset and as a codec, and all of them in an error.
pub fn results() -> Value {
    let datasets = AWKWARD.map(|name| (name, 6_000, 1.0));
    let mut codecs = AWKWARD
        .map(|name| (name, "other", [20.0, 300.0, 900.0, 50.0]))
        .to_vec();
    codecs.push(("pla", "lossy", [9.0; 4]));
    let mut results = fixture::results(&datasets, &codecs);
    fixture::fail(&mut results, AWKWARD[0], "pla", &AWKWARD.join(" "));
    results["environment"]["cpu"] = AWKWARD[0].into();
    results
}

#[test]
fn no_output_holds_a_name_as_markup() {
    let folder = Folder::new();
    let summary = folder.report(&results());
    assert!(summary.contains(r"two\nlines\u{1b}[2J\u{0}"), "{summary}");
    assert!(summary.lines().all(|line| line.width() <= 100), "{summary}");
    for name in folder.outputs() {
        let text = folder.read(&name);
        assert!(
            !text.contains(|c: char| c.is_control() && c != '\n'),
            "{name}"
        );
        if !name.ends_with(".csv") && !name.ends_with(".json") {
            assert!(!text.contains("<b>") && !text.contains("<!--"), "{name}");
        }
    }
    let markdown = folder.read("out/lossless.md");
    assert!(markdown.contains(r"| &lt;b&gt;x&lt;/b&gt; | a\|b | 50%\_x | =1+1 |"));
    assert!(
        folder
            .read("out/tables.tex")
            .contains(r"a\textbar{}b & 50\%\_x & =1+1")
    );
    folder.assert_figure("ratio", &["'=1+1"], "'=1+1", 20.0);
    folder.assert_figure("ratio", &[AWKWARD[8]], AWKWARD[5], 20.0);
}

#[test]
fn latex_compiles_and_fits_its_pages() {
    let Some(pdflatex) = testkit::program(&["pdflatex"]) else {
        return;
    };
    let wide: Vec<String> = (0..30)
        .map(|n| format!("температура воздуха на станции {n}"))
        .collect();
    let wide: Vec<_> = wide
        .iter()
        .map(|name| (name.as_str(), 6_000, 1.0))
        .collect();
    let wide = fixture::results(&wide, &fixture::EVERY_CODEC[..2]);
    for results in [results(), wide, fixture::complete()] {
        Folder::with_report(&results).typeset(&pdflatex, "tables.tex");
    }
}
