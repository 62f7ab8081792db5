//! The time that a codec works, even if it does so in another process.

use std::cell::Cell;
use std::time::{Duration, Instant};

use anyhow::Result;

thread_local! {
    /// All the time that this thread has spent passing data to and from other processes.
    static IN_TRANSIT: Cell<Duration> = const { Cell::new(Duration::ZERO) };
    static PROCESS: Cell<Option<u32>> = const { Cell::new(None) };
}

/// The time that `work` takes. Of a call to a codec in Python, only what that process's own clock
/// measured is counted.
pub fn clock(work: impl FnOnce() -> Result<()>) -> Result<Duration> {
    let before = IN_TRANSIT.get();
    let start = Instant::now();
    work()?;
    let elapsed = start.elapsed();
    Ok(elapsed.saturating_sub(IN_TRANSIT.get() - before))
}

/// The id of the other process that last ran a codec for this thread, if any has.
pub fn codec_process() -> Option<u32> {
    PROCESS.get()
}

/// Runs `call`, which returns how long `process` worked. [`clock`] leaves out the rest of its time.
pub(crate) fn elsewhere(process: u32, call: impl FnOnce() -> Result<Duration>) -> Result<()> {
    let start = Instant::now();
    PROCESS.set(Some(process));
    let worked = call()?;
    IN_TRANSIT.set(IN_TRANSIT.get() + start.elapsed().saturating_sub(worked));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_other_process_s_own_time_counts() {
        let transit = Duration::from_millis(400);
        let worked = Duration::from_millis(5);
        let call = || {
            std::thread::sleep(transit);
            Ok(worked)
        };
        let counted = clock(|| elsewhere(7, call)).unwrap();
        assert!((worked..transit).contains(&counted), "{counted:?}");
        assert_eq!(codec_process(), Some(7));
    }
}
