//! What must hold for every reader of users' files.

use std::io::Cursor;

use anyhow::Result;
use neats_core::Decimal;
use neats_files::input::{Input, ReadOptions};

/// Reads the numeric columns side by side, and each of the first few columns by itself, which also
/// reaches those of times. Nothing may panic. Gives the numeric columns, if they can be read.
pub fn check(file: &[u8], options: &ReadOptions) -> Vec<Vec<Decimal>> {
    let open = || Input::from_stream("input", Cursor::new(file.to_vec()), options);
    for column in 0..3 {
        let _ = open().and_then(|input| read(input, vec![column]));
    }
    let numeric = open().and_then(|input| {
        let chosen = input.numeric_columns()?;
        read(input, chosen)
    });
    numeric.unwrap_or_default()
}

/// Like [`check`], for the formats whose columns all have one length.
#[allow(dead_code, reason = "each target uses a part")]
pub fn check_table(file: &[u8], options: &ReadOptions) {
    let columns = check(file, options);
    assert!(
        columns
            .iter()
            .all(|column| column.len() == columns[0].len())
    );
}

fn read(input: Input, chosen: Vec<usize>) -> Result<Vec<Vec<Decimal>>> {
    let mut columns = vec![Vec::new(); chosen.len()];
    let mut reader = input.read(chosen)?;
    while let Some(batch) = reader.next_batch()? {
        for (column, cells) in columns.iter_mut().zip(batch) {
            column.extend(cells.values.decimals());
        }
    }
    Ok(columns)
}
