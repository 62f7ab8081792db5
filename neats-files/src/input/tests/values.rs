//! Times, missing values and symbols.

use super::check;

/// Each cell, below a header and without one, alone and beside another column.
fn check_cells(cells: &[(&str, &str)]) {
    let mut cases = Vec::new();
    for &(cell, expected) in cells {
        cases.push((
            format!("t\n{cell}\n{cell}\n"),
            "",
            format!("{expected} {expected}"),
        ));
        cases.push((
            format!("t,v\n\"{cell}\",1\n"),
            "--column t",
            expected.to_owned(),
        ));
        cases.push((format!("{cell}\t1\n"), "--column 1", expected.to_owned()));
    }
    check(&Vec::from_iter(cases.iter().map(
        |(file, arguments, expected)| (file, *arguments, &expected[..]),
    )));
}

#[test]
fn iso_8601() {
    check_cells(&[
        ("2024-02-29", "1709164800"),
        ("2024-03", "1709251200"),
        ("2024-02-29T12:34", "1709210040"),
        ("2024-02-29 12:34:56", "1709210096"),
        ("2024-02-29t12:34:56z", "1709210096"),
        ("2024-02-29T12:34:56.123456789Z", "1709210096.123456789"),
        (
            "2024-02-29T12:34:56.123456789012Z",
            "1709210096.123456789012",
        ),
        ("2024-02-29 12:34:56.50+05:30", "1709190296.5"),
        ("2024-02-29T12:34:56-0800", "1709238896"),
        ("2024-02-29 12:34:56+01", "1709206496"),
        ("2024-02-29 12:34:56 UTC", "1709210096"),
        ("2024-02-29 12:34:56 -0800", "1709238896"),
        ("2024-02-29 12:34:56 +0100 CET", "1709206496"),
        ("2024-02-29T12:34:56+01:00[Europe/Paris]", "1709206496"),
        ("20240229T123456Z", "1709210096"),
        ("1969-12-31T23:59:59.75Z", "-0.25"),
        ("0001-01-01", "-62135596800"),
        ("9999-12-31T23:59:59Z", "253402300799"),
        ("2016-12-31T23:59:60Z", "1483228800"),
    ]);
}

#[test]
fn other_spellings() {
    check_cells(&[
        ("2024/2/29 1:02", "1709168520"),
        ("2024.02.29 12:34", "1709210040"),
        ("29/02/2024 12:34", "1709210040"),
        ("29.2.2024 12:34:56", "1709210096"),
        ("2/29/2024 12:34:56 AM", "1709166896"),
        ("2/29/24 12:34 pm", "1709210040"),
        ("2/29/2024, 1:00:00\u{202f}PM", "1709211600"),
        ("01/01/69", "-31536000"),
        ("29-Feb-24", "1709164800"),
        ("29 February 2024", "1709164800"),
        ("29FEB2024:12:34:56", "1709210096"),
        ("Feb 29, 2024", "1709164800"),
        ("February 29th 2024 3 p.m.", "1709218800"),
        ("Thu, 29 Feb 2024 12:34:56 GMT", "1709210096"),
        ("01:02:03.5", "3723.5"),
    ]);
}

#[test]
fn what_is_no_time_is_an_error() {
    let cells = [
        "2023-02-29",
        "2024-01-01 25:00",
        "2024-01-01 13:00 PM",
        "2024-01-01 10:00 CST",
        "2024-01-01T10:00[Asia/Tokyo]",
        "5",
    ];
    check(&cells.map(|cell| {
        (
            format!("t,v\n2024-01-01,1\n2024-01-02,1\n{cell},2\n"),
            "--column t",
            "error | line 4 | --time-format",
        )
    }));
    check(&[
        ("2024-01-01 12\n2024-01-02 13\n", "", "12 13"),
        (
            "Shed\n2024-01-01 10:00:00,14\n2024-01-01 10:00:01,15\n",
            "",
            "14 15",
        ),
        ("time\n1970-01-01 00:00:01,25\n", "", "1.25"),
        (
            "2024-01-01 10:00:00,125\n2024-01-01 10:00:01,126\n",
            "",
            "125 126",
        ),
        ("2024-01-01 10:00 -5\n2024-01-01 11:00 -6\n", "", "-5 -6"),
        (
            "2024-01-01, 1.5 2.5\n2024-01-02, 1.6 2.6\n",
            "--column 2",
            "1.5 1.6",
        ),
    ]);
}

