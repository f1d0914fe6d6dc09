//! Loads the field tree off the UI thread.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::queries::Queries;
use crate::gui::worker::{Loader, Loading};
use crate::report::structure::{BitClass, Branch, FieldTree, NodeList};
use crate::scan::index::Index;

type ClassLoader = Loader<(TreeHandle, Range<u64>), Vec<BitClass>>;

/// During a scan, the tree is rebuilt at most this often.
const REBUILD_INTERVAL: Duration = Duration::from_secs(1);

/// A tree as a cache key. Two handles are equal if they share one tree.
#[derive(Clone, Default)]
pub struct TreeHandle(Arc<FieldTree>);

impl PartialEq for TreeHandle {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for TreeHandle {}

impl Hash for TreeHandle {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

pub(super) struct TreeLoaders {
    tree: TreeHandle,
    /// The state of the index when `tree` was created: `finished`, the revision, the block count
    /// and the output size.
    index_state: (bool, u32, u64, u64),
    created_at: Instant,
    /// Whether the last frame was waiting for a list. A new tree would restart that load.
    is_loading: Cell<bool>,
    lists: Rc<Loader<(TreeHandle, Branch), NodeList>>,
    classes: Rc<ClassLoader>,
}

impl TreeLoaders {
    pub fn new(loading: &mut Loading) -> Self {
        Self {
            tree: TreeHandle::default(),
            index_state: Default::default(),
            created_at: Instant::now(),
            is_loading: Cell::default(),
            lists: loading.loader(32),
            classes: loading.loader(16),
        }
    }

    /// Starts a new tree if `index` has changed.
    pub fn update(&mut self, index: &Index, is_scanning: bool) {
        let state = (
            index.finished,
            index.revision,
            index.block_count,
            index.output_bytes,
        );
        let is_idle = !self.is_loading.take();
        let is_due = !is_scanning || is_idle && self.created_at.elapsed() >= REBUILD_INTERVAL;
        if state != self.index_state && is_due {
            (self.tree, self.index_state, self.created_at) =
                (TreeHandle::default(), state, Instant::now());
        }
    }
}

impl Queries {
    pub fn get_field_tree(&self) -> &TreeHandle {
        &self.field_tree.tree
    }

    pub fn get_children(&self, branch: &Branch) -> Option<NodeList> {
        let key = (self.field_tree.tree.clone(), branch.clone());
        let nodes =
            self.field_tree
                .lists
                .get(&self.loading, key, |document, (tree, branch), job| {
                    tree.0.load_children(document, &branch, job)
                });
        if nodes.is_none() && self.is_waiting() {
            self.field_tree.is_loading.set(true);
        }
        nodes.as_deref().cloned()
    }

    /// The class of each bit of `bytes` of the file.
    pub fn get_bit_classes(&self, bytes: Range<u64>) -> Option<Rc<Vec<BitClass>>> {
        let key = (self.field_tree.tree.clone(), bytes);
        self.field_tree
            .classes
            .get(&self.loading, key, |document, (tree, bytes), job| {
                tree.0.classify_bits(document, bytes, job)
            })
    }

    /// Whether a request of this frame is still loading.
    pub fn is_waiting(&self) -> bool {
        self.loading.is_waiting()
    }
}
