//! The listing for people.

use competitors::{CodecOption, Entry};

use super::Listed;
use neats_datasets::Info;
use neats_report::text;
use neats_report::{Cell, terminal};

const LEGEND: [&str; 2] = [
    "Access: `native` reads one value alone, `block` decodes its block, `none` the whole series.",
    "`yardstick` holds columnar codecs that the paper lacks, or calls in a slower way.",
];

pub fn listing(codecs: &[Entry], tiers: &[Listed]) -> String {
    let indented = |line| format!("  {line}");
    let mut lines = vec!["Codecs, with their family, random access and options".to_owned()];
    for (entry, line) in codecs
        .iter()
        .zip(terminal::aligned(codecs.iter().map(codec)))
    {
        lines.push(indented(line));
        lines.extend(entry.options().iter().map(option));
    }
    lines.push(String::new());
    lines.extend(LEGEND.map(From::from));
    for (tier, infos) in tiers {
        lines.extend([String::new(), format!("Datasets of the {tier} tier")]);
        lines.extend(
            terminal::aligned(infos.iter().map(dataset))
                .into_iter()
                .map(indented),
        );
    }
    lines.join("\n")
}

fn codec(entry: &Entry) -> [Cell; 4] {
    [
        entry.name(),
        entry.family().name(),
        entry.access().name(),
        entry.description(),
    ]
    .map(Cell::text)
}

fn option(option: &CodecOption) -> String {
    let setting = format!(":{}={}", option.name(), option.default_value());
    let description = option.description();
    let valid = option.valid_values();
    text::visible(&format!("      {setting:<20} {description} ({valid})"))
}

fn dataset(info: &Info) -> [Cell; 4] {
    let values = Cell::number(Some(info.values as f64), |values| {
        format!("{} values", text::count(values as u64))
    });
    [
        Cell::text(&info.name),
        values,
        Cell::text(info.class()),
        Cell::text(&info.description),
    ]
}
