//! A scripted HTTP server on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::thread;

/// What a client asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    /// As it was sent, with its escapes.
    pub path: String,
    /// Where the `Range` header starts, or 0.
    pub from: usize,
}

/// Answers each connection on a thread of its own, until the process ends.
pub struct Server {
    /// The address of a folder on it.
    pub url: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Server {
    /// `respond` gets each request and the number of earlier ones.
    pub fn start(respond: impl Fn(&Request, usize) -> Vec<u8> + Send + Sync + 'static) -> Self {
        let (listener, url) = listen();
        let requests = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&requests);
        let respond = Arc::new(respond);
        thread::spawn(move || {
            for (earlier, stream) in listener.incoming().flatten().enumerate() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let range = head
                    .iter()
                    .find_map(|line| line.strip_prefix("range: bytes="));
                let request = Request {
                    path: head[0].split(' ').nth(1).unwrap().to_owned(),
                    from: range.map_or(0, |range| range.trim_end_matches('-').parse().unwrap()),
                };
                log.lock().unwrap().push(request.clone());
                let respond = Arc::clone(&respond);
                // The client may hang up once it has seen enough.
                thread::spawn(move || (&stream).write_all(&respond(&request, earlier)).is_ok());
            }
        });
        Self { url, requests }
    }

    /// All requests so far, in order.
    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }
}

/// A port that takes connections and says nothing, or refuses them once the listener is dropped.
pub fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/files", listener.local_addr().unwrap());
    (listener, url)
}

/// A whole answer. Each line of `headers` ends in CRLF.
pub fn response(status: u16, headers: &str, body: &[u8]) -> Vec<u8> {
    let length = body.len();
    let head = format!("HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {length}\r\n");
    [head.as_bytes(), headers.as_bytes(), b"\r\n", body].concat()
}

/// What a server that supports ranges answers.
pub fn serve(request: &Request, file: &[u8]) -> Vec<u8> {
    let from = request.from;
    let size = file.len();
    if from == 0 {
        return response(200, "", file);
    }
    let range = format!("Content-Range: bytes {from}-{}/{size}\r\n", size - 1);
    response(206, &range, &file[from..])
}
