//! Files that every later release must keep reading. Neither they nor their series may change.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use neats_core::{Decimal, Info, Kernel, Layout, Options, Series, compress};

use crate::fractions::{special_decimals, special_doubles, special_singles, sprinkled};
use crate::hostile::section;
use crate::support::*;

/// The version that this release writes.
const NEWEST: u8 = 2;

/// Something to do with each golden series.
trait Visitor {
    fn visit<T: Exact>(&mut self, name: &str, values: &[T], options: &Options, holds: Holds<T>);
}

/// Whether a decoded value is right for an original.
type Holds<T> = fn(T, T) -> bool;

/// Stretches that suit, in turn, each kind of function and each feature of a block.
fn shapes() -> Vec<i64> {
    let shapes: [fn(i64, i64) -> i64; 8] = [
        |x, noise| 1000 + 37 * x + noise,
        |x, noise| 5 * x * x - 700 * x + noise,
        |x, noise| (x * 400_000_000).isqrt() + noise,
        |x, noise| (0..x).fold(100_000, |value, _| value + value / 64) + noise,
        |x, noise| 1000 * (x / 3 + noise),
        |x, noise| if x % 97 == 5 { 1 << 40 } else { noise },
        |x, _| x / 100 * 12_345,
        |x, noise| {
            if x < 4 {
                [i64::MIN, i64::MAX][x as usize % 2]
            } else {
                -noise
            }
        },
    ];
    let mut random = Random(11);
    let stretch = |shape: fn(i64, i64) -> i64| -> Vec<_> {
        (0..512).map(|x| shape(x, random.below(4) as i64)).collect()
    };
    shapes.into_iter().flat_map(stretch).take(4000).collect()
}

