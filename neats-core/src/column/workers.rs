//! Threads that encode pages, and hand them back in order.

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use crate::layout::StreamWriter;
use crate::options::Options;
use crate::values::{Value, write_page};

/// Pages in flight for each thread: one being encoded, and one so that it never waits.
const PAGES_PER_THREAD: usize = 2;

/// A page's values, and where to send its bytes.
type Job<T> = (Vec<T>, SyncSender<Vec<u8>>);

pub(super) struct Workers<T> {
    options: Options,
    // Dropped before `threads`, which is what tells them to stop.
    jobs: Sender<Job<T>>,
    queue: Arc<Mutex<Receiver<Job<T>>>>,
    in_flight: VecDeque<Receiver<Vec<u8>>>,
    threads: Vec<Joined>,
}

impl<T: Value> Workers<T> {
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
    pub fn submit(&mut self, values: &[T]) -> io::Result<Option<Vec<u8>>> {
        if self.threads.len() < self.options.threads {
            let (queue, options) = (Arc::clone(&self.queue), self.options.clone());
            let thread = thread::Builder::new().spawn(move || work(&queue, options))?;
            self.threads.push(Joined(Some(thread)));
        }
        let (reply, result) = sync_channel(1);
        let job = (values.to_vec(), reply);
        self.jobs.send(job).expect("`self` holds the queue open");
        self.in_flight.push_back(result);
        let is_full = self.in_flight.len() / PAGES_PER_THREAD >= self.options.threads;
        Ok(if is_full { self.next_page() } else { None })
    }

    /// Waits for the oldest page in flight.
    pub fn next_page(&mut self) -> Option<Vec<u8>> {
        let result = self.in_flight.pop_front()?;
        Some(result.recv().expect("a thread panicked encoding a page"))
    }
}

fn work<T: Value>(queue: &Mutex<Receiver<Job<T>>>, options: Options) {
    let mut streams = StreamWriter::new(options.streams.clone());
    let next_job = || queue.lock().ok()?.recv().ok();
    while let Some((values, reply)) = next_job() {
        let page = write_page(&values, options.bound(), &mut streams);
        if reply.send(page).is_err() {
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