#[test]
fn the_order_of_day_and_month() {
    let unclear = "t,v\n01/02/1970,1\n01/03/1970,2\n";
    let late = format!(
        "t,v\n{}13/02/1970,2\n",
        "01/02/1970 00:00,1\n".repeat(30_000)
    );
    check(&[
        (unclear, "--column t", "error | line 2 | --date-order"),
        (unclear, "--column t --date-order dmy", "2678400 5097600"),
        (unclear, "--column t --date-order mdy", "86400 172800"),
        (unclear, "", "1 2 | quiet"),
        (
            &late,
            "--column t",
            &format!("{}3715200", "2678400 ".repeat(30_000)),
        ),
        ("a,b\n01/02/1970,01/13/1970\n", "--column a", "86400"),
        (
            "t\n13/01/1970\n01/13/1970\n",
            "",
            "error | line 3 | the day first",
        ),
        (
            "t\n13/01/1970\n",
            "--date-order mdy",
            "error | the month first",
        ),
    ]);
}

#[test]
fn time_formats() {
    check(&[
        (
            "t,v\n1970-032,1\n",
            "--column t --time-format %Y-%j",
            "2678400",
        ),
        (
            "t,v\n197002,1\n",
            "--column t --time-format %Y%m",
            "2678400",
        ),
        ("t\n1970-W02-1\n", "--time-format %G-W%V-%u", "345600"),
        (
            "t\nThu Jan 1 01:00:00 1970\n",
            "--time-format %a~%b~%d~%H:%M:%S~%Y",
            "3600",
        ),
        (
            "t,v\n1970.01.01 01h+0100,1\n",
            "--column t --time-format %Y.%m.%d~%Hh%z",
            "0",
        ),
        (
            "t,v\n70-01-02 00:00:01.25,1\n",
            "--column t --time-format %y-%m-%d~%H:%M:%S.%f",
            "86401.25",
        ),
        (
            "t,v\n1970-01-01,1\n",
            "--column t --time-format %d/%m/%Y",
            "error | line 2 | does not fit",
        ),
        (
            "t,v\n19700101,1\n",
            "--column t --time-format %d/%m/%Y",
            "error | --time-format",
        ),
        (
            "t,v\n19700101,eor\n",
            "--column t --time-format %Y-%j",
            "error | does not fit",
        ),
        (
            "t,v\n1970-032,5\n",
            "--column v --time-format %Y-%j",
            "5 | does not fit",
        ),
        (
            "t,v\n1970 day 32,1\n",
            "--column t",
            "error | --time-format",
        ),
    ]);
}

#[test]
fn markers_of_missing_values() {
    let markers = [".", "?", "-", "---", "***", "MM", "unavailable", "Unknown"];
    check(&markers.map(|m| {
        (
            format!("t,v\n1,{m}\n2,5\n3,{m}\n4,{m}\n"),
            "--column v",
            "NaN 5 NaN NaN | 3 cell",
        )
    }));
    check(&markers.map(|m| (format!("{m}\n5\n{m}\n"), "", "NaN 5 NaN | 2 cell")));
    check(&[
        ("a,b\n1,-\n2,-\n3,5\n", "", "1 2 3"),
        (
            "v\nM\n1\n-99.90\n",
            "--missing M --missing -99.9",
            "NaN 1 NaN",
        ),
        ("k;v\na;1,5\nb;-99,9\n", "--missing -99.9", "1.5 NaN"),
        ("v\n5 V\n-1\n6 V\n", "--missing -1", "5 NaN 6"),
    ]);
    check(&[
        (
            [5_i16, -999].map(i16::to_le_bytes).concat(),
            "--input-format i16 --missing -999",
            "5 NaN",
        ),
        (
            [0.5_f32, -99.9].map(f32::to_le_bytes).concat(),
            "--input-format f32 --missing -99.9",
            "0.5 NaN",
        ),
    ]);
}

#[test]
fn symbols() {
    check_cells(&[
        ("12.5%", "12.5"),
        ("-$5.25", "-5.25"),
        ("$-5.25", "-5.25"),
        ("($5.25)", "-5.25"),
        ("€ 5", "5"),
        ("US$.5", "0.5"),
        ("USD 5", "5"),
        ("12.5 °C", "12.5"),
        ("1e3Pa", "1000"),
        ("9.8 m/s2", "9.8"),
        ("7 µg/m³", "7"),
    ]);
    let wrong = ["13 °F", "13", "1O °C", "1.2.3 °C", "$13"];
    check(&wrong.map(|cell| {
        (
            format!("t,v\na,11 °C\nb,12 °C\nc,{cell}\n"),
            "--column v",
            "error | line 4",
        )
    }));
    check(
        &["12x", "2O.5", "1.2.3", "5%"]
            .map(|cell| (format!("v\n1\n2\n{cell}\n"), "", "error | line 4")),
    );
    check(&[
        ("t,v\na,5%\nb,0\nc,NA\nd,6%\n", "", "5 0 NaN 6 | `%`"),
        ("v,note\n$5,\n$6,\n", "", "5 6"),
        ("d,v\n1 May,a\n2 May,b\n", "--column d", "error"),
    ]);
}
