//! `plot`

use neats_core::{Field, Options, TableWriter, TimeUnit, ValueType};

use crate::folder::Folder;

/// 2024-03-01, in seconds.
const MARCH: i64 = 1_709_251_200;

fn folder_of(time: Field, times: &[i64], name: &str, values: &[f64]) -> Folder {
    let fields = [time, Field::new(name, ValueType::F64)];
    let options = Options::default().fast(true);
    let mut writer = TableWriter::new(Vec::new(), fields, Some("t"), &options).unwrap();
    writer.write("t", times).unwrap();
    writer.write(name, values).unwrap();
    let folder = Folder::new();
    folder.write("a.neats", writer.finish().unwrap());
    folder
}

fn plot(times: &[i64], values: &[f64], options: &str) -> String {
    folder_of(Field::new("t", TimeUnit::Second), times, "v", values)
        .ok(format!("plot a.neats {options}").trim())
}

/// The points of the polylines of a colour, in the image's units.
fn polylines(svg: &str, colour: &str) -> Vec<Vec<(i32, i32)>> {
    let point = |text: &str| {
        let (x, y) = text.split_once(',').unwrap();
        (x.parse().unwrap(), y.parse().unwrap())
    };
    let points = |element: &str| {
        let list = element.split_once("points=\"")?.1.split_once('"')?.0;
        Some(list.split_whitespace().map(point).collect())
    };
    let elements = svg.lines().filter(|element| element.contains(colour));
    elements.filter_map(points).collect()
}

/// The lines of values, in pixels from the frame's top left corner.
fn lines(svg: &str) -> Vec<Vec<(f64, f64)>> {
    let number = |after: &str| -> f64 {
        let rest = svg.split_once(after).unwrap().1;
        rest.split_once([' ', '"']).unwrap().0.parse().unwrap()
    };
    let units_a_pixel = number("viewBox=\"0 0 ") / number(" width=\"");
    let pixels = |units: i32| f64::from(units) / units_a_pixel;
    let (left, top) = polylines(svg, "#999999")[0][0];
    let point = |(x, y)| (pixels(x - left), pixels(y - top));
    let line = |points: Vec<_>| points.into_iter().map(point).collect();
    polylines(svg, "#1F63A8").into_iter().map(line).collect()
}

fn texts(svg: &str) -> Vec<&str> {
    let pieces = svg.split("<text ").skip(1);
    pieces
        .filter_map(|piece| Some(piece.split_once("</text>")?.0.split_once('>')?.1.trim()))
        .collect()
}

#[test]
fn no_spike_is_lost_whatever_the_order_of_rows() {
    let mut times: Vec<_> = (0..=200_000).map(|second| MARCH + second).collect();
    let mut values: Vec<_> = (0..times.len()).map(|row| (row % 10) as f64).collect();
    values[50_001] = 1000.0;
    values[150_777] = -1000.0;
    let svg = plot(&times, &values, "--width 500 --height 270");
    let [line] = &lines(&svg)[..] else {
        panic!("{svg}")
    };
    assert!(line.len() <= 4 * 501);
    let far: Vec<_> = line
        .iter()
        .filter(|(_, y)| (y - 135.0).abs() > 2.0)
        .collect();
    assert_eq!(far, [&(125.0, 10.0), &(376.0, 260.0)]);

    times.reverse();
    values.reverse();
    assert!(plot(&times, &values, "--width 500 --height 270") == svg);
    times.rotate_left(777);
    values.rotate_left(777);
    assert!(plot(&times, &values, "--width 500 --height 270") == svg);
}

#[test]
fn a_long_plot_comes_from_summaries_and_moves_no_spike_across_a_gap() {
    // Row 600,000 is in the middle of a slice.
    let mut times: Vec<_> = (0..1_000_000)
        .map(|row| MARCH + row + i64::from(row >= 600_000) * 200_000)
        .collect();
    let mut values: Vec<_> = (0..times.len())
        .map(|row| (row * row % 1009) as f64)
        .collect();
    values[300_123] = 1e6;
    values[600_001] = -1e6;
    for _ in 0..2 {
        let folder = folder_of(Field::new("t", TimeUnit::Second), &times, "v", &values);
        let pages = folder.ok("inspect a.neats --column v --pages");
        let mut bytes = folder.read("a.neats");
        let page = pages
            .split_once("page 1 (values 131072..262144): bytes ")
            .unwrap()
            .1;
        bytes[page.split_once("..").unwrap().0.parse::<usize>().unwrap()] ^= 1;
        folder.write("a.neats", bytes);
        folder.fails("get a.neats 131072", 1, "is damaged");

        let lines = lines(&folder.ok("plot a.neats --width 100 --height 270"));
        let far = |line: &Vec<(f64, f64)>| {
            Vec::from_iter(
                line.iter()
                    .filter(|(_, y)| (y - 135.0).abs() > 2.0)
                    .map(|(x, _)| *x),
            )
        };
        let [before, after] = &Vec::from_iter(lines.iter().map(far))[..] else {
            panic!("{lines:?}")
        };
        assert!(
            (23.7..25.1).contains(&before[0]) && (65.6..66.7).contains(&after[0]),
            "{before:?} {after:?}"
        );
        times.reverse();
        values.reverse();
    }
}

