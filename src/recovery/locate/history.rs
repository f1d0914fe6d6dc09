//! The recent output, and the habits that the next token would break in it.

use crate::deflate::WINDOW_BYTES;

/// A byte, or from 256 on a variable that stands for one byte of an unknown window.
type Cell = u16;

const FIRST_VARIABLE: Cell = 256;
/// Equal to no byte and no variable.
const NO_CELL: Cell = Cell::MAX;
/// Some encoders end a match a little short of 258 bytes, so that what remains can be a match too.
const LONGEST_JUDGED_BYTES: usize = 250;
const HASH_BITS: u32 = 15;
/// The shortest match.
const HASHED_CELLS: usize = 3;
/// A longer search for a nearer copy would notice little more.
const MOST_CANDIDATES: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Habit {
    LongestMatch,
    NearestCopy,
    NoRunOfOnes,
}

/// For each position, the last one before it whose first cells have the same hash. 0 is none.
#[derive(Clone)]
struct Chains {
    heads: Vec<u32>,
    earlier: Vec<u32>,
}

#[derive(Clone)]
pub struct History {
    cells: Vec<Cell>,
    /// The output that came before `cells`.
    dropped_bytes: u64,
    /// The cell that would have made the last token, a match, longer.
    continuation: Cell,
    /// Only while nearer copies are looked for, which takes several times as long.
    chains: Option<Chains>,
}

/// A state to go back to. It lasts until [`History::compact`].
#[derive(Clone, Copy)]
pub struct Mark {
    cells: usize,
    chained: usize,
    continuation: Cell,
}

fn hash(cells: &[Cell], position: usize) -> usize {
    /// 2⁶⁴ over the golden ratio, which spreads neighbouring values widely.
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    let first = &cells[position..position + HASHED_CELLS];
    let joined = u64::from(first[0]) | u64::from(first[1]) << 16 | u64::from(first[2]) << 32;
    (joined.wrapping_mul(MULTIPLIER) >> (u64::BITS - HASH_BITS)) as usize
}

impl History {
    /// At the start of a member.
    pub fn empty() -> Self {
        Self {
            cells: Vec::new(),
            dropped_bytes: 0,
            continuation: NO_CELL,
            chains: None,
        }
    }

    /// After a window of which nothing is known.
    pub fn unknown() -> Self {
        Self {
            cells: (FIRST_VARIABLE..).take(WINDOW_BYTES).collect(),
            ..Self::empty()
        }
    }

    /// The output so far, with the window that it began with.
    pub fn bytes(&self) -> u64 {
        self.dropped_bytes + self.cells.len() as u64
    }

    /// Turns the test of [`Habit::NearestCopy`] on or off. It ends all marks.
    pub fn judge_nearness(&mut self, is_judged: bool) {
        self.chains = is_judged.then(|| Chains {
            heads: vec![0; 1 << HASH_BITS],
            earlier: Vec::new(),
        });
        self.chain_up_to(self.cells.len().saturating_sub(HASHED_CELLS));
    }

    pub fn judges_nearness(&self) -> bool {
        self.chains.is_some()
    }

    /// Keeps only the window.
    pub fn compact(&mut self) {
        let dropped = self.cells.len().saturating_sub(WINDOW_BYTES);
        self.cells.drain(..dropped);
        self.dropped_bytes += dropped as u64;
        self.judge_nearness(self.judges_nearness());
    }

    pub fn mark(&self) -> Mark {
        Mark {
            cells: self.cells.len(),
            chained: self
                .chains
                .as_ref()
                .map_or(0, |chains| chains.earlier.len()),
            continuation: self.continuation,
        }
    }

    pub fn rewind(&mut self, mark: Mark) {
        if let Some(chains) = &mut self.chains {
            for position in (mark.chained..chains.earlier.len()).rev() {
                chains.heads[hash(&self.cells, position)] = chains.earlier[position];
            }
            chains.earlier.truncate(mark.chained);
        }
        self.cells.truncate(mark.cells);
        self.continuation = mark.continuation;
    }

