//! The registry of running jobs: one place to start, list, cancel and hear from them.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use super::task::Task;
use crate::io::{Error, Job};

/// Names a job. Where several are running, the least is the one that the status bar shows.
pub trait JobKind: Copy + Ord {
    type Reply: Send + 'static;

    /// Whether the status bar shows it, with a button to cancel it.
    fn shows_progress(self) -> bool;
}

#[derive(Clone, Copy)]
pub struct Progress<'a> {
    pub job: &'a Job,
    pub started: Instant,
}

/// At most one job of each kind. Dropping the registry cancels them all.
pub struct Jobs<K: JobKind> {
    context: egui::Context,
    running: BTreeMap<K, Task<K::Reply>>,
    /// The kinds whose last job ended with an error.
    failed: BTreeSet<K>,
}

impl<K: JobKind> Jobs<K> {
    pub fn new(context: &egui::Context) -> Self {
        Self {
            context: context.clone(),
            running: BTreeMap::new(),
            failed: BTreeSet::new(),
        }
    }

    /// Takes the place of any running job of that kind.
    pub fn start(
        &mut self,
        kind: K,
        work: impl FnOnce(&Job) -> Result<K::Reply, Error> + Send + 'static,
    ) {
        self.failed.remove(&kind);
        self.running.insert(kind, Task::start(&self.context, work));
    }

    /// Cancels a job, and gives no reply for it.
    pub fn discard(&mut self, kind: K) {
        self.running.remove(&kind);
        self.failed.remove(&kind);
    }

    /// Whether a job of `kind` may start without a request from the user. After a failure it may
    /// not, until [`Self::start`] or [`Self::discard`] is called.
    pub fn can_auto_start(&self, kind: K) -> bool {
        !self.is_running(kind) && !self.failed.contains(&kind)
    }

    pub fn is_running(&self, kind: K) -> bool {
        self.running.contains_key(&kind)
    }

    pub fn running(&self) -> impl Iterator<Item = K> {
        self.running.keys().copied()
    }

    pub fn progress(&self) -> Option<Progress<'_>> {
        let (_, task) = self
            .running
            .iter()
            .find(|(kind, _)| kind.shows_progress())?;
        Some(Progress {
            job: &task.job,
            started: task.started,
        })
    }

    /// Removes one job that has ended, and returns its result.
    pub fn next_reply(&mut self) -> Option<(K, Result<K::Reply, Error>)> {
        let mut tasks = self.running.iter();
        let (kind, reply) = tasks.find_map(|(&kind, task)| Some((kind, task.poll()?)))?;
        self.running.remove(&kind);
        if reply.is_err() {
            self.failed.insert(kind);
        }
        Some((kind, reply))
    }
}
