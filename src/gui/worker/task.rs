//! One piece of work on a thread of its own.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use crate::io::{Error, Job};
use crate::units::printable;

/// A worker thread panicked. It says nothing about the file.
#[derive(Debug, thiserror::Error)]
#[error("Internal error: {0}. Please report this bug.")]
struct WorkerPanic(String);

impl WorkerPanic {
    fn from_payload(payload: &(dyn Any + Send)) -> Self {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or_else(|| payload.downcast_ref::<&str>().copied());
        Self(printable(message.unwrap_or("a worker thread panicked")))
    }
}

/// Dropping it cancels the work and discards the reply.
pub struct Task<T> {
    pub(super) job: Arc<Job>,
    pub(super) started: Instant,
    reply: Receiver<Result<T, Error>>,
}

impl<T: Send + 'static> Task<T> {
    pub fn start(
        context: &egui::Context,
        work: impl FnOnce(&Job) -> Result<T, Error> + Send + 'static,
    ) -> Self {
        let job = Arc::new(Job::default());
        let (sender, reply) = mpsc::channel();
        let own_job = job.clone();
        let context = context.clone();
        std::thread::spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| work(&own_job)))
                .unwrap_or_else(|panic| Err(Error::refused(WorkerPanic::from_payload(&*panic))));
            if sender.send(result).is_ok() {
                context.request_repaint();
            }
        });
        Self {
            job,
            started: Instant::now(),
            reply,
        }
    }

    /// The reply, if it has come. It is given only once.
    pub fn poll(&self) -> Option<Result<T, Error>> {
        self.wait(Duration::ZERO)
    }

    pub(super) fn wait(&self, limit: Duration) -> Option<Result<T, Error>> {
        self.reply.recv_timeout(limit).ok()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.job.cancel();
    }
}
