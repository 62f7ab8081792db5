//! Streams that no writer makes.

use super::*;
use crate::cursor::push_varint;
use crate::kernels::simd::{Prefetch, Stage};
use crate::layout::packed::Packed;
use crate::layout::stream::{Encoded, Kind};

/// The guard pages turn any read or write out of bounds into a crash.
#[test]
fn crafted_streams_are_refused_or_read_within_their_bytes() {
    let mut random = random(6);
    let mut refused = 0;
    let mut read = 0;
    for round in 0..400 {
        let values = match round % 7 {
            0 => walk(&mut random, 700, 4)
                .iter()
                .map(|value| value * 50 / 3 + 9000)
                .collect(),
            1 => walk(&mut random, 3000, 4)
                .iter()
                .map(|value| value.pow(5))
                .collect(),
            2 => {
                let heads = walk(&mut random, 150, 20);
                repeated(&mut random, &heads)
            }
            5 if round % 3 == 0 => few_deltas(&mut random, 1500),
            3 | 4 => walk(&mut random, 1024, 1 + round % 23),
            _ => random_stretch(&mut random),
        };
        let settings = if round % 2 == 0 {
            small()
        } else {
            Settings::default()
        };
        let sound = encode(&values, &settings, Kernel::default());
        let len = values.len();
        for _ in 0..16 {
            let mut bytes = sound.clone();
            let reach = bytes.len().min(16 << random.random_range(0..10));
            let from = random.random_range(0..reach);
            let to = bytes
                .len()
                .min(from + if random.random_bool(0.8) { 1 } else { 200 });
            bytes[from..to]
                .fill([0, 0xff, random.random(), random.random()][random.random_range(0..4)]);
            if random.random_bool(0.1) {
                bytes.truncate(random.random_range(0..bytes.len()));
            }
            let page = guarded(&bytes);
            let opened: Vec<_> = Kernel::available()
                .map(|kernel| read_stream(kernel, &mut Cursor(&page), len))
                .collect();
            assert!(
                opened
                    .iter()
                    .all(|stream| stream.as_ref().err() == opened[0].as_ref().err())
            );
            refused += usize::from(opened[0].is_err());
            for stream in opened.iter().flatten() {
                read += usize::from(decode(&**stream, 0, len, Finish::Integers).is_some());
                for index in (0..len).rev().step_by(1 + len / 40) {
                    stream.get(index);
                    for stage in [Stage::Record, Stage::Payload, Stage::Codes] {
                        let mut lines = Prefetch::new(stage);
                        stream.prefetch(index, &mut lines);
                        lines.issue();
                    }
                    decode(
                        &**stream,
                        index,
                        (len - index).min(1 + index % 150),
                        Finish::Integers,
                    );
                }
                let _ = stream.account(&mut Vec::new());
            }
        }
    }
    assert!(refused > 500 && read > 500, "{refused} {read}");
}

/// Places are worked out in 16 bits where the entries and a block's ranks allow.
#[test]
fn a_rank_outside_a_dictionary_of_any_size_stands_for_its_last_entry() {
    let mut random = random(12);
    for distinct in [100, 1 << 15, (1 << 15) + 1, 1 << 16, (1 << 16) + 1] {
        let levels = [0, distinct, -(1 << 15), 1 << 15, 1 << 16, 1 << 32];
        let ranks = Vec::from_iter((0..distinct.max(3072) as usize).map(|place| {
            let spread = [20, 4000][place / BLOCK / levels.len() % 2];
            levels[place / BLOCK % levels.len()] + random.random_range(-spread..spread)
        }));
        let entries = Vec::from_iter((0..distinct).map(|rank| 7 * rank + 3));
        let mut page = vec![Kind::Dictionary as u8];
        push_varint(&mut page, distinct as u64);
        let mut blocks = blocks::BlockWriter::new(Settings::default(), Kernel::default());
        let forecast = blocks.forecast(&ranks, false);
        let page = Encoded::from(page)
            .followed_by(blocks.write(&ranks, &forecast))
            .followed_by(Packed::encode(&entries));
        let entry = |&rank: &i64| entries[(rank as usize).min(entries.len() - 1)];
        assert_reads(
            &page.into_page().bytes,
            &Vec::from_iter(ranks.iter().map(entry)),
        );
    }
}
