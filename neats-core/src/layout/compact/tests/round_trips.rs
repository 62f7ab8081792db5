//! Any series comes back, whatever its blocks are like.

use super::*;

#[test]
fn random_series_round_trip_under_every_setting() {
    let mut random = random(1);
    for round in 0..600 {
        let values: Vec<_> = (0..1 + round % 3)
            .flat_map(|_| random_stretch(&mut random))
            .collect();
        let values = if round % 13 == 0 {
            repeated(&mut random, &values)
        } else {
            values
        };
        let mut settings = Settings::default();
        settings.fast = round % 4 == 0;
        settings.small = round % 5 < 2;
        settings.dense = round % 10 == 1;
        if let Some(name) = Settings::INGREDIENTS.get(round % 37) {
            settings = settings.without(name).unwrap();
        }
        round_trip(&values, &settings);
    }
}

#[test]
fn lengths_around_every_boundary_round_trip() {
    let values = walk(&mut random(2), PAGE_VALUES, 6);
    for size in [2, 8, 16, 32, BLOCK, PAGE_VALUES - 1] {
        for len in size - 1..=size + 1 {
            round_trip(&values[..len], &Settings::default());
            round_trip(&values[..len], &small());
        }
    }
}

#[test]
fn residuals_at_the_edges_of_16_and_32_bits_round_trip() {
    for edge in [
        1 << 13,
        1 << 14,
        1 << 15,
        1 << 16,
        1 << 24,
        1 << 25,
        1 << 29,
        1 << 30,
        1 << 31,
        1 << 32,
    ] {
        for top in edge - 2..edge + 2 {
            let ramp: Vec<_> = (0..512)
                .map(|place| top * place * place / (511 * 511))
                .collect();
            round_trip(&ramp, &Settings::default());
            round_trip(&ramp, &small());
            let steps: Vec<_> = (0..512).map(|place| place % 3 * top).collect();
            for settings in [Settings::default(), small()] {
                round_trip(
                    &steps,
                    &settings
                        .without("dictionary")
                        .unwrap()
                        .without("divisor")
                        .unwrap(),
                );
            }
        }
    }
}

#[test]
fn spikes_of_every_size_in_16_bits_round_trip_in_each_code() {
    let random = &mut random(16);
    let only_blocks = |settings: Settings| {
        let others = ["dictionary", "runs", "sparse", "rises", "lattice"];
        others
            .into_iter()
            .try_fold(settings, Settings::without)
            .unwrap()
    };
    for (noise, spike) in (1..8).flat_map(|noise| (noise..=16).map(move |spike| (noise, spike))) {
        let mut value = || {
            let bits = if random.random_ratio(1, 24) {
                spike
            } else {
                noise
            };
            random.random::<i64>() >> (64 - bits)
        };
        let values: Vec<_> = (0..2 * BLOCK).map(|_| value()).collect();
        for settings in [
            Settings::default(),
            small(),
            small().without("golomb").unwrap(),
        ] {
            round_trip(&values, &only_blocks(settings));
        }
    }
}

#[test]
fn random_bits_grow_by_less_than_one_percent() {
    let values = walk(&mut random(3), PAGE_VALUES, 64);
    for fast in [false, true] {
        let mut settings = Settings::default();
        settings.fast = fast;
        assert!(round_trip(&values, &settings).len() * 100 < values.len() * 8 * 101);
    }
}

/// Such a block is worked out in 32 bits and read in 64, so no correction may wrap.
#[test]
fn the_steepest_bends_of_narrow_residuals_round_trip() {
    let mut random = random(13);
    let top = (1 << 29) - 1;
    let settings = Settings::default().without("dictionary").unwrap();
    let settings = settings.without("divisor").unwrap();
    for round in 0..60 {
        let mut values = Vec::new();
        while values.len() < BLOCK {
            // Lines favour order 2, and a break beside the anchor stretches it.
            let [from, to] = [(); 2].map(|()| top * random.random_range(0..2));
            let len = if round % 2 == 0 { 15 } else { 1 } + random.random_range(0..3);
            values.extend((0..len).map(|place| from + (to - from) * place / len));
        }
        round_trip(&values, &settings);
    }
}
