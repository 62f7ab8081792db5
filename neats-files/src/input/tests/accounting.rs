//! Every line of a file is a value or is counted in a notice, and no row of data is skipped.

use proptest::prelude::*;
use proptest::sample::select;

use super::{compress, seeded};

/// What may stand around the data, with `,` for the delimiter.
const ABOVE: [&str; 8] = [
    "",
    "# made by us",
    "Garden station",
    "Report for 2024",
    "Site,shed",
    "Height: 12 m",
    "#",
    ",,",
];
const AMONG: [&str; 6] = [
    "",
    "",
    "# a remark, with 5",
    "key,v,w",
    "Logger restarted",
    "-----",
];
const BELOW: [&str; 8] = [
    "",
    "# end",
    "v: air temperature",
    "w: speed, in m/s",
    "Made by us",
    "Total,9,9",
    ",,",
    "(3 rows)",
];
/// A cell of the column that is read, and its value.
const CELLS: [(&str, &str); 8] = [
    ("1.5", "1.5"),
    ("-20", "-20"),
    ("0", "0"),
    ("3e2", "300"),
    ("7.25", "7.25"),
    ("NA", "NaN"),
    ("---", "NaN"),
    ("MM", "NaN"),
];

/// The lines that the notices say were skipped.
fn skipped(notices: &[String]) -> usize {
    let count = |notice: &String| match notice.strip_prefix("skipped ")?.split(' ').next()? {
        "line" => Some(1),
        count => count.parse().ok(),
    };
    notices.iter().filter_map(count).sum()
}

fn lines_of(
    choices: &'static [&'static str],
    most: usize,
) -> impl Strategy<Value = Vec<&'static str>> {
    prop::collection::vec(select(choices), 0..=most)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_table_gives_its_rows_and_accounts_for_the_rest(
        above in lines_of(&ABOVE, 3),
        rows in prop::collection::vec((select(&CELLS[..]), prop::option::weighted(0.2, select(&AMONG[..]))), 2..12),
        below in lines_of(&BELOW, 4),
        has_dates in any::<bool>(),
        overflows_at in 2..20_usize,
        widens_at in 1..20_usize,
        delimiter in select(&[",", ";", "\t"][..]),
        ending in select(&["\n", "\r\n", "\r"][..]),
    ) {
        let mut lines: Vec<String> = above.iter().map(|&line| line.into()).collect();
        lines.push("key,v,w".into());
        let is_widened = widens_at + 2 <= rows.len() && rows.iter().all(|(_, other)| other.is_none()) && below.is_empty();
        for (index, ((cell, _), other)) in rows.iter().enumerate() {
            lines.extend(other.filter(|_| index > 0).map(String::from));
            let key = match has_dates {
                _ if index == overflows_at => "#######".to_owned(),
                true => format!("2024-01-{:02}", index + 1),
                false => index.to_string(),
            };
            let added = if is_widened && index >= widens_at { ",5.5" } else { "" };
            lines.push(format!("{key},{cell},{index}.5{added}"));
        }
        lines.extend(below.iter().map(|&line| line.into()));
        let file = (lines.join(ending) + ending).replace(',', delimiter);

        let read = compress(file.as_bytes(), "--column v");
        let (values, notices) = read.map_err(|error| TestCaseError::fail(format!("{error:#}\n{file}")))?;
        prop_assert_eq!(values, Vec::from_iter(rows.iter().map(|((_, value), _)| *value)).join(" "), "{}", file);
        prop_assert_eq!(1 + rows.len() + skipped(&notices), lines.len(), "{}\n{:?}", file, notices);
    }

    /// Lines in any order make files that no rule foresaw. They may be refused, but none may
    /// vanish.
    #[test]
    fn any_lines_are_values_or_are_counted(
        lines in lines_of(&[
            "", "1", "2.5", "1,2", "3,4.5", "6,7,8", "0,1,2", "a,1", "b,NA", ",", "t,v", "t,v,w", "s,m", "# t,v", "#", "###,5",
            "Total,3", "Some words", "2024-01-01,5", "---", "1 2", "v: volts",
        ], 9),
        column in select(&["1", "2", "v"][..]),
    ) {
        let file = String::from_iter(lines.iter().map(|line| format!("{line}\n")));
        if let Ok((values, notices)) = compress(file.as_bytes(), &format!("--column {column}")) {
            let accounted = values.split_whitespace().count() + skipped(&notices);
            // One line may be the header, if it has a name in it or a notice says so.
            let may_have_header = file.contains(|c: char| c.is_alphabetic() || c == '#') || notices.iter().any(|n| n.starts_with("took line"));
            prop_assert!(accounted == lines.len() || may_have_header && accounted + 1 == lines.len(), "{}\n{}\n{:?}", file, values, notices);
        }
    }
}
