use anyhow::Result;

use super::super::Info;
use super::*;

fn resolve(site: &Site, files: &[(&str, &[u8])], columns: &[&str]) -> Result<Resolved> {
    let selection = Selection {
        input: files
            .iter()
            .map(|(name, bytes)| site.write(name, bytes))
            .collect(),
        column: columns.iter().map(|&column| column.to_owned()).collect(),
        ..selection(site.offline_args(""))
    };
    selection.resolve()
}

/// What integer codecs and float codecs get.
fn views(name: &str, bytes: &[u8]) -> (Info, Vec<i64>, Vec<i64>) {
    let site = Site::new();
    let resolved = resolve(&site, &[(name, bytes)], &[]).unwrap();
    let dataset = &resolved.datasets[0];
    let integers = dataset.load().unwrap();
    let mut floats = integers.clone();
    dataset.to_exact_float_bits(&mut floats).unwrap();
    (dataset.info.clone(), integers, floats)
}

fn bits(floats: &[f64]) -> Vec<i64> {
    bytemuck::cast_slice(floats).to_vec()
}

fn notice(info: &Info, part: &str) -> bool {
    info.notices.iter().any(|notice| notice.contains(part))
}

#[test]
fn each_numeric_column_is_a_dataset() {
    let site = Site::new();
    let table = b"day,a|b,=1+1\nMon,1.5,7\nTue,NA,8\nWed,-0.25,9\n";
    let files = [
        ("t.csv", &table[..]),
        ("x/one.txt", b"x\n4"),
        ("y/one.i16", &[5, 0]),
    ];
    let names =
        |resolved: &Resolved| Vec::from_iter(resolved.datasets.iter().map(|d| d.info.name.clone()));
    let resolved = resolve(&site, &files, &[]).unwrap();
    assert_eq!(names(&resolved), ["t:a|b", "t:=1+1", "one", "one#2"]);
    assert_eq!(loaded(&resolved), [&[150, -25][..], &[7, 8, 9], &[4], &[5]]);
    let info = &resolved.datasets[0].info;
    assert_eq!((info.digits, info.dropped, info.values), (Some(2), 1, 2));

    let resolved = resolve(&site, &files[..2], &["3", "=1+1", "x"]).unwrap();
    assert_eq!(names(&resolved), ["t", "one"]);
    assert_eq!(resolve(&site, &files, &["x"]).unwrap().unreadable.len(), 2);
    assert!(resolve(&site, &files[..1], &["2", "absent"]).is_err());
    assert!(resolve(&site, &[("empty.csv", b"v\nNA\n")], &[]).is_err());
}

#[test]
fn a_late_longer_value_rescales_all_before_it() {
    let text = format!("{}0.001\n", "2.5\n".repeat(200_000));
    let (info, integers, floats) = views("a.csv", text.as_bytes());
    assert_eq!(info.digits, Some(3));
    assert!(integers[..200_000].iter().all(|&value| value == 2500));
    assert_eq!(floats[199_999..], bits(&[2.5, 0.001]));
}

#[test]
fn decimal_floats_find_their_scale() {
    let (info, integers, floats) = views("a.f64", &words(&bits(&[0.1, f64::NAN, -20.25, -0.0])));
    assert_eq!(
        (integers, floats),
        (vec![10, -2025, 0], bits(&[0.1, -20.25, -0.0]))
    );
    assert!(info.dropped == 1 && notice(&info, "1 negative zero"));

    let (_, integers, floats) = views("a.f32", bytemuck::cast_slice(&[0.05_f32, -7.5]));
    assert_eq!(
        (integers, floats),
        (vec![5, -750], bits(&[0.05_f32.into(), -7.5]))
    );
}

