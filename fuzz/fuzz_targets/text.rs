//! Any bytes as a text file, after two bytes that pick the options.

#![no_main]

mod readers;

use neats_files::input::{BlankLines, Delimiter, InputFormat, Mark, ReadOptions};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [options, more, file @ ..] = data else {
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
        skip_lines: (options >> 6).checked_sub(1).map(u64::from),
        skip_footer: Some(u64::from(more & 3)),
        blank_lines: (more & 4 != 0).then_some(BlankLines::Missing),
        missing: Vec::from_iter((more & 8 != 0).then(|| "-9".to_owned())),
        input_format: Some(InputFormat::Text),
        ..ReadOptions::default()
    };
    readers::check_table(file, &reading);
});
