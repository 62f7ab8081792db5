//! `report.html` and the plots in a real browser, under real mouse and key events.

use std::fs;

use serde_json::{Value, json};

use crate::chromium::Chromium;
use crate::names::{self, AWKWARD};
use crate::{Folder, fixture};

const FOUR: [&str; 4] = ["xz", "dac", "neats-compact", "pla"];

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
    let browser = &mut browser;
    let mut results = fixture::diverse(fixture::complete());
    fixture::row_of(&mut results, "BT", "dac")["call_percent"] = json!({ "access_ns": 90 });
    let folder = Folder::with_report(&results);
    check_plot_files(browser, &folder);
    // The page has been mailed alone.
    let mailed = Folder::new();
    fs::copy(folder.path("out/report.html"), mailed.path("report.html")).unwrap();
    browser.open(&mailed.path("report.html"));
    check_figures_are_the_files(browser, &folder);
    check_sorting(browser);
    check_presets(browser);
    check_selection(browser);
    check_downloads(browser, &mailed);
    browser.open(&mailed.path("report.html"));
    check_keyboard(browser);
    check_quiet_and_self_contained(browser);

    for (width, height) in [(1366, 650), (375, 620)] {
        browser.set_window(width, height);
        browser.open(&folder.path("out/report.html"));
        check_first_screen(browser);
        check_wide_tables(browser, width);
        assert_eq!(browser.evaluate(MISPLACED_TEXTS), json!([]));
    }
    browser.set_window(1366, 650);

    let folder = Folder::with_report(&names::results());
    check_plot_files(browser, &folder);
    browser.open(&folder.path("out/report.html"));
    check_names_stay_text(browser);
    check_quiet_and_self_contained(browser);

    let folder = Folder::with_report(&fixture::noisy(100, &fixture::EVERY_CODEC[1..3]));
    browser.open(&folder.path("out/report.html"));
    let folders = texts(browser, "#lossless .table:first-of-type td:first-child");
    assert_eq!(
        folders,
        [
            "Geometric mean",
            "Arithmetic mean",
            "site-0 (50)",
            "site-1 (50)"
        ]
    );
    assert_eq!(texts(browser, "#reproduction, #verdict"), [""; 0]);
    check_quiet_and_self_contained(browser);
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

/// The codecs that have a line or a marker anywhere on the page.
fn codecs_on_show(browser: &mut Chromium) -> Value {
    browser.evaluate("[...new Set([...document.querySelectorAll('main [data-codec]')].map((at) => at.dataset.codec))].sort()")
}

/// The script works out means anew, and must agree with the files.
fn check_figures_are_the_files(browser: &mut Chromium, folder: &Folder) {
    let lines = "[...document.querySelectorAll('tbody tr')].map((row) => [...row.cells].map((cell) => cell.textContent).join(' | '))";
    let on_page: Vec<String> = serde_json::from_value(browser.evaluate(lines)).unwrap();
    for (file, start) in [
        ("summary", "| lz4 | general purpose |"),
        ("summary", "| aa | "),
        ("ranges", "| lz4 | general purpose |"),
        ("lossless", "| dac | native access |"),
        ("standings", "| neats-compact | xz |"),
    ] {
        let text = folder
            .read(&format!("out/{file}.md"))
            .replace(['*', '★'], "")
            .replace("  ", " ");
        let line = text
            .lines()
            .find(|line| line.starts_with(start))
            .expect(start);
        let cells = line
            .split('|')
            .map(str::trim)
            .filter(|cell| !cell.is_empty() && !cell.contains(' '));
        let figures = Vec::from_iter(cells.take(5)).join(" | ");
        assert!(
            on_page.iter().any(|line| line.starts_with(&figures)),
            "{figures} is not on the page"
        );
    }
    let is_blank = |line: &&String| line.split(" | ").skip(1).all(|cell| cell == "–");
    assert_eq!(on_page.iter().find(is_blank), None);
    let class = |browser: &mut Chromium, codec: &str| {
        browser.evaluate(&format!(
            "document.querySelector('#ranking [data-codec={codec}] .number').className"
        ))
    };
    assert_eq!(class(browser, "pco-whole"), "number best-overall shade0");
    assert_eq!(class(browser, "xz"), "number shade3");
    assert_eq!(class(browser, "raw"), "number");
    assert_eq!(
        texts(browser, "#trade-offs [data-codec=neats-compact-fast]"),
        [""; 0]
    );
    assert!(texts(browser, "#trade-offs [data-codec=xz]")[0].contains("Size (% of raw): 19.00"));
    assert_eq!(browser.evaluate(MISPLACED_TEXTS), json!([]));
}

