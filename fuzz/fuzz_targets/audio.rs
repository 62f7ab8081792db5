//! Any bytes after the signature of a WAV file, and after that of a FLAC file.

#![no_main]

mod readers;

use neats_files::input::ReadOptions;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    for signature in [&b"RIFF\0\0\0\0WAVEfmt "[..], b"fLaC\x80\0\0\x22"] {
        readers::check_table(&[signature, data].concat(), &ReadOptions::default());
    }
});
