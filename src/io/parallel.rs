//! The ordered parallel map: tasks run on several threads, and their messages arrive in task order.

use std::sync::mpsc::{self, SyncSender};
use std::sync::{Mutex, PoisonError};

use super::error::Error;

/// Passes one message of a task to the consumer. It fails once the consumer has stopped.
pub type Emit<'a, M> = &'a mut dyn FnMut(M) -> Result<(), Error>;

/// Memory holds at most `max_pending_tasks` times `max_messages_per_task` messages.
#[derive(Clone, Copy, Debug)]
pub struct OrderedMap {
    pub task_count: usize,
    pub thread_count: usize,
    /// How many tasks may have started ahead of the one that is being consumed.
    pub max_pending_tasks: usize,
    pub max_messages_per_task: usize,
}

impl OrderedMap {
    /// Calls `create_worker` once per thread, and a worker once per task index. `consume` runs on
    /// the calling thread. The first error in task order ends the map.
    pub fn run<M: Send, W: FnMut(usize, Emit<M>) -> Result<(), Error>>(
        self,
        create_worker: impl Fn() -> W + Sync,
        mut consume: impl FnMut(usize, M) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let thread_count = self.thread_count.min(self.task_count);
        if thread_count <= 1 {
            let mut worker = create_worker();
            return (0..self.task_count)
                .try_for_each(|index| worker(index, &mut |message| consume(index, message)));
        }
        let (order_sender, channels) = mpsc::sync_channel(self.max_pending_tasks);
        let queue = Mutex::new((0..self.task_count, order_sender));
        // The lock makes the channels arrive in task order.
        let start_task = || {
            let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
            let index = queue.0.next()?;
            let (sender, receiver) = mpsc::sync_channel(self.max_messages_per_task);
            queue.1.send(receiver).ok()?;
            Some((index, sender))
        };
        std::thread::scope(|scope| {
            for _ in 0..thread_count {
                scope.spawn(|| {
                    let mut worker = create_worker();
                    while let Some((index, sender)) = start_task() {
                        run_task(&mut worker, index, &sender);
                    }
                });
            }
            // Leaving this loop drops every receiver, which unblocks and ends the workers.
            for (index, channel) in (0..self.task_count).zip(channels) {
                // A channel that closes early means a panic, which the scope then propagates.
                while let Some(message) = channel.recv().map_err(|_| Error::Cancelled)?? {
                    consume(index, message)?;
                }
            }
            Ok(())
        })
    }
}

/// Sends the task's messages, and then its result with `None` as the end marker.
fn run_task<M>(
    worker: &mut impl FnMut(usize, Emit<M>) -> Result<(), Error>,
    index: usize,
    sender: &SyncSender<Result<Option<M>, Error>>,
) {
    let result = worker(index, &mut |message| {
        sender.send(Ok(Some(message))).map_err(|_| Error::Cancelled)
    });
    // A consumer that has stopped has its own error to report.
    let _ = sender.send(result.map(|()| None));
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;

    fn create_map(task_count: usize) -> OrderedMap {
        OrderedMap {
            task_count,
            thread_count: 2,
            max_pending_tasks: 8,
            max_messages_per_task: 2,
        }
    }

    #[test]
    fn messages_arrive_in_task_order_when_the_first_task_finishes_last() {
        let finished_count = AtomicUsize::new(0);
        let worker = |index, emit: Emit<usize>| {
            while index == 0 && finished_count.load(Relaxed) < 3 {
                std::thread::yield_now();
            }
            emit(finished_count.fetch_add(1, Relaxed))
        };
        let mut ranks = Vec::new();
        let consume = |_, rank| {
            ranks.push(rank);
            Ok(())
        };
        create_map(4).run(|| worker, consume).unwrap();
        assert_eq!(ranks, [3, 0, 1, 2]);
    }

    #[test]
    fn an_error_stops_workers_that_emit_without_end() {
        let worker = |index, emit: Emit<()>| match index {
            0 => Err(Error::Changed),
            _ => std::iter::repeat(()).try_for_each(emit),
        };
        let result = create_map(usize::MAX).run(|| worker, |_, ()| Ok(()));
        assert!(matches!(result, Err(Error::Changed)));
    }
}
