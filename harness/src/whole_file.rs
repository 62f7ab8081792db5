//! Writing a file whole or not at all.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use neats_files::output::Destination;

pub fn write(path: &Path, contents: &[u8]) -> Result<()> {
    let no_input = Path::new("");
    let mut file = Destination::create(path, no_input, true)?;
    file.write_all(contents)?;
    file.commit()
}
