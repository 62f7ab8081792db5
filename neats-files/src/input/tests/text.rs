use std::fmt::Write;

use super::super::{Delimiter, Mark};
use super::*;

const CLEAN: &str = "time,value\n2024-01-01,1.5\n2024-01-02,-2\n2024-01-03,1234.25\n";
const VALUES: &str = "1.5 -2 1234.25";

fn csv(text: &str, column: Option<&str>) -> Result<String> {
    read("a.csv", text.as_bytes(), column)
}

fn hinted(text: &str, options: ReadOptions) -> String {
    let input = open_with("a.csv", text.as_bytes(), &options).unwrap();
    let chosen = input.numeric_columns().unwrap();
    columns(input.read(chosen).unwrap()).unwrap().join(" | ")
}

#[test]
fn encodings_and_gzip_give_the_clean_values() {
    let named = CLEAN.replace("value", "°C");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{named}");
    let (head, tail) = named.as_bytes().split_at(20);
    let files: [Vec<u8>; 8] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&named, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&named).0.into(),
        gzip(named.as_bytes()),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        [gzip(head), gzip(tail)].concat(),
    ];
    for file in files {
        assert_eq!(read("a.csv", &file, Some("°C")).unwrap(), VALUES);
    }
}

#[test]
fn dialects_give_the_clean_values() {
    let semicolons = CLEAN.replace(',', ";");
    let files = [
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace('\n', "\n\n \n"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', " , "),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace(',', ", \"").replace('\n', "\" \n"),
        CLEAN.replace("value", "VALUE"),
        CLEAN.replace("1.5", "+15e-1"),
        CLEAN.replace("1.5", "0.15D+01"),
        CLEAN.replace("-2\n", "\u{2212}2\n"),
        CLEAN.replace("1234", "\"1,234").replace(".25", ".25\""),
        CLEAN.replace("1234", "1\u{202f}234"),
        CLEAN.replace("2024-01-02", "\"two,\r\n\"\"lines\"\"\""),
        CLEAN.replace("\n2024-01-02", "\n# a \"remark, 5\n2024-01-02"),
        CLEAN.replace("value\n", "value\ns,(m)\n"),
        CLEAN.replace(',', " ").replace('.', ","),
        semicolons.replace('.', ","),
        semicolons.replace('.', ",").replace("1234", "1.234"),
        format!("sep=;\n{semicolons}"),
        format!("Report 2024\n\n{CLEAN}"),
        format!("Weather at Basel, 2024\n{CLEAN}"),
        format!("Report,\n,\n{CLEAN},\n,\n"),
        format!("# made by\n#a,b,c\n{CLEAN}"),
        format!("# {CLEAN}"),
        format!("{CLEAN}\x1a"),
        format!("{CLEAN},\nTotal,1233.75\n,\n"),
        format!("```\n{CLEAN}```\n"),
    ];
    for file in files {
        for column in [None, Some("value"), Some("2")] {
            let values = csv(&file, column).map_err(|error| format!("{error:#}"));
            assert_eq!(values.as_deref(), Ok(VALUES), "{file:?}");
        }
    }
}

#[test]
fn headers_are_told_from_data() {
    for top in [
        "",
        "value\n",
        "Air temperature\n",
        "Report\nvalue\n",
        "# x\n",
        "T\n[°C]\n",
    ] {
        assert_eq!(
            csv(&format!("{top}1.5\n-2\n1234.25"), None).unwrap(),
            VALUES
        );
    }
    assert_eq!(csv("", None).unwrap(), "");
    assert_eq!(csv("7", None).unwrap(), "7");
    assert_eq!(csv("k,v\nTotal,1\nb,2\n", None).unwrap(), "1 2");
    assert_eq!(csv(",0\n0,1.5\n1,2.5\n", Some("2")).unwrap(), "1.5 2.5");
    assert_eq!(
        csv("day,2023\n1 May,5\n2 May,6\n", Some("2023")).unwrap(),
        "5 6"
    );
}

#[test]
fn long_numbers_stay_exact() {
    let numbers = "1702878157125929618 -9223372036854775808 18446744073709551615 \
                   0.12345678901234567890123 2.96e-314 inf";
    assert_eq!(csv(&numbers.replace(' ', "\n"), None).unwrap(), numbers);
    let too_long = format!("1\n0.{}\n", "7".repeat(50));
    assert_fails(csv(&too_long, None), &["line 2", "38 significant digits"]);
}

#[test]
fn missing_values_keep_their_place() {
    for missing in ["\"\"", "NA", "NaN", "null", "n/a", "#N/A"] {
        let one = format!("{missing}\n1\n{missing}\n2\n{missing}");
        assert_eq!(csv(&one, None).unwrap(), "NaN 1 NaN 2 NaN");
        assert_eq!(csv(&format!("v\n{one}"), None).unwrap(), "NaN 1 NaN 2 NaN");
        assert_eq!(csv(&format!("v\n{missing}\n"), None).unwrap(), "NaN");
    }
    assert_eq!(
        csv("a,b\nx,\ny,1\n,\nz\nw,2\n", Some("b")).unwrap(),
        "NaN 1 NaN NaN 2"
    );
    assert_eq!(
        csv("a\tb\tc\n1\t\t3\n4\t5\t6\n", Some("b")).unwrap(),
        "NaN 5"
    );
    assert_eq!(csv("x,\ny,1\n", Some("2")).unwrap(), "NaN 1");
}

#[test]
fn text_in_a_numeric_column_is_reported_where_it_is() {
    for ending in ["\n", "\r\n", "\r"] {
        let file = "id,v\n\"a\nb\",1\n\nc,oops\nd,3\n".replace('\n', ending);
        assert_fails(
            csv(&file, None),
            &["a.csv", "line 5", "column 2 (`v`)", "`oops`"],
        );
    }
    assert_fails(
        csv("t,v\n1,oops\n2,3\n3,4\n", Some("v")),
        &["line 2", "oops"],
    );
    assert_fails(
        csv("t,v\n\n1,oops\n2,3\n3,4\n", Some("v")),
        &["line 3", "oops"],
    );
    assert_fails(csv("1,oops\n2,3\n3,4\n", Some("2")), &["line 1", "oops"]);
    assert_fails(csv("value\noops\n3\n4\n", None), &["line 2", "oops"]);
    assert_fails(csv("1\n#DIV/0!\n3\n", None), &["line 2", "#DIV/0!"]);
    assert_fails(csv("1\n\x1b[2J\n3\n", None), &["`\\u{1b}[2J`"]);
    assert_fails(csv("a,b\nx,y\n", None), &["none of its columns is numeric"]);
    assert_fails(
        csv("a,b\n1,2\n3,4,5\n6,7\n", Some("a")),
        &["line 3 has 3 cell"],
    );
    assert_fails(
        csv("1 2 3\n4 5\n6 7 8\n", Some("2")),
        &["line 2 has 2 cell"],
    );
    assert_fails(csv("a,1\n\"b,2\nc,3\n", None), &["line 2", "quote"]);
    assert_fails(csv("a,1\n\"b,2\n\"c\",3\n", None), &["line 2", "quote"]);
}

#[test]
fn ambiguities_are_named_and_options_settle_them() {
    let mark = |mark| ReadOptions {
        decimal_mark: Some(mark),
        ..Default::default()
    };
    let delimiter = |delimiter| ReadOptions {
        delimiter: Some(delimiter),
        ..Default::default()
    };

    let thousands = "k;v\na;1,234\nb;5,678\n";
    assert_fails(csv(thousands, None), &["line 2", "`1,234` is ambiguous"]);
    assert_eq!(hinted(thousands, mark(Mark::Comma)), "1.234 5.678");
    assert_eq!(hinted(thousands, mark(Mark::Point)), "1234 5678");

    let commas = "value\n1,5\n2,25\n";
    assert_fails(csv(commas, None), &["line 2", "`1,5` is ambiguous"]);
    assert_eq!(hinted(commas, mark(Mark::Comma)), "1.5 2.25");
    assert_eq!(hinted(commas, delimiter(Delimiter::None)), "1.5 2.25");
    assert_eq!(hinted(commas, delimiter(Delimiter::COMMA)), "1 2 | 5 25");

    assert_fails(csv("1\n2\n3,5\n", None), &["line 3", "ambiguous"]);
    assert_fails(
        csv("t,v\na,1,5\nb,2,5\n", Some("2")),
        &["line 2", "ambiguous"],
    );
    assert_fails(
        csv("k;v\na;1,5\nb;2.5\n", None),
        &["line 3", "decimal point"],
    );

    let preamble = "latitude,47.5\nname,v\na,1\nb,2\n";
    let skip = ReadOptions {
        skip_lines: Some(1),
        ..Default::default()
    };
    assert_eq!(hinted(preamble, skip), "1 2");
}

#[test]
fn columns_are_chosen_by_name_or_position() {
    let file = "a,<b>x</b>,A,a\n1,2,3,4\n";
    assert_fails(csv(file, None), &["--column", "2 (`<b>x</b>`)"]);
    assert_eq!(csv(file, Some("<B>X</B>")).unwrap(), "2");
    assert_eq!(csv(file, Some("A")).unwrap(), "3");
    assert_eq!(csv(file, Some("4")).unwrap(), "4");
    assert_fails(
        csv(file, Some("a")),
        &["several columns", "1 (`a`), 4 (`a`)"],
    );
    for absent in ["0", "5", "z"] {
        assert_fails(csv(file, Some(absent)), &["there is no column"]);
    }
}

#[test]
fn rows_survive_every_position_at_a_buffer_boundary() {
    let mut rows = String::new();
    let mut expected = Vec::new();
    for i in 0..20_000 {
        write!(rows, "\"a\"\"\r\nb\";\"{i},5\"\r\n").unwrap();
        expected.push(format!("{i}.5"));
    }
    for shift in 0..20 {
        let file = format!("{};v\r\n{rows}", "k".repeat(shift + 1));
        assert!(csv(&file, None).unwrap() == expected.join(" "), "{shift}");
    }
    assert_fails(csv(&format!("{rows}c;x"), None), &["line 40001"]);
}

#[test]
fn a_long_column_reads_alike_with_and_without_the_shortcut() {
    let line = |i: i64| match i % 97 {
        _ if i < 30_000 => (i * i % 1009 - 500).to_string(),
        0 => "NA".to_owned(),
        1 => String::new(),
        2 => format!(" {i}e-3"),
        _ => format!("{}.{}", i % 13 - 6, i * i % 1000),
    };
    let lines = Vec::from_iter((0..60_000).map(line));
    for ending in ["\n", "\r\n", "\r"] {
        let file = lines.join(ending);
        // Only the delimiters that are detected for one column take the shortcut.
        let tabs = ReadOptions {
            delimiter: Some(Delimiter::TAB),
            ..Default::default()
        };
        assert!(csv(&file, None).unwrap() == hinted(&file, tabs));
        assert_fails(csv(&format!("{file}{ending}x"), None), &["line 60001"]);
    }
}

#[test]
fn limits_and_foreign_files_are_refused() {
    assert_fails(csv(&"1".repeat(9 << 20), None), &["line 1", "4 MiB"]);
    assert_fails(csv(&"1,".repeat(70_000), None), &["line 1", "65536"]);
    let wide = format!("{}7\n", "1,".repeat(65_535));
    assert_eq!(csv(&wide.repeat(2), Some("65536")).unwrap(), "7 7");
    assert_fails(
        read("a.dat", b"\x01\0\0\0\x02\0\0\0", None),
        &["--input-format"],
    );
    assert_fails(read("a.xlsx", b"PK\x03\x04", None), &["spreadsheet"]);
    let stored = neats_core::compress(&[1], &Default::default()).unwrap();
    assert_fails(read("a.neats", &stored, None), &["neats decompress"]);
    let zipped = gzip(CLEAN.as_bytes());
    for cut in 3..zipped.len() {
        assert!(read("a.csv.gz", &zipped[..cut], None).is_err(), "{cut}");
    }
}
