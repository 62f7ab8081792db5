//! `report.html` and the plots in a real browser, under real mouse and key events.

use serde_json::json;

use crate::chromium::Chromium;
use crate::names::{self, AWKWARD};
use crate::{Folder, fixture};

const RANKING: &str = "#ranking [data-view]:not([hidden])";
const PLOTS: &str = ".paretos:not([hidden])";

/// Pairs of texts that overlap in some plot, and texts that leave their plot.
const MISPLACED_TEXTS: &str = "[...document.querySelectorAll('svg')].flatMap((svg) => {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll('text')].filter((text) => text.checkVisibility());
    const boxes = texts.map((text) => text.getBoundingClientRect());
    const depth = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]);
    const overlap = (a, b) => depth(a, b, 'left', 'right') > 1 && depth(a, b, 'top', 'bottom') > 1;
    return boxes.flatMap((box, i) => [
        ...boxes.slice(0, i).flatMap((other, j) => (overlap(box, other) ? [[i, j]] : [])),
        ...(box.left < frame.left || box.right > frame.right || box.bottom > frame.bottom ? [[i]] : []),
    ]).map((indices) => indices.map((index) => texts[index].textContent));
})";

/// One browser serves all the checks, since starting it takes longer than they do.
#[test]
fn the_page_works_in_chromium() {
    let Some(mut browser) = Chromium::start() else {
        return;
    };
    let folder = Folder::with_report(&fixture::complete());
    check_plot_files(&mut browser, &folder);
    browser.open(&folder.path("out/report.html"));
    assert_eq!(browser.evaluate(MISPLACED_TEXTS), json!([]));
    check_shades(&mut browser);
    check_range_chooser(&mut browser);
    check_toggles(&mut browser);
    check_tooltips_and_dataset_choice(&mut browser);
    check_sorting(&mut browser);
    check_links(&mut browser, &folder);
    check_quiet_and_self_contained(&browser);

    let folder = Folder::with_report(&names::results());
    check_plot_files(&mut browser, &folder);
    browser.open(&folder.path("out/report.html"));
    check_names_stay_text(&mut browser);
    check_quiet_and_self_contained(&browser);

    let own_data = fixture::with_origin(fixture::complete(), "user");
    for (results, lead) in [
        (fixture::diverse(fixture::complete()), "#verdict .bar"),
        (own_data, ".pick:last-child"),
    ] {
        let folder = Folder::with_report(&results);
        for (width, height) in [(1400, 900), (400, 800)] {
            browser.set_window(width, height);
            browser.open(&folder.path("out/report.html"));
            check_first_screen(&mut browser, lead);
            check_wide_tables(&mut browser, width);
            assert_eq!(browser.evaluate(MISPLACED_TEXTS), json!([]));
        }
    }
}

/// Whether the first element that matches is wholly in the window, with nothing over it.
fn is_in_view(browser: &mut Chromium, selector: &str) -> bool {
    let found = browser.evaluate(&format!(
        "{{ const element = document.querySelector({});
            const box = element.getBoundingClientRect();
            box.top >= -1 && box.left >= 0 && box.bottom <= innerHeight && box.right <= innerWidth + 1
                && element.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2)) }}",
        json!(selector)
    ));
    found == true
}

fn check_first_screen(browser: &mut Chromium, lead: &str) {
    assert!(is_in_view(browser, lead), "{lead}");
    assert!(is_in_view(
        browser,
        &format!("{RANKING} tbody tr:nth-child(5)")
    ));
    let ranking = texts(browser, &format!("{RANKING} td:first-child"));
    assert_eq!(ranking[..2], ["pco-whole", "neats-compact-small"]);
    let overflow = "document.documentElement.scrollWidth - document.documentElement.clientWidth";
    assert_eq!(browser.evaluate(overflow), 0);
}

fn check_wide_tables(browser: &mut Chromium, width: u32) {
    assert_eq!(texts(browser, ".wide").is_empty(), width == 1400);
    assert_eq!(texts(browser, "#ranking .wide"), [""; 0]);
    let last_line = "#ranges tbody tr:last-child";
    browser.evaluate(&format!(
        "document.querySelector('{last_line} td:last-child').scrollIntoView({{ block: 'end' }});
         scrollBy(0, innerHeight * 0.7);
         dispatchEvent(new Event('scroll'))"
    ));
    assert!(!is_in_view(browser, "#ranges tbody td"));
    for cell in ["td:first-child", "td:last-child"] {
        assert!(
            is_in_view(browser, &format!("{last_line} {cell}")),
            "{cell}"
        );
    }
    assert!(is_in_view(browser, "#ranges th:last-child"));
}

fn check_shades(browser: &mut Chromium) {
    let mut size_class = |codec: &str| {
        browser.evaluate(&format!(
            "document.querySelector('{RANKING} [data-codec={codec}] .number').className"
        ))
    };
    assert_eq!(size_class("pco-whole"), "number best-overall shade0");
    assert_eq!(size_class("xz"), "number shade3");
    assert_eq!(size_class("tsz"), "number shade5");
    assert_eq!(size_class("raw"), "number");
}

fn check_range_chooser(browser: &mut Chromium) {
    let drawn = |browser: &mut Chromium| texts(browser, "#ranges figure:first-child .curve text");
    let few = drawn(browser);
    assert!(few.len() == 7 && !few.contains(&"xz".into()), "{few:?}");
    browser.type_into(".chooser select", 'x');
    assert_eq!(drawn(browser).last().unwrap(), "xz");
    assert_eq!(browser.evaluate(MISPLACED_TEXTS), json!([]));
    browser.click(".chooser button");
    assert_eq!(drawn(browser), few);
}

