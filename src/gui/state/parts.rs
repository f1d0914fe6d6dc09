//! The parts of a file by kind, so that a rare kind is found among a million parts at once.

use crate::format::{Part, PartKind};

pub struct PartsOfKind {
    pub kind: PartKind,
    /// Positions in the index's list of parts, in order. Never empty.
    pub positions: Vec<usize>,
}

impl PartsOfKind {
    /// From the most ordinary kind to the most remarkable. Kinds that do not occur are left out.
    pub fn sort(parts: &[Part]) -> Vec<Self> {
        let mut kinds: Vec<Self> = Vec::new();
        for (position, part) in parts.iter().enumerate() {
            match kinds.iter_mut().find(|known| known.kind == part.kind) {
                Some(known) => known.positions.push(position),
                None => kinds.push(Self {
                    kind: part.kind,
                    positions: vec![position],
                }),
            }
        }
        kinds.sort_by_key(|of_kind| rank(of_kind.kind));
        kinds
    }
}

fn rank(kind: PartKind) -> u8 {
    match kind {
        PartKind::Members => 0,
        PartKind::Structure => 1,
        PartKind::Padding => 2,
        PartKind::Launcher => 3,
        PartKind::Foreign => 4,
    }
}