#[test]
fn gaps_stay_gaps() {
    let hours = |hours: &[i64]| Vec::from_iter(hours.iter().map(|hour| MARCH + 3600 * hour));
    let values = [1.0, 2.0, 3.0, 4.0, 5.0, f64::NAN, 6.0, 7.0, 8.0];
    let svg = plot(&hours(&[0, 1, 2, 4, 5, 6, 7, 8, 30]), &values, "");
    assert_eq!(Vec::from_iter(lines(&svg).iter().map(Vec::len)), [3, 2, 2]);
    assert_eq!(svg.matches("<circle").count(), 1);

    let dense: Vec<_> = (0..40_000)
        .chain(41_000..80_000)
        .map(|second| MARCH + second)
        .collect();
    assert_eq!(lines(&plot(&dense, &vec![1.0; dense.len()], "")).len(), 2);
    let unsteady = hours(&[0, 1, 4, 6, 7, 12, 15, 16, 20, 22, 28]);
    assert_eq!(lines(&plot(&unsteady, &[1.0; 11], "")).len(), 1);
}

#[test]
fn the_axis_has_round_times_in_the_zone_of_the_table() {
    let labels =
        |span: i64| texts(&plot(&[MARCH, MARCH + span], &[0.0, 0.0], "--width 400")).join("|");
    assert!(labels(40).ends_with("|00:00:00|2024-03-01|00:00:10|00:00:20|00:00:30|00:00:40|t"));
    assert!(
        labels(2 * 86_400)
            .ends_with("|00:00|2024-03-01|12:00|00:00|2024-03-02|12:00|00:00|2024-03-03|t")
    );
    assert!(labels(340 * 86_400).ends_with("|Apr|2024|Jul|Oct|Jan|2025|t"));
    assert!(labels(6000 * 86_400).ends_with("|2025|2030|2035|2040|t"));

    // Summer time ends, and 02:00 comes twice.
    let rome = neats_core::ColumnType::Time {
        unit: TimeUnit::Second,
        zone: Some("Europe/Rome".into()),
    };
    let folder = folder_of(
        Field::new("t", rome),
        &[1_729_983_600, 1_729_994_400],
        "v",
        &[0.0, 0.0],
    );
    let labels = texts(&folder.ok("plot a.neats --width 400")).join("|");
    assert!(
        labels.ends_with("|01:00|2024-10-27|02:00|02:00|03:00|t (Europe/Rome)"),
        "{labels}"
    );
}

#[test]
fn any_values_and_times_are_drawn_inside_the_frame() {
    let all_times = [[0, 1, 2], [5, 5, 5], [i64::MIN, 0, i64::MAX]];
    let all_values = [
        [0.0; 3],
        [f64::MIN, 0.0, f64::MAX],
        [f64::INFINITY, 1.0, f64::NEG_INFINITY],
        [5e-324, 0.0, 0.0],
        [1e18, 1e18 + 128.0, 1e18],
    ];
    for (times, values) in all_times.iter().cycle().zip(all_values) {
        let svg = plot(times, &values, "");
        assert!(
            !svg.contains("NaN") && !svg.contains("inf") && texts(&svg).len() > 4,
            "{svg}"
        );
        assert!(
            lines(&svg)
                .concat()
                .iter()
                .all(|&(x, y)| (0.0..=1000.0).contains(&x) && (0.0..=360.0).contains(&y))
        );
    }
    assert!(plot(&[], &[], "").contains("no values in this range"));
    assert!(plot(&[MARCH], &[1.0], "--from 2030").contains("no values in this range"));
}

#[test]
fn names_stay_text() {
    let folder = folder_of(
        Field::new("t", TimeUnit::Day),
        &[1, 2],
        "<script>&\u{1b}]]>",
        &[1.0, 2.0],
    );
    assert_eq!(
        texts(&folder.ok("plot a.neats"))[0],
        "&lt;script&gt;&amp;\\u{1b}]]&gt;"
    );

    let time = Field::new("t", TimeUnit::Day);
    let svg = folder_of(time, &[1, 2], r#"points="""#, &[1.0, 2.0]).ok("plot a.neats");
    assert_eq!(texts(&svg)[0], "points=&quot;&quot;");
    assert_eq!(lines(&svg)[0].len(), 2);
}

#[test]
fn a_series_is_drawn_by_position() {
    let folder = Folder::with_values(&[3_u8, 1, 4, 1, 5]);
    folder.ok("plot a.neats --from 1 -o a.svg");
    let svg = String::from_utf8(folder.read("a.svg")).unwrap();
    assert!(
        texts(&svg).ends_with(&["1", "2", "3", "4", "row"]) && lines(&svg)[0].len() == 4,
        "{svg}"
    );
    folder.fails("plot a.neats -o a.png", 2, "must end in .svg");
}
