use std::time::{Duration, Instant, SystemTime};

use testkit::server::{Server, listen, response, serve};

use super::super::Extent;
use super::super::sources::files_under;
use super::*;

const FILE: &[u8] = b"1.5\n2.5\n\"\"\n-3\n4.25\n";
const VALUES: [i64; 4] = [15, 25, -30, 42];

fn catalogue(url: &str) -> String {
    dataset_toml("A", "a", &VALUES) + &source_toml("a", url, &[("a b.csv", FILE)])
}

/// Two datasets on one host.
fn pair(url: &str) -> String {
    catalogue(url) + &dataset_toml("B", "b", &[70]) + &source_toml("b", url, &[("b.csv", b"7")])
}

fn fetch(server: &Server) -> Vec<Vec<i64>> {
    loaded(&Site::new().args(&catalogue(&server.url)).resolve().unwrap())
}

fn starts(server: &Server) -> Vec<usize> {
    server
        .requests()
        .iter()
        .map(|request| request.from)
        .collect()
}

fn cut(mut response: Vec<u8>, bytes: usize) -> Vec<u8> {
    response.truncate(response.len() - bytes);
    response
}

#[test]
fn a_download_follows_redirects_and_is_cached() {
    let server = Server::start(|request, _| match request.path.as_str() {
        "/files/a%20b.csv" => response(302, "Location: /moved\r\n", b""),
        "/moved" => serve(request, FILE),
        _ => response(404, "", b""),
    });
    let site = Site::new();
    for _ in 0..2 {
        let resolved = site.args(&catalogue(&server.url)).resolve().unwrap();
        assert_eq!(loaded(&resolved), [VALUES]);
        assert_eq!(resolved.datasets[0].info.dropped, 1);
    }
    assert_eq!(server.requests().len(), 2);
}

#[test]
fn a_cut_download_resumes_for_as_long_as_it_advances() {
    let server = Server::start(|request, _| {
        cut(
            serve(request, FILE),
            FILE.len().saturating_sub(request.from + 3),
        )
    });
    assert_eq!(fetch(&server), [VALUES]);
    assert_eq!(starts(&server), [0, 3, 6, 9, 12, 15, 18]);
}

#[test]
fn a_server_that_ignores_or_refuses_ranges_starts_over() {
    for refuses in [false, true] {
        let server = Server::start(move |_, earlier| match earlier {
            0 => cut(response(200, "", FILE), 5),
            1 if refuses => response(416, "", b""),
            _ => response(200, "", FILE),
        });
        assert_eq!(fetch(&server), [VALUES]);
    }
}

#[test]
fn server_errors_and_hang_ups_are_retried() {
    let server = Server::start(|request, earlier| match earlier {
        0 => Vec::new(),
        1 => response(503, "", b""),
        _ => serve(request, FILE),
    });
    assert_eq!(fetch(&server), [VALUES]);
}

#[test]
fn a_later_run_resumes_and_recovers_from_a_damaged_part() {
    for (start, later) in [(&FILE[..6], &[6][..]), (b"999999", &[6, 0])] {
        let server = Server::start(move |request, earlier| match earlier {
            0 => cut(
                response(200, "", &[start, &FILE[6..]].concat()),
                FILE.len() - 6,
            ),
            1 => response(403, "", b""),
            _ => serve(request, FILE),
        });
        let site = Site::new();
        let args = site.args(&catalogue(&server.url));
        assert_unavailable(&args.resolve().unwrap(), "A", "403");
        assert_eq!(loaded(&args.resolve().unwrap()), [VALUES]);
        assert_eq!(&starts(&server)[2..], later);
    }
}

#[test]
fn a_missing_file_costs_its_own_dataset_only() {
    let server = Server::start(|request, _| match request.path.as_str() {
        "/files/b.csv" => serve(request, b"7"),
        _ => response(404, "", b""),
    });
    let site = Site::new();
    let mut args = site.args(&pair(&server.url));
    let resolved = args.resolve().unwrap();
    assert_unavailable(&resolved, "A", "404");
    assert_eq!(resolved.datasets[0].load().unwrap(), [70]);
    assert_eq!(server.requests().len(), 2);
    args.datasets = vec!["a".into(), "B".into()];
    assert!(args.resolve().unwrap_err().to_string().contains("names A,"));
}

#[test]
fn wrong_contents_never_enter_the_cache() {
    let endless = [b"HTTP/1.1 200 X\r\n\r\n", FILE, FILE].concat();
    let cases = [
        (response(200, "", &[b'1'; FILE.len()]), "checksum"),
        (response(200, "", b"<html>"), "size"),
        (endless, "size"),
        (response(302, "Location: /loop\r\n", b""), "redirects"),
    ];
    for (answer, reason) in cases {
        let server = Server::start(move |_, _| answer.clone());
        let site = Site::new();
        assert_unavailable(
            &site.args(&catalogue(&server.url)).resolve().unwrap(),
            "A",
            reason,
        );
        for file in files_under(&site.path("cache"), usize::MAX) {
            assert_eq!(fs::read(file).unwrap(), b"");
        }
    }
}

