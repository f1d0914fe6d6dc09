//! How the selection moves: the links between output, tokens and trees, and the stepper.

use std::collections::VecDeque;
use std::ops::Range;

use super::action::{Go, Granularity};
use super::match_source::source_of;
use super::queries::Queries;
use super::selection::{Selection, Tab};
use crate::deflate::{Alphabet, Block};
use crate::diagnostic::FindingCode;
use crate::document::{Direction, Document, Item, PlacedToken};
use crate::position::{FileBit, StreamBit};
use crate::scan::index::Index;

const MAX_HISTORY: usize = 200;
/// How many blocks with no tokens one step passes over.
const MAX_EMPTY_BLOCKS: usize = 100_000;

/// A move may need data that is still loading. It then waits, and so do the moves behind it.
#[derive(Default)]
pub struct Navigator {
    pub selection: Selection,
    pub tab: Tab,
    history: Vec<Selection>,
    waiting: VecDeque<Go>,
    /// Whether the tree on show has yet to follow the selected token.
    alphabet_is_stale: bool,
}

/// Where a move finds what it needs to know.
pub(super) struct Lookup<'a> {
    pub index: &'a Index,
    pub queries: &'a Queries,
    pub document: &'a Document,
}

impl Navigator {
    pub fn go(&mut self, go: Go) {
        let is_relative = matches!(
            go,
            Go::Source
                | Go::Back
                | Go::StepBit(_)
                | Go::StepToken(_)
                | Go::Symbol(_)
                | Go::Alphabet(_)
        );
        if !is_relative {
            self.waiting.clear();
        }
        self.waiting.push_back(go);
    }

    pub fn can_go_back(&self) -> bool {
        !self.history.is_empty()
    }

