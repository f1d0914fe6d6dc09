//! Values that are loaded when a view asks for them.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::hash::Hash;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::task::Task;
use crate::document::Document;
use crate::io::{Error, Job};

/// How long one frame may wait for loads in all. Most end within it, and then nothing flickers.
pub const FRAME_WAIT: Duration = Duration::from_millis(3);

/// What all the loaders of one document share.
pub struct Loading {
    pub context: egui::Context,
    document: Arc<Document>,
    caches: Vec<Rc<dyn Cache>>,
    frame: Cell<u64>,
    /// How much longer this frame may wait.
    wait_left: Cell<Duration>,
    first_failure: Cell<Option<Error>>,
    is_waiting: Cell<bool>,
}

impl Loading {
    pub fn new(context: &egui::Context, document: Arc<Document>) -> Self {
        Self {
            context: context.clone(),
            document,
            caches: Vec::new(),
            frame: Cell::default(),
            wait_left: Cell::default(),
            first_failure: Cell::default(),
            is_waiting: Cell::default(),
        }
    }

    /// A new loader, which keeps `capacity` values that are no longer asked for.
    pub fn loader<K: 'static, V: 'static>(&mut self, capacity: usize) -> Rc<Loader<K, V>> {
        let loader = Rc::new(Loader {
            slots: RefCell::default(),
            capacity,
        });
        self.caches.push(loader.clone());
        loader
    }

    pub fn begin_frame(&self, wait_limit: Duration) {
        for cache in &self.caches {
            cache.evict(self.frame.get());
        }
        self.frame.set(self.frame.get() + 1);
        self.wait_left.set(wait_limit);
        self.is_waiting.set(false);
    }

    pub fn clear(&self) {
        for cache in &self.caches {
            cache.clear();
        }
    }

    /// Whether this frame has gone without something that it asked for.
    pub fn is_waiting(&self) -> bool {
        self.is_waiting.get()
    }

    /// The first load that has failed since the last call.
    pub fn take_failure(&self) -> Option<Error> {
        self.first_failure.take()
    }

    fn record_failure(&self, error: Error) {
        let first = self.first_failure.take().unwrap_or(error);
        self.first_failure.set(Some(first));
    }
}

enum Load<V> {
    Running(Task<V>),
    Ready(Rc<V>),
    Failed,
}

struct Slot<V> {
    load: Load<V>,
    /// The frame in which it was last asked for.
    last_used: u64,
}

/// A small cache that fills itself. A load that no view asks for any more is cancelled.
pub struct Loader<K, V> {
    slots: RefCell<HashMap<K, Slot<V>>>,
    capacity: usize,
}

impl<K: Clone + Eq + Hash + Send + 'static, V: Send + 'static> Loader<K, V> {
    pub fn get(
        &self,
        loading: &Loading,
        key: K,
        load: fn(&Document, K, &Job) -> Result<V, Error>,
    ) -> Option<Rc<V>> {
        let mut slots = self.slots.borrow_mut();
        // Only a new load is waited for. An older one has shown itself to be slow.
        let mut wait_limit = Duration::ZERO;
        let slot = slots.entry(key.clone()).or_insert_with(|| {
            wait_limit = loading.wait_left.get();
            let document = loading.document.clone();
            let task = Task::start(&loading.context, move |job| load(&document, key, job));
            Slot {
                load: Load::Running(task),
                last_used: 0,
            }
        });
        slot.last_used = loading.frame.get();
        if let Load::Running(task) = &slot.load {
            let start = Instant::now();
            match task.wait(wait_limit) {
                Some(Ok(value)) => slot.load = Load::Ready(Rc::new(value)),
                Some(Err(error)) => {
                    loading.record_failure(error);
                    slot.load = Load::Failed;
                }
                None => loading.is_waiting.set(true),
            }
            let wait_left = loading.wait_left.get().saturating_sub(start.elapsed());
            loading.wait_left.set(wait_left);
        }
        match &slot.load {
            Load::Ready(value) => Some(value.clone()),
            Load::Running(_) | Load::Failed => None,
        }
    }
}

/// Housekeeping that is the same for loaders of any type.
trait Cache {
    /// Drops what `last_frame` did not ask for: all running loads, and values beyond the capacity.
    fn evict(&self, last_frame: u64);
    fn clear(&self);
}

impl<K, V> Cache for Loader<K, V> {
    fn evict(&self, last_frame: u64) {
        let mut slots = self.slots.borrow_mut();
        let mut uses: Vec<u64> = slots.values().map(|slot| slot.last_used).collect();
        uses.sort_unstable();
        let too_old = uses.iter().rev().nth(self.capacity).copied();
        slots.retain(|_, slot| match slot.load {
            _ if slot.last_used == last_frame => true,
            Load::Running(_) => false,
            Load::Ready(_) | Load::Failed => too_old.is_none_or(|frame| slot.last_used > frame),
        });
    }

    fn clear(&self) {
        self.slots.borrow_mut().clear();
    }
}
