//! The table of the entries that differ, for the window and the command alike.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::table::Column::{self, Left, Right};
use crate::archive::{format_package, get_package};
use crate::diff::{Aspect, Aspects, Change, Changes, Comparison, detail};
use crate::units::grouped;

pub const COLUMNS: [Column; 5] = [
    Right("Change"),
    Right("First"),
    Right("Second"),
    Left("Entry"),
    Left("What differs"),
];

pub type Cells = [String; COLUMNS.len()];

/// `+1,200`, `−3` or `0`.
pub fn signed(number: i64) -> String {
    let sign = match number {
        ..0 => "−",
        0 => "",
        1.. => "+",
    };
    format!("{sign}{}", grouped(number.unsigned_abs()))
}

pub fn cells(changes: &Changes, change: &Change) -> Cells {
    let entries = changes.entries(change);
    let mut aspects = Vec::new();
    for aspect in change.aspects.iter() {
        let detailed = match entries {
            [Some(first), Some(second)] => detail(aspect, [first, second]),
            _ => None,
        };
        aspects.push(detailed.unwrap_or_else(|| aspect.name().to_owned()));
    }
    let [first, second] =
        entries.map(|entry| entry.map_or(String::new(), |it| grouped(it.packed_bytes())));
    [
        signed(change.growth_bytes),
        first,
        second,
        changes.name(change),
        aspects.join(", "),
    ]
}

/// What the changes in one row of the summary have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
enum GroupKey {
    Package(String),
    /// The fields that differ, where the content does not.
    Metadata(Aspects),
}

/// One row of the summary: a change, those of one package, or those in the same metadata fields.
pub struct ChangeGroup<'a> {
    key: Option<GroupKey>,
    pub members: Vec<&'a Change>,
}

/// Returns the groups with a content change first, each kind in descending order of cost. Without
/// `is_summary`, each change is a group.
pub fn group_changes(changes: &Changes, is_summary: bool) -> Vec<ChangeGroup<'_>> {
    let mut groups = Vec::new();
    let mut group_indexes = HashMap::new();
    for change in &changes.changes {
        let name = changes.entry(change).name();
        let key = match get_package(&name).filter(|_| changes.are_of_bundles()) {
            _ if !is_summary => None,
            Some(package) => Some(GroupKey::Package(package.to_owned())),
            None => (!change.affects_content()).then_some(GroupKey::Metadata(change.aspects)),
        };
        let index = match key.clone() {
            Some(key) => *group_indexes.entry(key).or_insert(groups.len()),
            None => groups.len(),
        };
        if index == groups.len() {
            let members = Vec::new();
            groups.push(ChangeGroup { key, members });
        }
        groups[index].members.push(change);
    }
    groups.sort_by_cached_key(|it| Reverse((it.affects_content(), it.sum_growth().unsigned_abs())));
    groups
}

impl ChangeGroup<'_> {
    pub fn affects_content(&self) -> bool {
        self.members.iter().any(|change| change.affects_content())
    }

    fn sum_growth(&self) -> i64 {
        self.members.iter().map(|change| change.growth_bytes).sum()
    }

    pub fn format_cells(&self, changes: &Changes) -> Cells {
        let count = self.members.len();
        let label = match &self.key {
            Some(GroupKey::Package(package)) => format_package(package, count),
            Some(GroupKey::Metadata(_)) if count > 1 => {
                format!("({} entries)", grouped(count as u64))
            }
            _ => return cells(changes, self.members[0]),
        };
        let [first, second] = [0, 1].map(|side| {
            let sizes = self.members.iter().map(|it| changes.packed_bytes(it)[side]);
            grouped(sizes.sum())
        });
        let mut aspects = Aspect::ALL.to_vec();
        aspects.retain(|&aspect| self.members.iter().any(|it| it.aspects.has(aspect)));
        let names: Vec<_> = aspects.into_iter().map(Aspect::name).collect();
        [
            signed(self.sum_growth()),
            first,
            second,
            label,
            names.join(", "),
        ]
    }
}

/// The row that makes the table add up to the headline. `None` if it does so already.
pub fn remainder(comparison: &Comparison) -> Option<Cells> {
    let [first, second] = comparison.sizes?;
    let changes = comparison.changes.as_ref()?;
    let growth_bytes = second as i64 - first as i64 - changes.growth_bytes;
    if growth_bytes == 0 {
        return None;
    }
    let what = if changes.are_of_bundles() {
        "other sources, and headers"
    } else {
        "other entries, and the archive structure"
    };
    Some([
        signed(growth_bytes),
        String::new(),
        String::new(),
        "(unchanged)".to_owned(),
        what.to_owned(),
    ])
}
