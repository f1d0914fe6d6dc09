//! What editing some bits of a file does to its tokens, its output and its status.

use std::ops::Range;

use crate::deflate::{Block, Coding, Token};
use crate::diagnostic::Severity;
use crate::diff::choice;
use crate::document::{Cursor, Document};
use crate::io::{Error, Job, Reader, checked};
use crate::position::{FileBit, StreamBit};
use crate::units::{counted, grouped};

/// The largest match distance, that of Deflate64. A change cannot propagate over a longer range of
/// unchanged output.
const MAX_DISTANCE: u64 = 64 << 10;
/// Further changed bytes are counted, but not marked.
const MAX_CHANGED_RANGES: usize = 1 << 20;

#[derive(Debug, Default)]
pub struct EditEffect {
    /// Tokens of the edited file that the original does not have at the same bit.
    differing_tokens: u64,
    /// Tokens of the original that the edited file does not have at the same bit.
    missing_tokens: u64,
    /// Where the tokens are the original's again, if that is directly after the last that differs.
    resynchronized_at: Option<FileBit>,
    changed_bytes: u64,
    /// In the edited file's output, in order.
    changed_output: Vec<Range<u64>>,
    /// The edited output's size less the original's.
    size_change: i64,
    /// The title of the edited file's main diagnostic, or its status.
    status: &'static str,
}

/// From `offset` on, the edited output corresponds to the original's at `offset + shift`.
#[derive(Clone, Copy)]
struct Alignment {
    offset: u64,
    shift: i64,
}

/// The result of comparing the tokens.
#[derive(Default)]
struct TokenComparison {
    equal_tokens: u64,
    differing_tokens: u64,
    /// The end of the last differing token.
    last_difference_end: Option<StreamBit>,
    is_resynchronized: bool,
    alignments: Vec<Alignment>,
    /// The output in which a change can originate, in order.
    suspect_output: Vec<Range<u64>>,
}

impl TokenComparison {
    fn add_suspect_output(&mut self, output: Range<u64>) {
        match self.suspect_output.last_mut() {
            Some(last) if output.start <= last.end + MAX_DISTANCE => {
                last.end = last.end.max(output.end)
            }
            _ => self.suspect_output.push(output),
        }
    }

    /// Records `count` tokens from `bit` on that both files have, with their output offsets.
    fn add_equal(&mut self, bit: StreamBit, count: u64, offset: u64, original_offset: u64) {
        self.equal_tokens += count;
        self.is_resynchronized |= self.last_difference_end == Some(bit);
        let shift = original_offset as i64 - offset as i64;
        if shift != self.alignments.last().map_or(0, |it| it.shift) {
            self.alignments.push(Alignment { offset, shift });
            self.add_suspect_output(offset..offset);
        }
    }

    fn add_differing(&mut self, token: &LocatedToken) {
        self.differing_tokens += 1;
        self.last_difference_end = Some(token.bit + token.token.bits().into());
        self.is_resynchronized = false;
        let offset = token.output_offset;
        self.add_suspect_output(offset..offset + u64::from(token.token.output_bytes()));
    }
}

#[derive(Clone, Copy)]
struct LocatedToken {
    token: Token,
    bit: StreamBit,
    output_offset: u64,
}

/// Reads a document's tokens in order, without decompressing.
struct TokenReader<'a> {
    document: &'a Document,
    reader: Reader<'a>,
    block: Block,
    coding: Option<Coding>,
    /// The token that was read last, and the output offset after it.
    current: Option<LocatedToken>,
    output_offset: u64,
}

impl<'a> TokenReader<'a> {
    fn new(document: &'a Document, job: &'a Job) -> Self {
        let stream = document
            .layout()
            .map_or_else(|| document.source().stream(), |it| it.stream.clone());
        Self {
            document,
            reader: stream.reader(job, StreamBit::START),
            block: Block::default(),
            coding: None,
            current: None,
            output_offset: 0,
        }
    }

