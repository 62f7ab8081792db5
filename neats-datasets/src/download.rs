//! Downloads over HTTP, with retries and resuming.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::thread;
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use backon::{BackoffBuilder, ExponentialBuilder};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use reqwest::blocking::Response;
use reqwest::header::CONTENT_RANGE;
use reqwest::{StatusCode, Url};

use super::hosts::{Hosts, host_of};
use super::rate_limit::retry_after;
use super::storage::size_of_file;
use neats_files::input::note;

/// Attempts in a row that may bring no new byte.
const ATTEMPTS: usize = 4;
const FIRST_PAUSE: Duration = Duration::from_millis(200);
const PAUSES: ExponentialBuilder = ExponentialBuilder::new()
    .with_min_delay(FIRST_PAUSE)
    .with_max_times(ATTEMPTS - 1);
/// Waits in a row for a host that limits its clients. They double from a second, unless it names one.
const MOST_WAITS: usize = 6;
const WAITS: ExponentialBuilder = ExponentialBuilder::new().with_max_times(MOST_WAITS);
const LONGEST_WAIT: Duration = Duration::from_secs(120);

enum Failure {
    /// The connection failed or broke.
    Transport(anyhow::Error),
    /// The server may do better next time.
    Transient(anyhow::Error),
    /// The server wants a pause, and may have said how long.
    Limited(StatusCode, Option<Duration>),
    Final(anyhow::Error),
}

/// Brings `part` to the `bytes` bytes at `url`, going on from what it already holds.
pub fn complete(hosts: &mut Hosts, url: &Url, part: &Path, bytes: u64) -> Result<()> {
    let mut options = File::options();
    let options = options.write(true).create(true).truncate(false);
    let mut file = options.open(part)?;
    let held = || size_of_file(part).unwrap_or(0);
    let progress = progress_bar(part, bytes);
    let mut furthest = held();
    let mut pauses = PAUSES.build();
    let mut waits = WAITS.build();
    while held() < bytes {
        let (error, is_transport) = match attempt(hosts, url, &mut file, held(), bytes, &progress) {
            Ok(()) => break,
            Err(Failure::Final(error)) => return Err(error),
            Err(Failure::Limited(status, asked)) => {
                let answered = format!("{} answered {status}", host_of(url));
                let wait = wait_for(asked, waits.next())
                    .map_err(|why| hosts.give_up(url, format!("{answered}, and {why}")))?;
                progress.suspend(|| note!("{answered}: waiting {} s", wait.as_secs()));
                thread::sleep(wait.max(FIRST_PAUSE));
                continue;
            }
            Err(Failure::Transport(error)) => (error, true),
            Err(Failure::Transient(error)) => (error, false),
        };
        if held() > furthest {
            furthest = held();
            pauses = PAUSES.build();
            waits = WAITS.build();
        } else if let Some(pause) = pauses.next() {
            thread::sleep(pause);
        } else if is_transport && held() == 0 {
            return Err(hosts.unreachable(url, &error));
        } else {
            bail!("{} after {ATTEMPTS} attempts", error.root_cause());
        }
    }
    Ok(())
}

fn attempt(
    hosts: &mut Hosts,
    url: &Url,
    file: &mut File,
    held: u64,
    bytes: u64,
    progress: &ProgressBar,
) -> Result<(), Failure> {
    let on_disk = |error| Failure::Final(anyhow!("cannot write to the cache: {error}"));
    let sent = hosts.get(url, held).map_err(Failure::Final)?;
    let mut response = sent.map_err(|error| match error.is_redirect() {
        true => Failure::Final(anyhow!("{}: {}", host_of(url), anyhow!(error).root_cause())),
        false => Failure::Transport(error.into()),
    })?;
    let status = response.status();
    let wait = retry_after(response.headers());
    let answered = || anyhow!("{} answered {status}", host_of(url));
    let mut position = match status {
        StatusCode::OK => 0,
        StatusCode::PARTIAL_CONTENT if range_start(&response) == Some(held) => held,
        StatusCode::PARTIAL_CONTENT | StatusCode::RANGE_NOT_SATISFIABLE => {
            cut(file, 0).map_err(on_disk)?;
            return Err(Failure::Transient(answered()));
        }
        StatusCode::TOO_MANY_REQUESTS => return Err(Failure::Limited(status, wait)),
        // GitHub also answers 403 to a client that is over its limit.
        StatusCode::SERVICE_UNAVAILABLE | StatusCode::FORBIDDEN if wait.is_some() => {
            return Err(Failure::Limited(status, wait));
        }
        StatusCode::REQUEST_TIMEOUT => return Err(Failure::Transient(answered())),
        _ if status.is_server_error() => return Err(Failure::Transient(answered())),
        _ => return Err(Failure::Final(answered())),
    };
    let wrong_size = || {
        let problem = format!("its size is not the expected {bytes} bytes");
        Failure::Final(anyhow!("{} has a different file: {problem}", host_of(url)))
    };
    if status == StatusCode::OK && response.content_length().is_some_and(|len| len != bytes) {
        return Err(wrong_size());
    }
    cut(file, position).map_err(on_disk)?;
    let mut buffer = vec![0; 1 << 16];
    loop {
        progress.set_position(position);
        let read = response.read(&mut buffer);
        let read = read.map_err(|error| Failure::Transport(error.into()))?;
        position += read as u64;
        if position > bytes {
            cut(file, 0).map_err(on_disk)?;
            return Err(wrong_size());
        } else if read > 0 {
            file.write_all(&buffer[..read]).map_err(on_disk)?;
        } else if position < bytes {
            return Err(Failure::Transient(anyhow!("the download ended early")));
        } else {
            return Ok(());
        }
    }
}

/// The time that a host `asked` for, or else our `own`, which is none once there were too many.
fn wait_for(asked: Option<Duration>, own: Option<Duration>) -> Result<Duration, String> {
    match (asked, own) {
        (Some(asked), _) if asked > LONGEST_WAIT => Err(format!(
            "asks to wait {} seconds, where neats waits at most {} seconds",
            asked.as_secs(),
            LONGEST_WAIT.as_secs()
        )),
        (_, None) => Err(format!("still does after {MOST_WAITS} waits")),
        (_, Some(own)) => Ok(asked.unwrap_or(own)),
    }
}

/// Makes `length` the size of the file, and the place of the next write.
///
/// A file opened for appending would need no seek, but Windows refuses to shorten one.
fn cut(file: &mut File, length: u64) -> io::Result<()> {
    file.set_len(length)?;
    file.seek(SeekFrom::Start(length)).map(drop)
}

fn range_start(response: &Response) -> Option<u64> {
    let range = response.headers().get(CONTENT_RANGE)?.to_str().ok()?;
    let (start, _) = range.strip_prefix("bytes ")?.split_once('-')?;
    start.parse().ok()
}

fn progress_bar(part: &Path, bytes: u64) -> ProgressBar {
    let template = "{msg} {wide_bar} {decimal_bytes}/{decimal_total_bytes} {eta}";
    let style = ProgressStyle::with_template(template);
    let name = part.file_stem().unwrap_or_default().to_string_lossy();
    ProgressBar::new(bytes)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(name.into_owned())
        .with_finish(ProgressFinish::AndClear)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_double_where_the_host_names_none() {
        let mut waits = WAITS.build();
        let seconds = std::iter::from_fn(|| Some(wait_for(None, waits.next()).ok()?.as_secs()));
        assert_eq!(Vec::from_iter(seconds), [1, 2, 4, 8, 16, 32]);
    }
}