fn check_sorting(browser: &mut Chromium) {
    let mut sort_by = |table: &str, column: usize, shown: usize| {
        browser.click(&format!("{table} th:nth-child({column}) button"));
        let cells = texts(browser, &format!("{table} td:nth-child({shown})"));
        [cells[0].clone(), cells[cells.len() - 1].clone()]
    };
    assert_eq!(sort_by("#ranking", 3, 1), ["raw", "brotli"]);
    assert_eq!(sort_by("#ranking", 3, 1), ["brotli", "raw"]);
    // pco-whole has no access time, so it stays last in both directions.
    assert_eq!(sort_by("#ranking", 5, 1), ["raw", "pco-whole"]);
    assert_eq!(sort_by("#ranking", 5, 1), ["xz", "pco-whole"]);
    assert_eq!(sort_by("#ranking", 2, 1), ["pco-whole", "raw"]);
    assert_eq!(
        sort_by("#reproduction .table", 4, 4),
        ["Holds", "Does not hold"]
    );
}

fn check_presets(browser: &mut Chromium) {
    let has = |browser: &mut Chromium, codec: &str| {
        codecs_on_show(browser)
            .as_array()
            .unwrap()
            .contains(&json!(codec))
    };
    browser.click("#presets button:nth-child(2)");
    assert!(has(browser, "fastlanes") && !has(browser, "pco-whole"));
    assert_eq!(texts(browser, "#smallest strong"), ["neats-compact-small"]);
    browser.click("#presets button:nth-child(3)");
    assert!(has(browser, "sneats") && !has(browser, "fastlanes"));
    assert_eq!(texts(browser, "[aria-pressed=true]"), ["The paper's"]);
    assert!(
        !texts(browser, "#reproduction table").is_empty()
            && texts(browser, "#statistics table").is_empty()
    );
    browser.click("#presets button:nth-child(1)");
    assert!(has(browser, "pco-whole"));
}

fn check_selection(browser: &mut Chromium) {
    for (chooser, names) in [("#codecs", &FOUR[..]), ("#datasets", &["BT"])] {
        browser.click(&format!("{chooser} summary"));
        browser.click(&format!("{chooser} button:nth-child(2)"));
        assert_eq!(texts(browser, "table"), [""; 0]);
        for name in names {
            browser.click(&format!("{chooser} input[value={name}]"));
        }
        browser.press("Escape");
    }
    browser.click("nav a[href='#ranges']");
    for _ in 0..2 {
        assert_eq!(
            codecs_on_show(browser),
            json!(["dac", "neats-compact", "pla", "xz"])
        );
        assert_eq!(
            texts(browser, "#compared strong"),
            ["3 lossless codecs on BT."]
        );
        assert_eq!(
            texts(browser, "#ranking .best-overall"),
            ["25.00", "34,000", "1,000", "20.0‡"]
        );
        assert_eq!(texts(browser, "#ranking td:nth-child(2).shade0"), ["25.00"]);
        assert_eq!(texts(browser, "#standings td:nth-child(2)"), ["xz", "dac"]);
        assert_eq!(
            texts(browser, "#ranges figure:first-child [data-codec] text").len(),
            3
        );
        assert_eq!(
            texts(browser, "#lossy .table:first-of-type td:nth-child(2)"),
            ["40.00"]
        );
        assert_eq!(
            browser.evaluate("document.querySelectorAll('.front')[2].points.length"),
            2
        );
        assert!(!texts(browser, "main").concat().contains("BP"));
        browser.reload();
    }
}