    fn enter_block(&mut self, block: Block) {
        self.coding = Coding::of(&self.document.header_of(&block), &mut self.reader, |_| {}).ok();
        self.reader.seek(block.data_bit());
        (self.block, self.current, self.output_offset) = (block, None, block.output_offset);
    }

    /// `None` at the end of the block.
    fn read_token(&mut self) -> Option<LocatedToken> {
        let bit = self.reader.position();
        let coding = self
            .coding
            .as_ref()
            .filter(|_| bit < self.block.end_bit())?;
        let token = coding.read_token(&mut self.reader).ok()?;
        self.current = Some(LocatedToken {
            token,
            bit,
            output_offset: self.output_offset,
        });
        self.output_offset += u64::from(token.output_bytes());
        self.current
    }

    /// The token that starts at `bit`, which must not decrease from call to call.
    fn find_token(&mut self, bit: StreamBit) -> Option<LocatedToken> {
        if bit >= self.block.end_bit() {
            self.enter_block(find_block(self.document, bit)?);
        }
        while self.current.is_none_or(|token| token.bit < bit) {
            self.read_token()?;
        }
        self.current.filter(|token| token.bit == bit)
    }
}

fn find_block(document: &Document, bit: StreamBit) -> Option<Block> {
    let index = document.index();
    Some(index.blocks[index.block_at_bit(bit)?]).filter(|block| bit < block.end_bit())
}

fn compare_tokens(
    original: &Document,
    edited: &Document,
    flips: &[u64],
    job: &Job,
) -> Result<TokenComparison, Error> {
    let mut comparison = TokenComparison::default();
    let mut original_tokens = TokenReader::new(original, job);
    let mut edited_tokens = TokenReader::new(edited, job);
    let block_count = edited.index().blocks.len();
    for position in 0..block_count {
        job.check()?;
        let block = edited.index().blocks[position];
        let next_flip =
            flips.partition_point(|&bit| bit < edited.file_bit(block.start_bit).number());
        let is_edited = flips
            .get(next_flip)
            .is_some_and(|&bit| bit < edited.file_bit(block.end_bit()).number());
        let twin = find_block(original, block.start_bit).filter(|twin| {
            Block {
                output_offset: block.output_offset,
                ..*twin
            } == block
        });
        // After damage, the same tokens can copy from an unknown window.
        let run = edited.index().run_of(&block);
        let original_run = original.index().run_of(&block);
        if run.start_bit == block.start_bit && (run.is_recovered() || original_run.is_recovered()) {
            let lost_start = position
                .checked_sub(1)
                .map_or(0, |it| edited.index().blocks[it].output_end());
            comparison.add_suspect_output(lost_start..block.output_offset);
        }
        if let Some(twin) = twin.filter(|_| !is_edited && !block.is_rest()) {
            comparison.add_equal(
                block.start_bit,
                block.tokens(),
                block.output_offset,
                twin.output_offset,
            );
            continue;
        }
        if comparison.last_difference_end == Some(block.start_bit) && !comparison.is_resynchronized
        {
            comparison.last_difference_end = Some(block.data_bit());
        }
        edited_tokens.enter_block(block);
        while let Some(token) = edited_tokens.read_token() {
            match original_tokens
                .find_token(token.bit)
                .filter(|it| is_same_token(it.token, token.token))
            {
                Some(twin) => {
                    comparison.add_equal(token.bit, 1, token.output_offset, twin.output_offset)
                }
                None => comparison.add_differing(&token),
            }
        }
    }
    checked(&mut original_tokens.reader, ())?;
    checked(&mut edited_tokens.reader, comparison)
}

/// Whether two tokens have the same meaning, whatever their codes.
fn is_same_token(left: Token, right: Token) -> bool {
    let get_byte = |token| match token {
        Token::Literal(coded) => Some(coded.symbol),
        Token::Stored(byte) => Some(byte.into()),
        Token::Match { .. } | Token::End(_) => None,
    };
    choice(left) == choice(right) && get_byte(left) == get_byte(right)
}