    /// An encoder may end a block, and so its last match, wherever it likes.
    pub fn end_block(&mut self) {
        self.continuation = NO_CELL;
    }

    pub fn stored(&mut self, bytes: &[u8]) {
        self.cells
            .extend(bytes.iter().map(|&byte| Cell::from(byte)));
    }

    #[inline]
    pub fn literal(&mut self, byte: u8) -> Option<Habit> {
        let goes_on = Cell::from(byte) == self.continuation;
        self.cells.push(byte.into());
        self.continuation = NO_CELL;
        goes_on.then_some(Habit::LongestMatch)
    }

    #[inline]
    pub fn reaches(&self, distance: usize) -> bool {
        (1..=self.cells.len()).contains(&distance)
    }

    /// Carries out a match whose source [`Self::reaches`].
    #[inline]
    pub fn copy(&mut self, length: usize, distance: usize) -> Option<Habit> {
        let start = self.cells.len();
        let source = start - distance;
        let goes_on = self.cells[source] == self.continuation;
        // A match that overlaps itself repeats its first cells, twice as many each time.
        while self.cells.len() < start + length {
            let count = (start + length - self.cells.len()).min(self.cells.len() - source);
            self.cells.extend_from_within(source..source + count);
        }
        self.continuation = if length <= LONGEST_JUDGED_BYTES {
            self.cells[source + length]
        } else {
            NO_CELL
        };
        if goes_on {
            Some(Habit::LongestMatch)
        } else if self.chains.is_some() && self.has_nearer_copy(start, source) {
            Some(Habit::NearestCopy)
        } else {
            None
        }
    }

    fn chain_up_to(&mut self, end: usize) {
        let Some(chains) = &mut self.chains else {
            return;
        };
        for position in chains.earlier.len()..end {
            let head = &mut chains.heads[hash(&self.cells, position)];
            chains.earlier.push(*head);
            *head = position as u32;
        }
    }

    /// Whether the cells from `start` on also stand somewhere between there and `source`.
    fn has_nearer_copy(&mut self, start: usize, source: usize) -> bool {
        self.chain_up_to(start);
        let Some(chains) = &self.chains else {
            return false;
        };
        let copied = &self.cells[start..];
        let last = copied.len() - 1;
        let mut candidate = chains.heads[hash(&self.cells, start)] as usize;
        for _ in 0..MOST_CANDIDATES {
            if candidate <= source {
                break;
            }
            let cells = &self.cells[candidate..=candidate + last];
            if cells[last] == copied[last] && cells == copied {
                return true;
            }
            candidate = chains.earlier[candidate] as usize;
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(text: &[u8]) -> History {
        let mut history = History::empty();
        history.stored(text);
        history.judge_nearness(true);
        history
    }

    #[test]
    fn a_match_that_could_have_gone_on_breaks_a_habit() {
        for (next, broken) in [(b'a', Some(Habit::LongestMatch)), (b'o', None)] {
            let mut history = after(b"the cat sat");
            assert_eq!(history.copy(5, 11), None);
            assert_eq!(history.literal(next), broken);
        }
    }

    #[test]
    fn the_end_of_a_block_may_cut_a_match() {
        let mut history = after(b"the cat sat");
        history.copy(5, 11);
        history.end_block();
        assert_eq!(history.literal(b'a'), None);
    }

    #[test]
    fn a_match_that_passes_over_a_nearer_copy_breaks_a_habit() {
        let mut history = after(b"cats, a cat; ");
        let mark = history.mark();
        assert_eq!(history.copy(3, 13), Some(Habit::NearestCopy));
        for (length, distance) in [(3, 5), (4, 13)] {
            history.rewind(mark);
            assert_eq!(history.copy(length, distance), None);
        }
    }

    #[test]
    fn variables_are_equal_only_to_their_own_copies() {
        for (distance, broken) in [(100, Some(Habit::LongestMatch)), (101, None)] {
            let mut history = History::unknown();
            history.copy(4, 100);
            assert_eq!(history.copy(4, distance), broken);
        }
    }
}
