//! The self-contained page. The template escapes everything but our own SVG, style and script.

use anyhow::Result;
use minijinja::Environment;
use minijinja::value::Serde;
use serde_json::{Value as Json, json};

use crate::page::{Page, View};
use crate::plot::pareto::HOW_TO_READ;
use crate::results::Metric;
use crate::sections::picks;
use crate::table::{FAMILY, Plot, Section, Shade, Table};
use crate::text::visible;

const TEMPLATES: [(&str, &str); 2] = [
    ("parts.html", include_str!("../../templates/parts.html")),
    ("report.html", include_str!("../../templates/report.html")),
];
const SCRIPTS: [&str; 3] = [
    include_str!("../../templates/tables.js"),
    include_str!("../../templates/trade-offs.js"),
    include_str!("../../templates/charts.js"),
];

/// `links_csv` says that the CSV files will be found beside the page.
pub fn page(page: &Page, links_csv: bool) -> Result<String> {
    let mut environment = Environment::new();
    environment.add_filter("visible", |text: &str| visible(text));
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    let sections = page.sections.iter().filter(|section| !section.is_empty());
    let shades = [
        ("Sizes and errors", Shade::SIZE_LIMITS),
        ("Speeds and times", Shade::SPEED_LIMITS),
    ];
    let context = json!({
        "introduction": page.introduction,
        "caveats": page.caveats,
        "verdict": page.verdict,
        "picks": page.picks.as_ref().map(table),
        "pick_rule": picks::RULE,
        "links_csv": links_csv,
        "toggles": page.toggles,
        "views": page.views.iter().map(view).collect::<Result<Json>>()?,
        "how_to_read": HOW_TO_READ,
        "shades": shades.map(|(name, limits)| (name, limits.map(|limit| limit.to_string()))),
        "sections": sections.map(section).collect::<Json>(),
        "style": include_str!("../../templates/report.css"),
        "scripts": SCRIPTS,
    });
    Ok(environment
        .get_template("report.html")?
        .render(Serde(context))?)
}

fn view(view: &View) -> Result<Json> {
    let plots = view.plots.iter().map(|plot| {
        let (svg, codecs) = plot.parts()?;
        // The template adds the markers, and closes the element.
        let frame = svg.trim_end().trim_end_matches("</svg>");
        Ok(json!({ "frame": frame, "codecs": codecs, "notes": plot.notes() }))
    });
    Ok(json!({
        "name": view.name,
        "group": view.group,
        "ranking": table(&view.ranking),
        "picks": view.picks,
        "plots": plots.collect::<Result<Json>>()?,
    }))
}

fn section(section: &Section) -> Json {
    let plot = |plot: &Plot| {
        let chart = plot.chart.as_ref().map(|chart| json!(chart).to_string());
        json!({ "title": plot.title, "svg": plot.svg, "chart": chart })
    };
    json!({
        "id": section.id,
        "title": section.title,
        "paragraphs": section.paragraphs,
        "tables": section.filled_tables().map(table).collect::<Json>(),
        "plots": section.drawn_plots().map(plot).collect::<Json>(),
    })
}

fn table(table: &Table) -> Json {
    let secondary = Metric::single().filter(|metric| !Metric::HEADLINE.contains(metric));
    let secondary = Vec::from_iter(secondary.map(Metric::heading));
    let column = |(index, heading): (usize, &String)| {
        let numeric = table.is_numeric(index);
        let (name, unit) = heading.split_at(
            heading
                .rfind(" (")
                .filter(|_| numeric)
                .unwrap_or(heading.len()),
        );
        json!({ "name": name, "unit": unit, "numeric": numeric, "family": heading == FAMILY && !numeric, "secondary": secondary.contains(heading) })
    };
    let kinds = table.column_kinds.chunk_by(|a, b| a == b);
    json!({
        "title": table.title,
        "columns": table.header.iter().enumerate().map(column).collect::<Json>(),
        "kinds": kinds.map(|kind| json!([kind[0], kind.len()])).collect::<Json>(),
        "before_kinds": table.header.len() - table.column_kinds.len(),
        "lines": table.lines,
        "notes": table.footnotes(),
        "csv": table.csv_name(),
        "marked": table.has_marks(),
    })
}