impl EditEffect {
    /// Compares two scanned documents that differ in the file bits `flips`, which are sorted.
    pub fn measure(
        original: &Document,
        edited: &Document,
        flips: &[u64],
        job: &Job,
    ) -> Result<Self, Error> {
        let tokens = compare_tokens(original, edited, flips, job)?;
        let original_tokens: u64 = original.index().blocks.iter().map(Block::tokens).sum();
        let original_bytes = original.index().output_bytes;
        let resynchronized_at = tokens
            .last_difference_end
            .filter(|_| tokens.is_resynchronized);
        let index = edited.index();
        let diagnostic = index
            .main_finding()
            .filter(|it| it.severity != Severity::Note);
        let mut effect = Self {
            differing_tokens: tokens.differing_tokens,
            missing_tokens: original_tokens.saturating_sub(tokens.equal_tokens),
            resynchronized_at: resynchronized_at.map(|bit| edited.file_bit(bit)),
            size_change: index.output_bytes as i64 - original_bytes as i64,
            status: diagnostic.map_or(edited.format_status(index.status), |it| it.title),
            ..Self::default()
        };
        drop(index);
        effect.compare_output(original, edited, &tokens, job)?;
        Ok(effect)
    }

    /// Compares from each suspect range on, until a change can no longer propagate.
    fn compare_output(
        &mut self,
        original: &Document,
        edited: &Document,
        tokens: &TokenComparison,
        job: &Job,
    ) -> Result<(), Error> {
        let (mut original_output, mut edited_output) =
            (Cursor::new(original, job), Cursor::new(edited, job));
        let (original_bytes, edited_bytes) = (
            original.index().browsable_bytes(),
            edited.index().browsable_bytes(),
        );
        let mut offset = 0;
        for suspect in &tokens.suspect_output {
            offset = offset.max(suspect.start);
            let mut end = suspect.end + MAX_DISTANCE;
            while offset < end.min(edited_bytes) {
                let next = tokens.alignments.partition_point(|it| it.offset <= offset);
                let shift = tokens.alignments[..next].last().map_or(0, |it| it.shift);
                let aligned_end = tokens
                    .alignments
                    .get(next)
                    .map_or(edited_bytes, |it| it.offset);
                let chunk = offset..aligned_end.min(offset + MAX_DISTANCE);
                let align = |offset: u64| offset.saturating_add_signed(shift).min(original_bytes);
                let before = original_output.bytes(align(chunk.start)..align(chunk.end))?;
                let after = edited_output.bytes(chunk.clone())?;
                for (index, byte) in after.iter().enumerate() {
                    if before.get(index) != Some(byte) {
                        self.add_changed_byte(offset + index as u64);
                        end = end.max(offset + index as u64 + 1 + MAX_DISTANCE);
                    }
                }
                offset = chunk.end;
            }
        }
        Ok(())
    }

    fn add_changed_byte(&mut self, offset: u64) {
        self.changed_bytes += 1;
        let is_full = self.changed_output.len() >= MAX_CHANGED_RANGES;
        match self.changed_output.last_mut() {
            Some(last) if last.end == offset => last.end += 1,
            _ if is_full => {}
            _ => self.changed_output.push(offset..offset + 1),
        }
    }

    /// Whether any of `bytes` of the edited output has changed.
    pub fn is_changed(&self, bytes: &Range<u64>) -> bool {
        crate::archive::touches(&self.changed_output, bytes)
    }

    pub fn get_first_change(&self) -> Option<Range<u64>> {
        self.changed_output.first().cloned()
    }