    pub fn is_moving(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Starts over, because output that could be selected has been withdrawn.
    pub fn forget_beyond(&mut self, index: &Index) {
        self.history.retain(|earlier| is_in_index(earlier, index));
        if !is_in_index(&self.selection, index) {
            self.selection = Selection {
                moves: self.selection.moves + 1,
                ..Selection::default()
            };
        }
    }

    /// Whether the stepper has read all of the file's last token.
    pub fn is_at_end(&self, index: &Index) -> bool {
        let selection = &self.selection;
        let tokens_read = selection.token.map_or(0, |number| number + 1);
        let last_block_tokens = index.blocks.last().map_or(0, Block::tokens);
        selection.block + 1 >= index.blocks.len()
            && selection.bits_read.is_none()
            && tokens_read >= last_block_tokens
    }

    pub fn token(&self, index: &Index, queries: &Queries) -> Option<PlacedToken> {
        let block = index.blocks.get(self.selection.block)?;
        let (placed, _) = queries.token(block, self.selection.token?)?;
        Some(placed)
    }

    /// The bits of the selected token, once it is loaded, or else of the selected block.
    pub fn selected_bits(&self, index: &Index, queries: &Queries) -> Option<Range<StreamBit>> {
        if self.selection.token.is_some() {
            return Some(Item::Token(self.token(index, queries)?).bits());
        }
        let block = index.blocks.get(self.selection.block)?;
        Some(block.start_bit..block.end_bit())
    }

    /// Makes the moves whose data is there.
    pub fn advance(&mut self, document: &Document, index: &Index, queries: &Queries) {
        let lookup = Lookup {
            index,
            queries,
            document,
        };
        while let Some(go) = self.waiting.pop_front() {
            if self.attempt(&go, &lookup).is_none() {
                self.waiting.push_front(go);
                break;
            }
        }
        if self.alphabet_is_stale
            && let Some(placed) = self.token(index, queries)
        {
            let bits_read = self.selection.bits_read.unwrap_or(1);
            let is_in_distance = placed
                .token
                .coded(Alphabet::LiteralLength)
                .is_some_and(|coded| bits_read > coded.bits());
            self.selection.alphabet = if is_in_distance {
                Alphabet::Distance
            } else {
                Alphabet::LiteralLength
            };
            self.alphabet_is_stale = false;
        }
    }

    /// `None` if the move has to wait, as in the functions that it calls.
    fn attempt(&mut self, go: &Go, lookup: &Lookup) -> Option<()> {
        let index = lookup.index;
        match go {
            Go::Block(position) => self.select_block(index, *position),
            Go::Member(position) => self.select_member(index, *position),
            Go::Token(number) => self.select(index, self.selection.block, Some(*number)),
            Go::Output(range) => self.select_output(range, lookup)?,
            Go::Drag(range) => {
                let moves = self.selection.moves;
                self.select_output(range, lookup)?;
                self.selection.moves = moves;
            }
            Go::Place(offset) => {
                if let Some(block) = index.block_at_output(*offset) {
                    self.select(index, block, None);
                    self.selection.top = Some(*offset);
                }
            }
            Go::Bit(bit) => self.select_bit_or_field(*bit, lookup)?,
            Go::FileBit(bit, granularity) => self.select_file_bit(*bit, *granularity, lookup)?,
            Go::Node(field, link) => self.select_node(field.clone(), *link, index),
            Go::NamedField(field) => self.select_named_field(field, lookup)?,
            Go::Field(field) => {
                self.select_named_field(field, lookup)?;
                self.tab = Tab::Structure;
            }
            Go::Flaw(file_bit) => {
                let tab = self.tab;
                self.select_change(*file_bit, lookup)?;
                self.tab = tab;
            }
            Go::Damage(position) => {
                let tab = self.tab;
                self.select_finding(*position, lookup)?;
                self.tab = tab;
            }
            Go::Finding(position) => self.select_finding(*position, lookup)?,
            Go::Change(file_bit) => self.select_change(*file_bit, lookup)?,
            Go::Alphabet(alphabet) => self.set_alphabet(*alphabet),
            Go::Symbol(symbol) => {
                self.selection.symbol = *symbol;
                self.selection.token = None;
                self.selection.bits_read = None;
                self.selection.output = None;
                self.selection.field = None;
                self.selection.cursor = None;
            }
            Go::Source => {
                if self.selection.token.is_some() {
                    self.go_to_source(self.token(index, lookup.queries)?, index);
                }
            }
            Go::Back => self.go_back(),
            // A token that is partly read is finished first.
            Go::StepToken(Direction::Forward) if self.selection.bits_read.is_some() => {
                self.select(index, self.selection.block, self.selection.token);
            }
            Go::StepToken(direction) => {
                if let Some((block, number)) = self.neighbour(index, *direction) {
                    self.select(index, block, Some(number));
                }
            }
            Go::StepBit(direction) => self.step_bit(lookup, *direction)?,
        }
        Some(())
    }

    pub(super) fn set_alphabet(&mut self, alphabet: Alphabet) {
        self.selection.alphabet = alphabet;
        self.selection.symbol = None;
        self.alphabet_is_stale = false;
    }

    fn select_block(&mut self, index: &Index, position: usize) {
        let symbol = self.selection.symbol;
        self.select(index, position, None);
        // With the tree in view, a symbol is followed from block to block.
        self.selection.symbol = if self.tab == Tab::Tree { symbol } else { None };
    }

    pub(super) fn select_member(&mut self, index: &Index, position: usize) {
        if let Some(member) = index.members.get(position) {
            let first = first_block_from(index, StreamBit::of_byte(member.offset));
            if let Some(block) = index.blocks.get(first)
                && block.start_bit < StreamBit::of_byte(member.end_offset)
            {
                self.select(index, first, None);
            }
        }
        self.selection.member = position;
    }

    fn select_output(&mut self, range: &Range<u64>, lookup: &Lookup) -> Option<()> {
        let index = lookup.index;
        if range.is_empty() || range.end > index.browsable_bytes() {
            return Some(());
        }
        let page = lookup.queries.page(index, range.start)?;
        if let Some(block) = index.block_at_output(range.start)
            && let Some(placed) = page.token_at(range.start)
        {
            self.select(index, block, Some(placed.number));
        } else {
            self.selection.token = None;
            self.selection.field = None;
            self.selection.cursor = None;
            self.selection.moves += 1;
        }
        self.selection.output = Some(range.clone());
        Some(())
    }

    fn select_bit_or_field(&mut self, bit: StreamBit, lookup: &Lookup) -> Option<()> {
        let index = lookup.index;
        let block = index.block_at_bit(bit).map(|block| &index.blocks[block]);
        if block.is_some_and(|block| (block.start_bit..block.end_bit()).contains(&bit)) {
            return self.select_bit(bit, lookup);
        }
        self.select_file_bit(lookup.document.file_bit(bit), Granularity::Field, lookup)
    }

    fn select_change(&mut self, file_bit: FileBit, lookup: &Lookup) -> Option<()> {
        let bit = lookup.document.stream_bit(file_bit);
        self.select_bit(bit, lookup)?;
        self.selection.marked_bit = Some(bit);
        self.selection.cursor = Some((file_bit, Granularity::Field));
        self.tab = Tab::Structure;
        Some(())
    }

    fn go_back(&mut self) {
        if let Some(earlier) = self.history.pop() {
            self.selection = Selection {
                moves: self.selection.moves + 1,
                ..earlier
            };
        }
    }

    pub(super) fn select(&mut self, index: &Index, position: usize, token: Option<u64>) {
        let Some(block) = index.blocks.get(position) else {
            return;
        };
        self.selection = Selection {
            block: position,
            member: index.run_of(block).member as usize,
            token: token.filter(|&number| number < block.tokens()),
            alphabet: self.selection.alphabet,
            moves: self.selection.moves + 1,
            ..Selection::default()
        };
        self.alphabet_is_stale = self.selection.token.is_some();
    }

    fn select_bit(&mut self, bit: StreamBit, Lookup { index, queries, .. }: &Lookup) -> Option<()> {
        let position = index.block_at_bit(bit).unwrap_or(0);
        let token = match index.blocks.get(position) {
            Some(block) if bit >= block.end_bit() => block.tokens().checked_sub(1),
            Some(block) if bit >= block.data_bit() => Some(queries.token_number_at_bit(bit)?),
            _ => None,
        };
        self.select(index, position, token);
        Some(())
    }

    fn select_finding(&mut self, position: usize, lookup: &Lookup) -> Option<()> {
        let index = lookup.index;
        let Some(finding) = index.findings.get(position) else {
            return Some(());
        };
        let bit = lookup.document.stream_bit(finding.file_bit());
        if finding.code == FindingCode::Resumed {
            self.select(index, first_block_from(index, bit), None);
            self.selection.marked_bit = Some(bit);
            return Some(());
        }
        self.select_bit(bit, lookup)?;
        self.selection.marked_bit = Some(bit);
        let members_before = index
            .members
            .partition_point(|member| StreamBit::of_byte(member.offset) < bit);
        self.selection.member = members_before.saturating_sub(1);
        self.selection.cursor = Some((finding.file_bit(), Granularity::Field));
        self.tab = Tab::Structure;
        Some(())
    }

    fn go_to_source(&mut self, placed: PlacedToken, index: &Index) {
        let Some(source) = source_of(&placed, index) else {
            return;
        };
        if self.history.len() == MAX_HISTORY {
            self.history.remove(0);
        }
        self.history.push(self.selection.clone());
        self.waiting.push_front(Go::Output(source));
    }

    /// The block and number of the token next to the selected one. `None` at the ends.
    fn neighbour(&self, index: &Index, direction: Direction) -> Option<(usize, u64)> {
        let here = self.selection.block;
        let blocks = &index.blocks;
        let has_tokens = |position: &usize| blocks[*position].tokens() > 0;
        match (direction, self.selection.token) {
            (Direction::Forward, Some(number)) if number + 1 < blocks[here].tokens() => {
                Some((here, number + 1))
            }
            (Direction::Forward, token) => {
                let first = if token.is_some() { here + 1 } else { here };
                let mut later = (first..blocks.len()).take(MAX_EMPTY_BLOCKS);
                Some((later.find(has_tokens)?, 0))
            }
            (Direction::Backward, Some(number @ 1..)) => Some((here, number - 1)),
            (Direction::Backward, _) => {
                let mut earlier = (0..here.min(blocks.len())).rev().take(MAX_EMPTY_BLOCKS);
                let position = earlier.find(has_tokens)?;
                Some((position, blocks[position].tokens() - 1))
            }
        }
    }

    fn step_bit(&mut self, lookup: &Lookup, direction: Direction) -> Option<()> {
        let index = lookup.index;
        let token_bits = match self.selection.token {
            Some(_) => self.token(index, lookup.queries)?.token.bits(),
            None => 0,
        };
        let read = self.selection.bits_read.unwrap_or(token_bits);
        let next = match direction {
            Direction::Forward => read + 1,
            Direction::Backward => read.saturating_sub(1),
        };
        if (1..=token_bits).contains(&next) {
            // Selecting a token counts all of its bits as read.
            self.select(index, self.selection.block, self.selection.token);
            if next < token_bits {
                self.selection.bits_read = Some(next);
            }
        } else if let Some((block, number)) = self.neighbour(index, direction) {
            self.select(index, block, Some(number));
            if direction == Direction::Forward {
                self.selection.bits_read = Some(1);
            }
        }
        Some(())
    }
}

fn first_block_from(index: &Index, bit: StreamBit) -> usize {
    index.blocks.partition_point(|block| block.start_bit < bit)
}

fn is_in_index(selection: &Selection, index: &Index) -> bool {
    let Some(block) = index.blocks.get(selection.block) else {
        return false;
    };
    let output_end = selection.output.as_ref().map_or(0, |range| range.end);
    selection.token.is_none_or(|number| number < block.tokens())
        && output_end <= index.browsable_bytes()
}