fn integer_series() -> [(&'static str, Vec<i64>); 7] {
    let mut random = Random(12);
    // Enough for several segments of a dictionary, the first of which needs all 64 bits.
    let mut levels: Vec<_> = (0..150).map(|_| random.bits() as i64 >> 24).collect();
    levels[0] = i64::MIN;
    let mut held = 0;
    let runs = |value| {
        held = if random.below(6) == 0 {
            value * 977 + held % 13
        } else {
            held
        };
        held
    };
    let smooth = walk(1100).into_iter().scan(0, |sum, step| {
        *sum += step;
        Some(*sum)
    });
    [
        ("empty", Vec::new()),
        ("shapes", shapes()),
        (
            "dictionary",
            map(&walk(1100), |value| levels[value as usize % levels.len()]),
        ),
        ("runs", map(&walk(2100), runs)),
        ("smooth", smooth.collect()),
        ("lattice", map(&walk(1100), |value| value * 488 / 100)),
        (
            "pages",
            (0..PAGE as i64 + 3).map(|index| index / 50_000).collect(),
        ),
    ]
}

fn visit_integers(visitor: &mut impl Visitor, layout: Layout) {
    for (name, values) in integer_series() {
        visitor.visit(
            &format!("{layout}-i64-{name}"),
            &values,
            &options(layout),
            Exact::same,
        );
    }
    let lossy = options(layout).max_error(9);
    visitor.visit(
        &format!("{layout}-i64-lossy"),
        &shapes(),
        &lossy,
        |found, original| found.abs_diff(original) <= 9,
    );
}

fn visit_types(visitor: &mut impl Visitor, layout: Layout) {
    macro_rules! exact {
        ($name:expr, $values:expr) => {
            visitor.visit(
                &format!("{layout}-{}", $name),
                &$values,
                &options(layout),
                Exact::same,
            )
        };
    }
    macro_rules! integers {
        ($($integer:ident)*) => {$(
            let limits = [$integer::MIN, $integer::MAX];
            let values = sprinkled(&map(&walk(60), |value| value as $integer), &limits, 20);
            exact!(stringify!($integer), values);
        )*};
    }
    integers!(i8 i16 i32 u8 u16 u32 u64);

    let plain = hundredths(300);
    let singles = map(&plain, |value| value as f32);
    let at_scale = |exponent| {
        map(&walk(300), |value| {
            Decimal::new(value.into(), exponent).to_f64()
        })
    };
    exact!("f64-large", at_scale(19));
    exact!("f64-small", at_scale(-30));
    let exact = map(&plain, Decimal::from);
    exact!("f64", sprinkled(&plain, &special_doubles(), 15));
    exact!("f64-gaps", sprinkled(&hundredths(1000), &[f64::NAN], 2));
    let mut outages = sprinkled(&hundredths(1000), &[-0.0], 400);
    outages[300..700].fill(f64::NAN);
    exact!("f64-outage", outages);
    exact!("f64-widened", map(&singles, f64::from));
    exact!("f32", sprinkled(&singles, &special_singles(), 15));
    exact!("decimal", sprinkled(&exact, &special_decimals(), 15));
    exact!(
        "decimal-singles",
        map(&singles, |value| Decimal::from(f64::from(value)))
    );
    exact!(
        "decimal-printed",
        map(&plain, |value| decimals(&format!("{value:.18e}"))[0])
    );
    let lossy = options(layout).max_error(0.25);
    visitor.visit(
        &format!("{layout}-f64-lossy"),
        &plain,
        &lossy,
        |found, original| (found - original).abs() <= 0.25,
    );
}

/// Series for what version 2 added.
fn visit_additions(visitor: &mut impl Visitor) {
    let mut random = Random(16);
    let mut time = 1_700_000_000;
    let mut level = 0;
    let clock = map(&[0; 6000], |_| {
        time += if random.below(150) == 0 {
            60 * (2 + random.below(9) as i64)
        } else {
            60
        };
        time
    });
    let spiky = map(&[0; 1100], |_| {
        level += random.bits() as i64 >> (50 + random.below(12));
        level
    });
    let states = map(&[0; 3000], |_| {
        i64::from(random.bits().leading_zeros()) * 37 % 41
    });
    let mut nights = walk(4000);
    nights.chunks_mut(200).for_each(|day| day[..110].fill(0));
    let sparse = sprinkled(&[0; 3000], &walk(50), 25);
    let counter = map(&walk(1100), |value| {
        time += 1_000_000 + value % 16;
        time
    });
    let ticks = map(&[0; 3000], |_| {
        time += [15, 16, 16, 31, 47, 5000][random.below(6)];
        time
    });
    let integers = [
        ("ticks", ticks),
        ("clock", clock),
        ("spiky", spiky),
        ("states", states),
        ("nights", nights),
        ("sparse", sparse),
        ("counter", counter),
    ];
    let computed = map(&walk(700), |value| value as f64 * 0.01 + 0.1 - 0.1);
    let singles = map(&walk(1100), |value| {
        Decimal::from(f32::from_bits((0x3f70_0000 + value * 9 + value % 7) as u32))
    });
    for (level, options) in [
        ("compact", Options::default()),
        ("small", Options::default().small(true)),
    ] {
        for (name, values) in &integers {
            visitor.visit(
                &format!("{level}-i64-{name}"),
                values,
                &options,
                Exact::same,
            );
        }
        visitor.visit(
            &format!("{level}-f64-near"),
            &computed,
            &options,
            Exact::same,
        );
        visitor.visit(
            &format!("{level}-f64-stand-ins"),
            &sprinkled(&hundredths(1100), &[f64::NAN], 400),
            &options,
            Exact::same,
        );
        visitor.visit(
            &format!("{level}-decimal-shortest-singles"),
            &singles,
            &options,
            Exact::same,
        );
    }
    // Release 3 searches anchors otherwise, so these stand in for files that it no longer writes.
    let (default, small) = (Options::default(), Options::default().small(true));
    let (_, spiky) = &integers[2];
    let lattice = map(&walk(1100), |value| value * 488 / 100);
    visitor.visit("compact-i64-lattice-3", &lattice, &default, Exact::same);
    visitor.visit("compact-f64-near-3", &computed, &default, Exact::same);
    visitor.visit("small-i64-spiky-3", spiky, &small, Exact::same);
    for (name, values) in integer_series() {
        visitor.visit(
            &format!("small-i64-{name}"),
            &values,
            &Options::default().small(true),
            Exact::same,
        );
    }
}

/// Series for the streams that need release 3.
fn visit_new_streams(visitor: &mut impl Visitor) {
    let mut random = Random(17);
    let mut noise = |bits: usize| random.bits() as i64 >> (64 - bits);
    let mut ringing = |len: usize, bits: usize| {
        let mut past = [0_i64; 3];
        Vec::from_iter((0..len).map(|place| {
            let pull = if place < 4096 { 11 } else { -9 };
            past = [
                (pull * past[0] - 7 * past[1]) / 8 + noise(bits),
                past[0],
                past[1],
            ];
            past[0]
        }))
    };
    let mut random = Random(18);
    let (mut state, mut time) = (0, 0);
    let integers = [
        ("ringing", ringing(4800, 3)),
        ("loud", ringing(700, 34)),
        (
            "bursts",
            Vec::from_iter(
                (0..2500).map(|place| 3 * (random.bits() as i64 >> (57 + place / 23 % 6))),
            ),
        ),
        (
            "states",
            map(&[0; 6000], |_| {
                state = if random.below(3) == 0 {
                    state * 2 + 1
                } else {
                    state + 3
                } % 7;
                state
            }),
        ),
        (
            "flags",
            map(&[0; 9000], |_| i64::from(random.below(5) == 0)),
        ),
        (
            "counter",
            map(&[0; 1500], |_| {
                time += 1000 + (random.below(30) * random.below(30)) as i64 / 40;
                time
            }),
        ),
    ];
    for (name, values) in &integers {
        visitor.visit(&format!("dense-i64-{name}"), values, &dense(), Exact::same);
    }
    let counts = map(&walk(600), |level| {
        (level * 60 + random.below(500) as i64) as f64
    });
    let scores = map(&counts, |count| {
        (count - 120_417.318_209_4) / 23_807.771_540_33
    });
    let printed = map(&scores, |score| decimals(&format!("{score:.7e}"))[0]);
    let options = Options::default();
    visitor.visit(
        "compact-f64-means",
        &map(&counts, |count| count / 321.0),
        &options,
        Exact::same,
    );
    visitor.visit(
        "compact-f32-scores",
        &map(&scores, |score| score as f32),
        &options,
        Exact::same,
    );
    visitor.visit("compact-decimal-scores", &printed, &options, Exact::same);
    visitor.visit("dense-f64-scores", &scores, &dense(), Exact::same);
    let clipped = map(&walk(900), |level| level.clamp(1900, 2050));
    let lossy = options.layout(Layout::Paper).max_error(40);
    visitor.visit("paper-i64-clamped", &clipped, &lossy, |found, original| {
        found.abs_diff(original) <= 40 && (1900..=2050).contains(&found)
    });
}

fn visit_all(visitor: &mut impl Visitor, version: u8) {
    for layout in LAYOUTS {
        visit_integers(visitor, layout);
        visit_types(visitor, layout);
    }
    if version >= 2 {
        visit_additions(visitor);
        visit_new_streams(visitor);
    }
}

fn path_of(version: u8, name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(format!("tests/golden/v{version}/{name}.neats"))
}

/// Each golden series by name, as this release compresses it once `adjust` has seen its options.
fn fresh_files(adjust: impl Fn(&str, Options) -> Option<Options>) -> Vec<(String, Vec<u8>)> {
    struct Collect<F>(F, Vec<(String, Vec<u8>)>);
    impl<F: Fn(&str, Options) -> Option<Options>> Visitor for Collect<F> {
        fn visit<T: Exact>(&mut self, name: &str, values: &[T], options: &Options, _: Holds<T>) {
            if let Some(options) = self.0(name, options.clone()) {
                self.1
                    .push((name.to_owned(), compress(values, &options).unwrap()));
            }
        }
    }
    let mut files = Collect(adjust, Vec::new());
    visit_all(&mut files, NEWEST);
    files.1
}

/// The golden files of every version, by name.
pub fn stored_files() -> Vec<(String, Vec<u8>)> {
    let mut files = Vec::new();
    for version in 1..=NEWEST {
        for entry in fs::read_dir(path_of(version, "any").parent().unwrap()).unwrap() {
            let entry = entry.unwrap();
            files.push((
                format!("v{version}-{}", entry.file_name().display()),
                fs::read(entry.path()).unwrap(),
            ));
        }
    }
    files.sort();
    files
}

#[test]
fn golden_files_still_read() {
    struct Check(u8);
    impl Visitor for Check {
        fn visit<T: Exact>(&mut self, name: &str, values: &[T], _: &Options, holds: Holds<T>) {
            let bytes = fs::read(path_of(self.0, name)).expect(name);
            assert_eq!(Info::open(&bytes).expect(name).version(), self.0);
            let decoded = Series::<T>::open(&bytes).expect(name).to_vec().expect(name);
            assert_eq!(decoded.len(), values.len(), "{name}");
            assert!(
                decoded
                    .iter()
                    .zip(values)
                    .all(|(&found, &original)| holds(found, original)),
                "{name}"
            );
            assert_reads(&bytes, &decoded);
            for kernel in Kernel::available() {
                let series = Series::<T>::open(&bytes).unwrap().with_kernel(kernel);
                assert_same(&series.to_vec().unwrap(), &decoded, name);
            }
            assert!(
                Info::open(&bytes).unwrap().pages().all(|page| page.is_ok()),
                "{name}"
            );
        }
    }
    for version in 1..=NEWEST {
        visit_all(&mut Check(version), version);
    }
}

#[test]
fn only_files_with_new_streams_ask_for_release_3() {
    let mut asking = 0;
    for (name, bytes) in fresh_files(|_, options| Some(options)) {
        let last = Info::open(&bytes).unwrap().pages().last();
        // A breakdown does not go into exceptions.
        let Some(page) = last.map(Result::unwrap).filter(|page| page.exceptions == 0) else {
            continue;
        };
        let is_new = |&(part, _): &(&str, usize)| ["coded residuals", "roundings"].contains(&part);
        let has_new = page.breakdown.iter().any(is_new) || name.ends_with("clamped");
        let asks = bytes[page.bytes.end..].starts_with(&section("r3", true, &[]));
        assert_eq!(asks, has_new, "{name}");
        asking += usize::from(asks);
    }
    assert!(asking >= 10);
}

/// Reads the fields that `docs/format-1.md` lists, so that no kind of page goes unpinned.
#[test]
fn version_1_files_hold_every_kind_of_compact_page_and_block() {
    /// The file's header, and the framing of a part and of its stream.
    const PAGE_START: usize = 9 + 1 + 5;
    let mut seen = BTreeSet::new();
    for (name, _) in integer_series().iter().skip(1) {
        let file = fs::read(path_of(1, &format!("compact-i64-{name}"))).unwrap();
        let (header, rest) = file[PAGE_START..].split_first_chunk::<12>().unwrap();
        let map_offset = u32::from_le_bytes(*header.first_chunk().unwrap()) as usize;
        let scales_offset = usize::from(u16::from_le_bytes([header[4], header[5]]));
        seen.insert(["no map", "lattice", "dictionary"][usize::from(header[6])]);
        if header[6] == 2 {
            let map = &file[PAGE_START + map_offset..];
            let entries = u32::from_le_bytes(*map.first_chunk().unwrap());
            seen.extend((entries > 1 << map[4]).then_some("segments"));
        }
        seen.extend((header[8..] != [0; 4]).then_some("runs"));
        for record in rest[..scales_offset - header.len()].chunks(12) {
            seen.insert(["narrow", "wide"][usize::from(record[4] >> 7)]);
            seen.insert(["order 0", "order 1", "order 2"][usize::from(record[7] >> 6)]);
        }
    }
    assert_eq!(seen.len(), 10, "only {seen:?}");
}

#[cfg(feature = "internals")]
#[test]
#[ignore = "CI runs it; it counts only the golden files that this encoder still writes"]
fn golden_series_use_every_feature() {
    use neats_core::internals::{compact, paper, with_compact_settings};

    let compact_files = |settings: compact::Settings| {
        fresh_files(|name, options| {
            let options = with_compact_settings(options, settings.clone())
                .small(name.starts_with("small"))
                .dense(name.starts_with("dense"));
            (!name.starts_with("paper")).then_some(options)
        })
    };
    let whole = compact_files(compact::Settings::default());
    let is_golden =
        |(name, bytes): &(String, Vec<u8>)| *bytes == fs::read(path_of(NEWEST, name)).unwrap();
    let is_unused = |ingredient: &&&str| {
        let without = compact_files(compact::Settings::default().without(ingredient).unwrap());
        (whole.iter().zip(&without)).all(|(file, other)| file == other || !is_golden(file))
    };
    let unused: Vec<_> = compact::Settings::CURRENT_INGREDIENTS
        .iter()
        .filter(is_unused)
        .collect();
    let mut kinds = paper::Kind::PAPER.to_vec();
    for (name, _) in integer_series() {
        let file = fs::read(path_of(NEWEST, &format!("paper-i64-{name}"))).unwrap();
        let fragments = paper::fragments(&Series::open(file).unwrap()).unwrap();
        kinds.retain(|&kind| fragments.iter().all(|fragment| fragment.kind() != kind));
    }
    assert!(
        unused.is_empty() && kinds.is_empty(),
        "unused: {unused:?} {kinds:?}"
    );
}

#[test]
#[ignore = "writes the golden files that do not exist yet"]
fn write_golden_files() {
    for (name, bytes) in fresh_files(|_, options| Some(options)) {
        let path = path_of(NEWEST, &name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        if !path.exists() {
            fs::write(path, bytes).unwrap();
        }
    }
}