#[test]
fn a_mirror_url_comes_before_the_origin() {
    let mirror = Server::start(|request, _| match request.path.as_str() {
        "/files/b.csv" => serve(request, b"7"),
        _ => response(404, "", b""),
    });
    let origin = Server::start(|request, _| serve(request, FILE));
    let site = Site::new();
    let mut args = site.args(&pair(&origin.url));
    args.mirror = Some(mirror.url.clone());

    args.offline = true;
    assert_unavailable(&args.resolve().unwrap(), "B", "--offline");
    assert_eq!((mirror.requests().len(), origin.requests().len()), (0, 0));

    args.offline = false;
    assert_eq!(loaded(&args.resolve().unwrap()), [&VALUES[..], &[70]]);
    assert_eq!((mirror.requests().len(), origin.requests().len()), (2, 1));
}

#[test]
fn no_network_is_found_out_once_and_gives_synthetic_series() {
    let (_silent, silent_url) = listen();
    let (_, closed_url) = listen();
    // A handshake that gets no reply stands in for a network that drops every packet.
    for url in [closed_url, silent_url.replace("http:", "https:")] {
        let site = Site::new();
        let start = Instant::now();
        let resolved = selection(site.args(&pair(&url)))
            .resolve_or_synthetic()
            .unwrap();
        assert!(start.elapsed() < Duration::from_secs(13));
        assert_unavailable(&resolved, "A", "unreachable");
        assert_unavailable(&resolved, "B", "unreachable");
        assert_eq!(resolved.tier, Some(Tier::Synthetic));
        assert_eq!(resolved.datasets[0].info.extent, Extent::Synthetic);
    }
}

#[test]
fn a_slow_or_lost_first_answer_does_not_cost_the_host() {
    let delays: [fn(usize) -> u64; 2] = [
        |earlier| if earlier < 2 { 5 } else { 0 },
        |earlier| if earlier == 0 { 60 } else { 0 },
    ];
    std::thread::scope(|scope| {
        for delay in delays {
            scope.spawn(move || {
                let server = Server::start(move |request, earlier| {
                    std::thread::sleep(Duration::from_secs(delay(earlier)));
                    let is_b = request.path.ends_with("/b.csv");
                    serve(request, if is_b { b"7" } else { FILE })
                });
                let site = Site::new();
                let resolved = site.args(&pair(&server.url)).resolve().unwrap();
                assert_eq!(loaded(&resolved), [&VALUES[..], &[70]]);
            });
        }
    });
}

#[test]
fn a_host_that_never_answers_is_asked_twice_for_all_its_files() {
    let server = Server::start(|_, _| {
        std::thread::sleep(Duration::from_secs(60));
        Vec::new()
    });
    let site = Site::new();
    let resolved = site.args(&pair(&server.url)).resolve().unwrap();
    assert_unavailable(&resolved, "B", "no answer in 15 seconds");
    assert_eq!(server.requests().len(), 2);
}

#[test]
fn a_request_to_wait_is_obeyed_in_seconds_and_as_a_date() {
    for (status, as_date) in [(429, false), (429, true), (503, false)] {
        let until = SystemTime::now() + Duration::from_secs(2);
        let wait = match as_date {
            // A date has whole seconds only.
            true => httpdate::fmt_http_date(until + Duration::from_secs(1)),
            false => "2".into(),
        };
        let server = Server::start(move |request, _| match SystemTime::now() < until {
            true => response(status, &format!("Retry-After: {wait}\r\n"), b""),
            false => serve(request, FILE),
        });
        assert_eq!(fetch(&server), [VALUES]);
        assert!(server.requests().len() <= 2);
    }
}

#[test]
fn a_host_that_asks_for_too_long_or_too_often_is_left_alone() {
    for (wait, requests, reason) in [
        ("3600", 1, "3600 seconds"),
        ("99999999999999999999999", 1, "120 seconds"),
        ("0", 7, "6 waits"),
    ] {
        let server =
            Server::start(move |_, _| response(429, &format!("Retry-After: {wait}\r\n"), b""));
        let site = Site::new();
        let resolved = site.args(&pair(&server.url)).resolve().unwrap();
        assert_unavailable(&resolved, "A", reason);
        assert_unavailable(&resolved, "B", reason);
        assert_eq!(server.requests().len(), requests);
    }
}

#[test]
fn runs_that_share_a_cache_download_once() {
    let server = Server::start(|request, _| {
        std::thread::sleep(Duration::from_millis(100));
        serve(request, FILE)
    });
    let site = Site::new();
    let args = site.args(&catalogue(&server.url));
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| assert_eq!(loaded(&args.resolve().unwrap()), [VALUES]));
        }
    });
    assert_eq!(server.requests().len(), 1);
}
