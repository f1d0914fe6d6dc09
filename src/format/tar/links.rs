//! Finding a hard link to nothing, without keeping any name.

use std::collections::HashSet;

use super::pax::name_hash;

/// At 4 bytes each, and as much again once a hard link has come. Later links go unchecked.
const MAX_NAMES: usize = 4_000_000;

/// The parts of a name, without those that say nothing.
pub fn name_parts(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    name.split(|&byte| byte == b'/')
        .filter(|part| !matches!(*part, b"" | b"."))
}

/// The hashes of the names so far. Two names that share one can only hide a fault.
#[derive(Debug, Default)]
pub struct Names {
    /// Most archives have no hard link, so the hashes wait here until one comes.
    recent: Vec<u32>,
    earlier: HashSet<u32>,
    count: usize,
}

fn hash(name: &[u8]) -> u32 {
    name_parts(name).fold(0, |hash, part| hash.rotate_left(5) ^ name_hash(part))
}

impl Names {
    pub fn add(&mut self, name: &[u8]) {
        self.count += 1;
        if self.count <= MAX_NAMES {
            self.recent.push(hash(name));
        }
    }

    pub fn surely_lack(&mut self, name: &[u8]) -> bool {
        self.earlier.extend(self.recent.drain(..));
        self.count <= MAX_NAMES && !self.earlier.contains(&hash(name))
    }
}
