//! Where a file is written, and how Ctrl-C stops the writing.

use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use neats_files::output::Destination;
use pyo3::prelude::*;

/// Each look for Ctrl-C waits for the GIL, so they are kept rare.
const PATIENCE: Duration = Duration::from_millis(100);

/// Runs `write`, which is done without the GIL, and returns its result and the bytes if there is no `path`.
/// A file that is at `path` is replaced only once all is written.
pub fn write_to<T>(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<(T, Vec<u8>)> {
    let mut file = path.map(Destination::replace).transpose()?;
    let mut bytes = Vec::new();
    let mut output = Interruptible {
        output: file
            .as_mut()
            .map_or(&mut bytes as &mut dyn Write, |file| file),
        checked: Instant::now(),
        interruption: None,
    };
    let outcome = write(&mut output);
    if let Some(interruption) = output.interruption {
        return Err(interruption.into());
    }
    // Ctrl-C may also be what ended the input, in which case the file is not whole.
    if file.is_some() {
        check_signals()?;
    }
    let outcome = outcome?;
    file.map_or(Ok(()), Destination::commit)?;
    Ok((outcome, bytes))
}

fn check_signals() -> PyResult<()> {
    Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()))
}

struct Interruptible<'a> {
    output: &'a mut dyn Write,
    checked: Instant,
    interruption: Option<PyErr>,
}

impl Write for Interruptible<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.checked.elapsed() > PATIENCE {
            if let Err(interruption) = check_signals() {
                self.interruption = Some(interruption);
                return Err(io::Error::other("interrupted"));
            }
            self.checked = Instant::now();
        }
        self.output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
