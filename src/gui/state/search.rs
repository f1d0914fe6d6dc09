//! What Find is looking for, and what it has found.

use std::ops::Range;
use std::sync::Arc;

use encoding_rs::Encoding;

use super::selection::Tab;
use crate::document::Direction;
use crate::search::{Context, Hits, Query, SharedHits};

/// One query and its answer.
pub struct Search {
    pub query: Query,
    pub is_inverted: bool,
    pub context: Context,
    /// That of the text when the query was made. A file of an archive may have another.
    pub encoding: &'static Encoding,
    pub hits: Arc<SharedHits>,
    /// Why the hits are not all there are.
    pub failure: Option<String>,
    /// What has been searched, or is being. `None` until the first search starts.
    pub(super) searched: Option<OutputVersion>,
    /// The step that waits for its hit to be found.
    pub(super) step: Option<Step>,
    /// The line whose first hit is selected once it is found. It may also be a later line.
    pub(super) awaited_line: Option<u64>,
    /// The output of the hit that was last gone to.
    pub(super) visited: Option<Range<u64>>,
    /// Where closing the search leads back to.
    pub(super) earlier_tab: Tab,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct OutputVersion {
    pub bytes: u64,
    pub revision: u32,
}

/// A move to the nearest hit that starts at or after `from`, or before it.
pub(super) struct Step {
    pub from: u64,
    pub direction: Direction,
    /// The step is dropped if anything else is selected while it waits.
    pub selected: Option<Range<u64>>,
}

impl Step {
    /// The number of the hit that it leads to, going round the ends, once that is certain.
    pub fn target(&self, hits: &Hits, are_all_found: bool) -> Option<u64> {
        let next = hits.before_offset(self.from);
        let has_next = next < hits.listed();
        let last = hits.listed().checked_sub(1)?;
        match self.direction {
            Direction::Forward if has_next => Some(next),
            Direction::Backward if has_next && next > 0 => Some(next - 1),
            Direction::Forward => are_all_found.then_some(0),
            Direction::Backward => are_all_found.then_some(last),
        }
    }
}

impl Search {
    pub(super) fn new(query: Query, encoding: &'static Encoding, earlier_tab: Tab) -> Self {
        Self {
            query,
            is_inverted: false,
            context: Context::default(),
            encoding,
            hits: Arc::default(),
            failure: None,
            searched: None,
            step: None,
            awaited_line: None,
            visited: None,
            earlier_tab,
        }
    }

    /// The number of the hit that is just this output.
    pub fn hit_number(&self, output: &Range<u64>) -> Option<u64> {
        let hits = self.hits.read();
        let number = hits.before_offset(output.start);
        (hits.get(number)?.output == *output).then_some(number)
    }
}
