//! Removes a temporary file when the user interrupts the program.

use std::path::Path;

/// While this lives, a signal that ends the program removes one file first.
pub struct RemoveOnInterrupt(());

impl RemoveOnInterrupt {
    #[cfg_attr(not(unix), allow(unused_variables))]
    pub fn new(path: &Path) -> Self {
        #[cfg(unix)]
        unix::watch(path);
        Self(())
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod unix {
    use std::ffi::{CString, c_char, c_int};
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;
    use std::ptr::null_mut;
    use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};

    /// Null, or a C string that is never freed, because a handler may be reading it.
    static DOOMED: AtomicPtr<c_char> = AtomicPtr::new(null_mut());

    pub fn watch(path: &Path) {
        let path = CString::new(path.as_os_str().as_bytes());
        DOOMED.store(path.map_or(null_mut(), CString::into_raw), SeqCst);
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGXFSZ] {
            let handler: extern "C" fn(c_int) = remove_and_end;
            // SAFETY: the handler calls only functions that are safe in one. A signal that was
            // being ignored, as under `nohup`, goes back to being ignored.
            unsafe {
                if libc::signal(signal, handler as libc::sighandler_t) == libc::SIG_IGN {
                    libc::signal(signal, libc::SIG_IGN);
                }
            }
        }
    }

    extern "C" fn remove_and_end(signal: c_int) {
        let path = DOOMED.load(SeqCst);
        // SAFETY: `path` is as `DOOMED` describes, and POSIX allows these calls in a handler.
        unsafe {
            if !path.is_null() {
                libc::unlink(path);
            }
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }

    impl Drop for super::RemoveOnInterrupt {
        fn drop(&mut self) {
            DOOMED.store(null_mut(), SeqCst);
        }
    }
}
