//! How long a host that limits its clients asks them to wait.

use std::time::{Duration, SystemTime};

use reqwest::header::{DATE, HeaderMap, HeaderName, RETRY_AFTER};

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
}