fn check_downloads(browser: &mut Chromium, folder: &Folder) {
    let (name, csv) = browser.download("#ranking h3 button");
    assert_eq!(name, "lossless-codecs-by-size.csv");
    let lines = Vec::from_iter(csv.lines());
    assert!(
        lines[0].starts_with(r#""Codec","Size (% of raw)""#),
        "{csv}"
    );
    assert!(
        lines.len() == 4 && lines[2].starts_with(r#""xz",38,8,240,130000,"#),
        "{csv}"
    );

    let (name, svg) = browser.download("#trade-offs figure:last-child button");
    assert_eq!(name, "size-against-random-access-time.svg");
    folder.write(&name, svg);
    browser.open(&folder.path(&name));
    assert_eq!(
        texts(browser, "[data-codec] text"),
        ["xz", "dac‡", "neats-compact"]
    );
    assert!(texts(browser, "text").join(" ").contains("one dataset: BT"));
    assert_eq!(browser.evaluate(MISPLACED_TEXTS), json!([]));
}

fn check_keyboard(browser: &mut Chromium) {
    let ranked = |browser: &mut Chromium| texts(browser, "#ranking td:first-child");
    let before = ranked(browser);
    // The first stop is the chooser. Its two buttons and the box of the first family follow.
    for key in [
        "Tab",
        "Enter",
        "Tab",
        "Tab",
        "Tab",
        "ArrowDown",
        "Tab",
        "ArrowDown",
    ] {
        browser.press(key);
    }
    assert_eq!(ranked(browser), before);
    browser.press(" ");
    assert_eq!(ranked(browser), before[..before.len() - 1]);
    assert_eq!(browser.evaluate("document.activeElement.value"), "raw");
    browser.press("Escape");
    browser.press("Tab");
    assert_eq!(
        browser.evaluate("document.activeElement.textContent"),
        "Datasets: all 4"
    );
}

fn check_first_screen(browser: &mut Chromium) {
    for selector in [
        "#codecs summary",
        "#compared",
        "#smallest",
        "#fastest-lookup",
        "#focus",
    ] {
        assert!(is_in_view(browser, selector), "{selector}");
    }
    assert_eq!(
        texts(browser, ".card strong"),
        ["pco-whole", "dac", "fastlanes", "5 of 29 in size"]
    );
    assert_eq!(texts(browser, "#ranking .best-overall").len(), 4);
    let overflow = "document.documentElement.scrollWidth - document.documentElement.clientWidth";
    assert_eq!(browser.evaluate(overflow), 0);
}

fn check_wide_tables(browser: &mut Chromium, width: u32) {
    assert_eq!(texts(browser, ".wide").is_empty(), width > 1000);
    assert_eq!(texts(browser, "#ranking .wide"), [""; 0]);
    let last_line = "#ranges .table tbody tr:last-child";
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

fn check_quiet_and_self_contained(browser: &Chromium) {
    for event in &browser.events {
        assert_ne!(event["method"], "Runtime.exceptionThrown", "{event}");
        if let Some(url) = event["params"]["request"]["url"].as_str() {
            assert!(
                url.contains("/report.html") || url.starts_with("data:"),
                "{url}"
            );
        }
    }
}

fn check_names_stay_text(browser: &mut Chromium) {
    assert_eq!(
        browser.evaluate("document.querySelectorAll('b, script').length"),
        3
    );
    let shown = AWKWARD.map(|name| name.replace("\nlines\u{1b}[2J\0", r"\nlines\u{1b}[2J\u{0}"));
    assert_eq!(texts(browser, "#ranking td:first-child"), shown);
    assert!(
        browser
            .download("#ranking h3 button")
            .1
            .contains("\n\"'=1+1\",20,")
    );
    browser.click("#codecs summary");
    browser.click("#codecs input[value]");
    browser.reload();
    assert_eq!(texts(browser, "#ranking td:first-child"), shown[1..]);
}
