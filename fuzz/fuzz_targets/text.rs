//! Any bytes as a text file, after one byte that picks the options.

#![no_main]

mod readers;

use neats_files::input::{Delimiter, Mark, ReadOptions};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&options, file)) = data.split_first() else {
        return;
    };
    let delimiters = [
        Delimiter::Byte(b','),
        Delimiter::Byte(b'\t'),
        Delimiter::Blanks,
        Delimiter::None,
    ];
    let reading = ReadOptions {
        delimiter: delimiters.get(usize::from(options & 7)).copied(),
        decimal_mark: [Mark::Point, Mark::Comma]
            .get(usize::from(options >> 3 & 3))
            .copied(),
        skip_lines: Some(u64::from(options >> 6)),
        ..ReadOptions::default()
    };
    readers::check(file, &reading);
});
