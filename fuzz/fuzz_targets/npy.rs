//! Any bytes as a `.npy` file, and any values under a well-formed header, which chance seldom makes.

#![no_main]

mod readers;

use neats_files::input::{InputFormat, ReadOptions};

const TYPES: [&str; 8] = ["|i1", ">u2", "<f2", ">f4", "<i4", "<u8", ">f8", "<M8[ns]"];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let options = ReadOptions {
        input_format: Some(InputFormat::Npy),
        ..ReadOptions::default()
    };
    readers::check_table(data, &options);
    let [kind, rows, columns, values @ ..] = data else {
        return;
    };
    let descr = TYPES[usize::from(kind & 7)];
    let order = ["False", "True"][usize::from(kind >> 7)];
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({rows}, {columns})}}");
    let file = [
        &b"\x93NUMPY"[..],
        &[1, 0, header.len() as u8, 0],
        header.as_bytes(),
        values,
    ];
    readers::check_table(&file.concat(), &options);
});
