//! Rule 1: what is no table is refused by name.

use anyhow::{Result, ensure};

use crate::input::text::split::is_line_end;

pub fn check(text: &[u8]) -> Result<()> {
    ensure!(
        !text.contains(&0),
        "it has a NUL byte, so it is not text: \
         name a binary file by its type, such as .f64, or pass --input-format"
    );
    ensure!(
        !has_series_in_rows(text),
        "it is a .tsf or .ts file, which has a whole series on each line: \
         write one series with a value on each line"
    );
    Ok(())
}

/// Monash's and sktime's formats have `@` lines as ARFF does, but there each attribute is a column.
fn has_series_in_rows(text: &[u8]) -> bool {
    let lines = text
        .split(|&byte| is_line_end(byte))
        .map(<[u8]>::trim_ascii);
    let mut lines = lines.filter(|line| !matches!(line, [] | [b'#' | b'%', ..]));
    let mut attributes = 0;
    while let Some([b'@', rest @ ..]) = lines.next() {
        let keyword = rest
            .split(u8::is_ascii_whitespace)
            .next()
            .unwrap_or_default();
        match &keyword.to_ascii_lowercase()[..] {
            b"attribute" => attributes += 1,
            b"frequency" | b"horizon" | b"equallength" | b"problemname" => return true,
            b"data" => {
                let row = lines.next().unwrap_or_default();
                return row.contains(&b':')
                    && row.split(|&byte| byte == b',').count() != attributes;
            }
            _ => {}
        }
    }
    false
}