/// The text of each element that matches and can be seen.
fn texts(browser: &mut Chromium, selector: &str) -> Vec<String> {
    let found = browser.evaluate(&format!(
        "[...document.querySelectorAll({})].filter((element) => element.getClientRects().length > 0)
            .map((element) => element.textContent)",
        json!(selector)
    ));
    serde_json::from_value(found).unwrap()
}

/// The codecs on the Pareto front of the decompression plot.
fn front(browser: &mut Chromium) -> serde_json::Value {
    browser.evaluate(&format!(
        "{{ const plot = document.querySelectorAll('{PLOTS} .pareto')[1];
            [...plot.querySelector('.front').points]
                .map((point) => plot.querySelector(`[data-at='${{point.x}},${{point.y}}']`).dataset.codec) }}"
    ))
}

fn check_plot_files(browser: &mut Chromium, folder: &Folder) {
    for name in folder
        .outputs()
        .iter()
        .filter(|name| name.ends_with(".svg"))
    {
        browser.open(&folder.path(name));
        assert_eq!(texts(browser, "parsererror"), [""; 0], "{name}");
        assert!(texts(browser, "text").len() > 5, "{name}");
        assert_eq!(browser.evaluate(MISPLACED_TEXTS), json!([]), "{name}");
    }
}

fn check_toggles(browser: &mut Chromium) {
    let shown = |browser: &mut Chromium| texts(browser, "[data-codec=fastlanes]").len();
    let before = shown(browser);
    assert!(before > 3);
    let tail = "neats-compact:without=dictionary";
    assert_eq!(
        front(browser),
        json!([
            "pco-whole",
            "neats-compact",
            "neats-compact-fast",
            tail,
            "fastlanes"
        ])
    );
    browser.click("#controls summary");
    browser.click("input[value=fastlanes]");
    assert_eq!(shown(browser), 0);
    assert_eq!(
        front(browser),
        json!([
            "pco-whole",
            "neats-compact",
            "neats-compact-fast",
            tail,
            "raw"
        ])
    );
    browser.click("#show-none");
    assert_eq!(front(browser), json!([]));
    browser.click("#show-all");
    assert_eq!(shown(browser), before);
}

fn check_tooltips_and_dataset_choice(browser: &mut Chromium) {
    let marker = format!("{PLOTS} [data-codec=xz] polygon");
    browser.hover(&marker);
    let tooltip = texts(browser, "#tooltip").concat();
    assert!(
        tooltip.starts_with("xz\n") && tooltip.contains("Size (% of raw): 19.00"),
        "{tooltip}"
    );
    browser.hover("h1");
    assert_eq!(texts(browser, "#tooltip"), [""; 0]);

    browser.type_into("#trade-offs .dataset", 'I');
    assert!(texts(browser, &format!("{RANKING} .note"))[0].contains("IT: 100,000 values"));
    browser.hover(&marker);
    assert!(
        texts(browser, "#tooltip")
            .concat()
            .contains("Size (% of raw): 9.50")
    );
}

fn check_sorting(browser: &mut Chromium) {
    let mut sort_by = |column: usize| {
        browser.click(&format!("{RANKING} th:nth-child({column})"));
        let codecs = texts(browser, &format!("{RANKING} td:first-child"));
        [codecs[0].clone(), codecs[codecs.len() - 1].clone()]
    };
    assert_eq!(sort_by(4), ["brotli", "raw"]);
    assert_eq!(sort_by(4), ["raw", "brotli"]);
    // pco-whole has no access time, so it stays last in both directions.
    assert_eq!(sort_by(6), ["raw", "pco-whole"]);
    assert_eq!(sort_by(6), ["xz", "pco-whole"]);
    assert_eq!(sort_by(1), ["a-plugin", "zstd:level=9"]);
}

fn check_links(browser: &mut Chromium, folder: &Folder) {
    let links = browser.evaluate("[...document.links].map((link) => link.getAttribute('href'))");
    let links: Vec<String> = serde_json::from_value(links).unwrap();
    for wanted in [
        "#reproduction",
        "#environment",
        "table-ratio.csv",
        "table-rows.csv",
    ] {
        assert!(links.iter().any(|link| link == wanted), "{wanted}");
    }
    for link in links {
        let exists = folder.path("out").join(&link).is_file()
            || texts(browser, &format!("section{link}")).len() == 1;
        assert!(exists, "{link}");
    }
}

fn check_quiet_and_self_contained(browser: &Chromium) {
    for event in &browser.events {
        assert_ne!(event["method"], "Runtime.exceptionThrown", "{event}");
        if let Some(url) = event["params"]["request"]["url"].as_str() {
            assert!(
                url.ends_with("/report.html") || url.starts_with("data:"),
                "{url}"
            );
        }
    }
}

fn check_names_stay_text(browser: &mut Chromium) {
    assert_eq!(
        browser.evaluate("document.querySelectorAll('b, script').length"),
        1
    );
    let shown = AWKWARD.map(|name| name.replace("\nlines\u{1b}[2J\0", r"\nlines\u{1b}[2J\u{0}"));
    assert_eq!(texts(browser, &format!("{RANKING} td:first-child")), shown);
    browser.hover(&format!("{PLOTS} .codec:last-of-type text"));
    assert!(
        texts(browser, "#tooltip")
            .concat()
            .starts_with("<b>x</b>\n")
    );
    browser.click("#controls summary");
    browser.click("#controls input");
    assert_eq!(
        texts(browser, &format!("{RANKING} td:first-child")),
        shown[1..]
    );
}
