//! Which hosts can be reached. One that cannot costs its delay once, however many files it has.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::{Result, anyhow};
use reqwest::Url;
use reqwest::blocking::{Client, Response};
use reqwest::header::RANGE;

use neats_files::input::note;

/// For the name lookup and the handshakes. It outlasts one lost query to a name server, which
/// resolvers repeat after five seconds.
const CONNECT: Duration = Duration::from_secs(7);
/// The same, once one host has run out of that time and none has answered.
const CONNECT_IN_DOUBT: Duration = Duration::from_secs(3);
/// After this the first request to a host is sent again, in case it was lost.
const ASK_AGAIN: Duration = Duration::from_secs(4);
/// By now one of the two must have been answered.
const FIRST_ANSWER: Duration = Duration::from_secs(15);
/// The blocking client applies this to each read of a body, not to the whole download.
const STALL: Duration = Duration::from_secs(30);

/// What came of one request to a host that is still worth trying.
pub type Sent = reqwest::Result<Response>;

#[derive(Default)]
pub struct Hosts {
    /// Each host that was tried: its client, or why it is not tried again.
    tried: HashMap<String, Result<Client, String>>,
    any_timed_out: bool,
    any_answered: bool,
}

impl Hosts {
    /// Asks for `url` from byte `from` on. The outer error means that the host is given up.
    pub fn get(&mut self, url: &Url, from: u64) -> Result<Sent> {
        match self.tried.get(&host_of(url)) {
            Some(Ok(client)) => Ok(send(client, url, from)),
            Some(Err(reason)) => Err(anyhow!("{reason}")),
            None => self
                .first_contact(url, from)
                .map_err(|error| self.unreachable(url, &error)),
        }
    }

    /// Makes this and every later request to the host fail with `reason`.
    pub fn give_up(&mut self, url: &Url, reason: String) -> anyhow::Error {
        self.tried.insert(host_of(url), Err(reason.clone()));
        anyhow!(reason)
    }

    pub fn unreachable(&mut self, url: &Url, error: &anyhow::Error) -> anyhow::Error {
        let reason = format!("{} is unreachable ({})", host_of(url), error.root_cause());
        self.give_up(url, reason)
    }

    fn first_contact(&mut self, url: &Url, from: u64) -> Result<Sent> {
        let in_doubt = self.any_timed_out && !self.any_answered;
        let client = client(url, if in_doubt { CONNECT_IN_DOUBT } else { CONNECT })?;
        let (sender, receiver) = mpsc::channel();
        let ask = || {
            let sender = sender.clone();
            let client = client.clone();
            let url = url.clone();
            thread::spawn(move || sender.send(send(&client, &url, from)).is_ok());
        };
        ask();
        let answer = receiver.recv_timeout(ASK_AGAIN).or_else(|_| {
            note!("{} has not answered yet: trying again", host_of(url));
            ask();
            receiver.recv_timeout(FIRST_ANSWER - ASK_AGAIN)
        });
        let error = match answer {
            Err(_) => anyhow!("no answer in {} seconds", FIRST_ANSWER.as_secs()),
            Ok(Err(error)) if error.is_connect() => {
                self.any_timed_out |= error.is_timeout();
                error.into()
            }
            Ok(sent) => {
                self.any_answered = true;
                self.tried.insert(host_of(url), Ok(client));
                return Ok(sent);
            }
        };
        // Dropping a client waits for its name lookups, and nothing can cut a hung one short.
        thread::spawn(move || drop(client));
        Err(error)
    }
}

fn send(client: &Client, url: &Url, from: u64) -> Sent {
    let request = client.get(url.clone());
    match from {
        0 => request.send(),
        _ => request.header(RANGE, format!("bytes={from}-")).send(),
    }
}

fn client(url: &Url, connect_limit: Duration) -> Result<Client> {
    // The other provider needs more to build than a C compiler on some platforms. Its post-quantum
    // secrecy would add nothing to public files that are verified by checksum.
    #[allow(deprecated)]
    let provider = rustls::crypto::ring::default_provider();
    // An error only says that an earlier call has installed it.
    let _ = provider.install_default();
    let builder = || {
        let builder = Client::builder()
            .user_agent(concat!("neats/", env!("CARGO_PKG_VERSION")))
            .connect_timeout(connect_limit)
            .timeout(STALL);
        match is_loopback(url) {
            true => builder.no_proxy(),
            false => builder,
        }
    };
    match builder().build() {
        // The system has no certificates. A client that trusts nobody still speaks plain HTTP.
        Err(_) if url.scheme() == "http" => Ok(builder().tls_certs_only([]).build()?),
        built => Ok(built?),
    }
}

/// Leaves out any password in the address.
pub fn host_of(url: &Url) -> String {
    url.origin().ascii_serialization()
}

fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}
