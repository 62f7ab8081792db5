//! Any bytes as JSON.

#![no_main]

mod readers;

use neats_files::input::{InputFormat, ReadOptions};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let options = ReadOptions {
        input_format: Some(InputFormat::Json),
        ..ReadOptions::default()
    };
    readers::check(data, &options);
});
