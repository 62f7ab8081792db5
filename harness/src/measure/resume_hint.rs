//! Tells a user who interrupts a run how to carry on.
#![allow(unsafe_code)]

use libc::{SIG_DFL, SIG_IGN, SIGINT, SIGTERM, c_int, sighandler_t};

const HINT: &str = "\nInterrupted. What was finished is saved: \
    repeat the command with --resume to carry on.\n";
const STANDARD_ERROR: c_int = 2;

/// While this lives, Ctrl-C or a request to terminate prints the hint before it ends the program.
pub struct ResumeHint {
    /// Each signal, with what it did before.
    replaced: [(c_int, sighandler_t); 2],
}

impl ResumeHint {
    pub fn on_interrupt() -> Self {
        let handler: extern "C" fn(c_int) = print_and_end;
        // SAFETY: the handler calls only functions that are safe in one. A signal that was being
        // ignored, as in a shell's background job, goes back to being ignored.
        let replace = |signal| unsafe {
            let before = libc::signal(signal, handler as sighandler_t);
            if before == SIG_IGN {
                libc::signal(signal, SIG_IGN);
            }
            (signal, before)
        };
        Self {
            replaced: [SIGINT, SIGTERM].map(replace),
        }
    }
}

impl Drop for ResumeHint {
    fn drop(&mut self) {
        for (signal, before) in self.replaced {
            // SAFETY: `before` is what `signal` returned for this very signal.
            unsafe { libc::signal(signal, before) };
        }
    }
}

/// The program ends by the signal itself, so that a shell's loop stops too.
extern "C" fn print_and_end(signal: c_int) {
    // SAFETY: the text is static, and these three calls are allowed in a signal handler.
    unsafe {
        libc::write(STANDARD_ERROR, HINT.as_ptr().cast(), HINT.len() as _);
        libc::signal(signal, SIG_DFL);
        libc::raise(signal);
    }
}