#[test]
fn floats_without_a_scale_keep_their_bits_and_order() {
    let doubles = [-1.5, -2.96e-314, -0.0, 0.0, 0.1 + 0.2, 1e300, f64::INFINITY];
    let singles = [-2.5, -1e-40, 0.05, 995_455.44, f32::MAX];
    let text = "-1.5\n1.000000000000000056e-01\n5.827000141143799\n1e300\n";
    let cases = [
        ("a.f64", bytemuck::cast_slice(&doubles), doubles.to_vec()),
        (
            "a.f32",
            bytemuck::cast_slice(&singles),
            singles.map(f64::from).to_vec(),
        ),
        (
            "a.txt",
            text.as_bytes(),
            vec![-1.5, 0.1, 5.827000141143799, 1e300],
        ),
    ];
    for (name, bytes, expected) in cases {
        let (info, integers, floats) = views(name, bytes);
        assert_eq!(floats, bits(&expected), "{name}");
        assert!(integers.is_sorted_by(|a, b| a < b), "{name}");
        assert!(info.digits.is_none() && notice(&info, "order-preserving"));
        assert_eq!(info.notices.len(), 1);
    }
}

#[test]
fn a_double_printed_with_its_tie_rounded_either_way_is_that_double() {
    let tie = 20.0 + 1.0 / 65_536.0;
    let (_, _, floats) = views("a.txt", b"20.000015258789062\n20.000015258789063\n");
    assert_eq!(floats, bits(&[tie, tie]));
}

#[test]
fn long_numbers_are_never_rounded_silently() {
    let (info, integers, floats) = views("a.txt", b"1702878157125929618\n-9223372036854775808\n");
    assert_eq!(integers, [1702878157125929618, i64::MIN]);
    assert!(floats == integers && notice(&info, "bits of the integers"));

    let (info, integers, _) = views("a.txt", b"1\n18446744073709551615\n2\n");
    assert_eq!(integers, [i64::MIN + 1, i64::MAX, i64::MIN + 2]);
    assert!(notice(&info, "less 2^63"));

    let (info, _, floats) = views("a.txt", b"18446744073709551615\n0.5\n");
    assert_eq!(floats, bits(&[u64::MAX as f64, 0.5]));
    assert!(notice(&info, "1 value(s) have more digits"));
}

#[test]
fn an_unreadable_column_costs_only_itself() {
    let site = Site::new();
    let table = format!("a,b,c\n{}3,oops,NaN\n5,6,NaN\n", "1,2,NaN\n".repeat(20_000));
    let files = [("t.csv", table.as_bytes()), ("u.csv", b"b\n1\nx\n2\n")];
    let resolved = resolve(&site, &files, &["a", "b", "c"]).unwrap();
    assert_eq!(resolved.datasets.len(), 1);
    assert_eq!(resolved.datasets[0].load().unwrap()[19_999..], [1, 3, 5]);
    let causes = [
        ("t:b", "line 20002, column 2 (`b`): `oops`"),
        ("t:c", "all 20002 values of column c are missing or NaN"),
        ("u", "line 3"),
    ];
    assert_eq!(resolved.unavailable.len(), causes.len());
    for (absent, (name, cause)) in resolved.unavailable.iter().zip(causes) {
        assert!(
            absent.name == name && absent.reason.contains(cause),
            "{absent:?}"
        );
    }
    for (file, cause) in [
        (&b"b\n1\nx\n2\n"[..], "`x`"),
        (b"NaN\nNaN\n", "NaN"),
        (b"", "empty"),
    ] {
        let error = resolve(&site, &[("v.csv", file)], &[]).unwrap_err();
        assert!(format!("{error:#}").contains(cause), "{error:#}");
    }
}

#[test]
fn reading_options_reach_the_datasets() {
    let site = Site::new();
    let mut selection = Selection {
        input: vec![site.write("t.csv", b"t,v\n01/02/1970,7\n02/02/1970,-999.0\n9,9\n")],
        column: vec!["t".into(), "v".into()],
        ..selection(site.offline_args(""))
    };
    selection.reading.missing = vec!["-999".into()];
    selection.reading.date_order = Some(neats_files::input::DateOrder::Mdy);
    selection.reading.skip_footer = Some(1);
    assert_eq!(
        loaded(&selection.resolve().unwrap()),
        [&[86_400, 32 * 86_400][..], &[7]]
    );
}