    /// Such as `3 tokens differ; decoding resynchronizes at bit 1,071; 14 output bytes changed; CRC mismatch`.
    pub fn format_summary(&self) -> String {
        let mut clauses = vec![match (self.differing_tokens, self.missing_tokens) {
            (0, 0) => "No token differs".to_owned(),
            (0, missing) => format!("{} lost", counted(missing, "token")),
            (1, _) => "1 token differs".to_owned(),
            (differing, _) => format!("{} tokens differ", grouped(differing)),
        }];
        if let Some(bit) = self.resynchronized_at {
            clauses.push(format!("decoding resynchronizes at bit {}", bit.grouped()));
        }
        if self.changed_bytes > 0 {
            clauses.push(format!(
                "{} changed",
                counted(self.changed_bytes, "output byte")
            ));
        }
        let size_change = counted(self.size_change.unsigned_abs(), "byte");
        match self.size_change {
            ..0 => clauses.push(format!("output is {size_change} shorter")),
            0 if self.changed_bytes == 0 => clauses.push("output unchanged".to_owned()),
            0 => {}
            1.. => clauses.push(format!("output is {size_change} longer")),
        }
        // An acronym keeps its case.
        let is_acronym = self.status.chars().nth(1).is_some_and(char::is_uppercase);
        clauses.push(match self.status.split_at_checked(1) {
            Some((initial, rest)) if !is_acronym => initial.to_lowercase() + rest,
            _ => self.status.to_owned(),
        });
        clauses.join("; ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::deflate::recipe::{LAST, Recipe, gzipped, prose};
    use crate::document::Extent;
    use crate::document::tests::{output, scan_as};
    use crate::fixtures::flipped;
    use crate::format::{DamageHint, Format, Hints};

    fn measure(file: &[u8], format: Format, bit: usize) -> (EditEffect, [Vec<u8>; 2]) {
        let hints = Hints {
            damage: DamageHint::None,
            ..Hints::of_format(format)
        };
        let [original, edited] =
            [file, &flipped(file, &[bit])].map(|it| scan_as(it, hints.clone()));
        let effect = EditEffect::measure(&original, &edited, &[bit as u64], &Job::default());
        (
            effect.unwrap(),
            [original, edited].map(|it| output(&it, Extent::Salvaged)),
        )
    }

    #[test]
    fn a_changed_literal_propagates_through_its_copies() {
        let stream = Recipe::default()
            .fixed(LAST)
            .literals(b"abc")
            .copy(6, 3)
            .end()
            .bytes();
        // The three header bits are followed by the 8-bit code of 'a', whose last bit is flipped.
        let (effect, _) = measure(&stream, Format::Deflate, 10);
        assert_eq!(
            effect.format_summary(),
            "1 token differs; decoding resynchronizes at bit 11; 3 output bytes changed; valid, no checksum"
        );
        assert_eq!(effect.changed_output, [0..1, 3..4, 6..7]);
    }

    #[test]
    fn edits_outside_the_tokens_leave_the_output_unchanged() {
        let file = gzipped(&prose(1, 900));
        let summarize = |bit| measure(&file, Format::Gzip, bit).0.format_summary();
        assert_eq!(
            summarize(32),
            "No token differs; output unchanged; verified"
        );
        assert_eq!(
            summarize((file.len() - 8) * 8),
            "No token differs; output unchanged; CRC mismatch"
        );
    }

    #[test]
    fn marked_bytes_match_a_direct_comparison() {
        let file = gzipped(&prose(1, 150_000));
        let mut compared_count = 0;
        for bit in (2000..file.len() * 8 - 64).step_by(file.len() * 8 / 30) {
            let (effect, [before, after]) = measure(&file, Format::Gzip, bit);
            assert_eq!(effect.size_change, after.len() as i64 - before.len() as i64);
            if effect.differing_tokens == 1 && effect.size_change == 0 {
                compared_count += 1;
                for (offset, (before, after)) in (0..).zip(before.iter().zip(&after)) {
                    assert_eq!(
                        effect.is_changed(&(offset..offset + 1)),
                        before != after,
                        "bit {bit}"
                    );
                }
            }
        }
        assert!(compared_count >= 5, "{compared_count}");
    }
}
