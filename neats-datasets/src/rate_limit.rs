//! How long to wait for a host that limits its clients.

use std::time::{Duration, SystemTime};

use reqwest::header::{DATE, HeaderMap, HeaderName, RETRY_AFTER};

const LONGEST_WAIT: Duration = Duration::from_secs(120);
const MOST_WAITS: u32 = 6;

/// The waits in a row that have brought no byte.
#[derive(Default)]
pub struct Waits(u32);

impl Waits {
    /// The time that the host `asked` for, or else one that doubles; or why to stop instead.
    pub fn next(&mut self, asked: Option<Duration>) -> Result<Duration, String> {
        let wait = asked.unwrap_or(Duration::from_secs(1 << self.0));
        self.0 += 1;
        if wait > LONGEST_WAIT {
            let asked = wait.as_secs();
            let longest = LONGEST_WAIT.as_secs();
            Err(format!(
                "asks to wait {asked} seconds, where neats waits at most {longest} seconds"
            ))
        } else if self.0 > MOST_WAITS {
            Err(format!("still does after {MOST_WAITS} waits"))
        } else {
            Ok(wait)
        }
    }
}

/// What `Retry-After` asks for, in whole seconds. It holds a number of them, or a date.
pub fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = |name: HeaderName| Some(headers.get(name)?.to_str().ok()?.trim());
    let date = |name: HeaderName| httpdate::parse_http_date(text(name)?).ok();
    let seconds = match text(RETRY_AFTER)?.parse::<f64>() {
        Ok(seconds) => seconds,
        Err(_) => {
            // The host's own clock comes first, since ours may be wrong.
            let now = date(DATE).unwrap_or_else(SystemTime::now);
            let left = date(RETRY_AFTER)?.duration_since(now);
            left.unwrap_or_default().as_secs_f64()
        }
    };
    Some(Duration::from_secs(seconds.ceil() as u64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_counts_from_the_hosts_clock() {
        let seconds = |value: &'static str| {
            let headers = [
                (DATE, "Sun, 06 Nov 1994 08:49:37 GMT"),
                (RETRY_AFTER, value),
            ];
            let headers = headers.map(|(name, text)| (name, text.parse().unwrap()));
            retry_after(&HeaderMap::from_iter(headers)).map(|wait| wait.as_secs())
        };
        assert_eq!(seconds("Sun, 06 Nov 1994 08:50:07 GMT"), Some(30));
        assert_eq!(seconds("Sun, 06 Nov 1994 08:00:00 GMT"), Some(0));
        assert_eq!(seconds("soon"), None);
    }

    #[test]
    fn waits_double_where_the_host_names_none() {
        let mut waits = Waits::default();
        let seconds = std::iter::from_fn(|| Some(waits.next(None).ok()?.as_secs()));
        assert_eq!(Vec::from_iter(seconds), [1, 2, 4, 8, 16, 32]);
    }
}
