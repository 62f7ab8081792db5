//! Threads that encode pages, and hand them back in order.

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use crate::layout::StreamWriter;
use crate::options::Options;

/// Pages in flight for each thread: one being encoded, and one so that it never waits.
const PAGES_PER_THREAD: usize = 2;

type Encode<P> = Box<dyn FnOnce(&mut StreamWriter) -> P + Send>;
/// How to encode a page, and where to send the result.
type Job<P> = (Encode<P>, SyncSender<P>);

/// `P` is an encoded page.
pub(crate) struct Workers<P> {
    options: Options,
    // Dropped before `threads`, which is what tells them to stop.
    jobs: Sender<Job<P>>,
    queue: Arc<Mutex<Receiver<Job<P>>>>,
    in_flight: VecDeque<Receiver<P>>,
    threads: Vec<Joined>,
}

impl<P: Send + 'static> Workers<P> {
    /// Threads start as pages arrive for them.
    pub fn new(options: &Options) -> Self {
        let (jobs, queue) = channel();
        Self {
            options: options.clone(),
            jobs,
            queue: Arc::new(Mutex::new(queue)),
            in_flight: VecDeque::new(),
            threads: Vec::new(),
        }
    }

    /// Queues a page. If enough are in flight, waits for the oldest and returns it.
    pub fn submit(&mut self, encode: Encode<P>) -> io::Result<Option<P>> {
        if self.threads.len() < self.options.threads {
            let queue = Arc::clone(&self.queue);
            let options = self.options.clone();
            let thread = thread::Builder::new().spawn(move || work(&queue, options))?;
            self.threads.push(Joined(Some(thread)));
        }
        let (reply, result) = sync_channel(1);
        self.jobs
            .send((encode, reply))
            .expect("`self` holds the queue open");
        self.in_flight.push_back(result);
        let is_full = self.in_flight.len() / PAGES_PER_THREAD >= self.options.threads;
        Ok(if is_full { self.next_page() } else { None })
    }

    /// Waits for the oldest page in flight.
    pub fn next_page(&mut self) -> Option<P> {
        let result = self.in_flight.pop_front()?;
        Some(result.recv().expect("a thread panicked encoding a page"))
    }
}

fn work<P>(queue: &Mutex<Receiver<Job<P>>>, options: Options) {
    let mut streams = StreamWriter::new(options.streams.clone());
    let next_job = || queue.lock().ok()?.recv().ok();
    while let Some((encode, reply)) = next_job() {
        if reply.send(encode(&mut streams)).is_err() {
            return;
        }
    }
}

/// A thread that does not outlive its writer.
struct Joined(Option<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        // A panic has been passed on by `next_page`, unless its page was no longer wanted.
        let _ = self.0.take().map(JoinHandle::join);
    }
}
