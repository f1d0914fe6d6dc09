//! Where a file was left, for when it is opened again.

use serde::{Deserialize, Serialize};

use crate::search::Query;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Bookmark {
    /// Of the output at the top of the view.
    pub offset: u64,
    pub unwrapped: bool,
    pub find: Option<Query>,
    pub inverted: bool,
}
