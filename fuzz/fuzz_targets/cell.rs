//! Any text as the cells of a column of times or quantities, with any `--time-format` or none.

#![no_main]

mod readers;

use neats_files::input::{DateOrder, Delimiter, ReadOptions};

libfuzzer_sys::fuzz_target!(|data: (&str, Option<&str>, Option<bool>)| {
    let (cell, format, is_day_first) = data;
    let options = ReadOptions {
        delimiter: Some(Delimiter::None),
        time_format: format.map(str::to_owned),
        date_order: is_day_first.map(|is| if is { DateOrder::Dmy } else { DateOrder::Mdy }),
        ..ReadOptions::default()
    };
    for first in [cell, "2024-01-13", "5 kg"] {
        readers::check_table(
            format!("name\n{first}\n{first}\n{cell}\n").as_bytes(),
            &options,
        );
    }
});
