//! What must hold for every reader of users' files.

use std::io::Cursor;

use anyhow::Result;
use neats_core::Decimal;
use neats_files::input::{Input, ReadOptions};

/// The numeric columns have one length, and the first is the same when it is read by itself.
pub fn check(file: &[u8], options: &ReadOptions) {
    let Ok(columns) = read(file, options, usize::MAX) else {
        return;
    };
    assert!(
        columns
            .iter()
            .all(|column| column.len() == columns[0].len())
    );
    assert_eq!(read(file, options, 1).ok().as_deref(), Some(&columns[..1]));
}

fn read(file: &[u8], options: &ReadOptions, most_columns: usize) -> Result<Vec<Vec<Decimal>>> {
    let input = Input::from_stream("input", Cursor::new(file.to_vec()), options)?;
    let mut chosen = input.numeric_columns()?;
    chosen.truncate(most_columns);
    let mut columns = vec![Vec::new(); chosen.len()];
    let mut reader = input.read(chosen)?;
    while let Some(chunks) = reader.next_chunks()? {
        for (column, chunk) in columns.iter_mut().zip(chunks) {
            column.extend(chunk.decimals());
        }
    }
    Ok(columns)
}
