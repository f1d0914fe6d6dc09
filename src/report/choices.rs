//! Why this match? What else could have stood in a token's place, and at what cost.
//!
//! This is what the window offered. Which of it the encoder looked at cannot be known.

use super::detail::BlockDetail;
use super::symbol::{Role, in_binary, in_reading_order};
use super::table::Column::{Left, Right};
use super::table::{Table, cell, coloured};
use crate::deflate::{Alphabet, Coded, MAX_MATCH_BYTES, MIN_MATCH_BYTES, Token, WINDOW_BYTES};
use crate::document::{Cursor, Document, PlacedToken};
use crate::io::{Error, Job};
use crate::scan::index::RunKind;
use crate::units::{counted, grouped};

/// A match that the window allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub length: u16,
    pub distance: u16,
}

#[derive(Debug)]
pub struct Choices {
    token: Token,
    bytes: Vec<u8>,
    /// Of equally long ones, the nearest.
    pub longest: Option<Candidate>,
    pub nearest: Option<Candidate>,
    /// The longest that starts one byte later.
    pub longest_next: Option<Candidate>,
}

/// The matches for `text[at..]`, nearest first.
fn candidates(text: &[u8], at: usize) -> impl Iterator<Item = Candidate> {
    let ahead = &text[at.min(text.len())..text.len().min(at + MAX_MATCH_BYTES)];
    (1..=at.min(WINDOW_BYTES)).filter_map(move |distance| {
        let pairs = text[at - distance..].iter().zip(ahead);
        let length = pairs.take_while(|(earlier, byte)| earlier == byte).count();
        (length >= MIN_MATCH_BYTES).then_some(Candidate {
            length: length as u16,
            distance: distance as u16,
        })
    })
}

fn longest(text: &[u8], at: usize) -> Option<Candidate> {
    candidates(text, at).min_by_key(|candidate| std::cmp::Reverse(candidate.length))
}

impl Choices {
    /// `None` unless it is a literal or a match of plain DEFLATE, whose whole window is known.
    pub fn load(
        document: &Document,
        placed: PlacedToken,
        job: &Job,
    ) -> Result<Option<Self>, Error> {
        let offset = placed.output_offset;
        let range = {
            let index = document.index();
            let Some(position) = index.block_at_bit(placed.bit) else {
                return Ok(None);
            };
            let block = &index.blocks[position];
            let run = index.run_of(block);
            let has_choice = matches!(placed.token, Token::Literal(_) | Token::Match { .. });
            if !has_choice || run.kind != RunKind::Deflate {
                return Ok(None);
            }
            // A match ends with its block at the latest.
            let start = offset
                .saturating_sub(WINDOW_BYTES as u64)
                .max(run.output_offset);
            start..block.output_end().min(offset + 1 + MAX_MATCH_BYTES as u64)
        };
        let at = (offset - range.start) as usize;
        let text = Cursor::new(document, job).bytes(range)?;
        let own = text
            .iter()
            .skip(at)
            .take(placed.token.output_bytes() as usize);
        Ok(Some(Self {
            token: placed.token,
            bytes: own.copied().collect(),
            longest: longest(&text, at),
            nearest: candidates(&text, at).next(),
            longest_next: longest(&text, at + 1),
        }))
    }

    pub fn answer(&self, detail: &BlockDetail) -> String {
        let Token::Match { length, .. } = self.token else {
            return self.answer_for_literal();
        };
        let bits = counted(self.token.bits().into(), "bit");
        let cost = match self.literal_bits(detail) {
            Some(literal_bits) => format!(
                "It takes {bits}. As literals, the same bytes would take {}.",
                grouped(literal_bits)
            ),
            None => {
                format!("It takes {bits}. Some of its bytes have no literal code in this block.")
            }
        };
        match self.longest {
            Some(longest) if u32::from(longest.length) > length.value() => {
                format!("{cost} A longer match was possible.")
            }
            _ => format!("{cost} No longer match was possible."),
        }
    }

    fn answer_for_literal(&self) -> String {
        let Some(here) = self.longest else {
            return format!(
                "No match was possible: the window has no copy of {MIN_MATCH_BYTES} or more of the \
                 bytes that start here."
            );
        };
        let possible = format!(
            "A match of {} was possible here",
            counted(here.length.into(), "byte")
        );
        match self.longest_next {
            Some(next) if next.length > here.length => format!(
                "{possible}, and a longer one, of {}, begins a byte later. Passing up the first for \
                 the second is called lazy matching.",
                next.length
            ),
            _ => format!("{possible}. An encoder need not find or use every match."),
        }
    }

    /// The token and what else was possible, in this block's codes.
    pub fn table(&self, detail: &BlockDetail) -> Table {
        let bits = |bits: Option<u64>| cell(bits.map_or("no code".to_owned(), grouped));
        let as_literals = |name| {
            let bytes = cell(self.bytes.len());
            [cell(name), bytes, cell(""), bits(self.literal_bits(detail))]
        };
        let as_match = |name, candidate: Candidate, cost| {
            let distance = coloured(grouped(candidate.distance.into()), Role::Distance);
            [
                cell(name),
                coloured(candidate.length, Role::Length),
                distance,
                bits(cost),
            ]
        };
        let mut listed = Vec::new();
        let mut rows = Vec::new();
        if let Token::Match { length, distance } = self.token {
            let own = Candidate {
                length: length.value() as u16,
                distance: distance.value() as u16,
            };
            listed.push(own);
            rows.push(as_match("this match", own, Some(self.token.bits().into())));
            rows.push(as_literals("as literals"));
        } else {
            rows.push(as_literals("this literal"));
        }
        for (name, candidate) in [("longest", self.longest), ("nearest", self.nearest)] {
            if let Some(candidate) = candidate.filter(|it| !listed.contains(it)) {
                listed.push(candidate);
                rows.push(as_match(name, candidate, match_bits(candidate, detail)));
            }
        }
        if let (Token::Literal(_), Some(here), Some(next)) =
            (self.token, self.longest, self.longest_next)
            && next.length > here.length
        {
            rows.push(as_match("a byte later", next, match_bits(next, detail)));
        }
        let columns = [Left("Choice"), Right("Bytes"), Right("Back"), Right("Bits")];
        Table::new("", columns, rows)
    }

    fn literal_bits(&self, detail: &BlockDetail) -> Option<u64> {
        let bits = |&byte: &u8| code_bits(detail, Alphabet::LiteralLength, byte.into());
        self.bytes.iter().map(bits).sum()
    }
}

/// `None` if the block has no code for the symbol.
fn code_bits(detail: &BlockDetail, alphabet: Alphabet, symbol: u16) -> Option<u64> {
    let table = detail.code_table(alphabet);
    let at = table.binary_search_by_key(&symbol, |row| row.symbol).ok()?;
    Some(table[at].codeword.bits.into())
}

fn match_bits(candidate: Candidate, detail: &BlockDetail) -> Option<u64> {
    let bits = |alphabet: Alphabet, value| {
        let (symbol, span) = alphabet.symbol_for(value)?;
        Some(code_bits(detail, alphabet, symbol)? + u64::from(span.extra_bits))
    };
    let length_bits = bits(Alphabet::LiteralLength, candidate.length)?;
    Some(length_bits + bits(Alphabet::Distance, candidate.distance)?)
}

/// For each of a match's fields that has extra bits: those as they are read, and as a number.
pub fn extra_bits(token: Token) -> Vec<String> {
    let Token::Match { length, distance } = token else {
        return Vec::new();
    };
    let sentence = |(name, coded): (&str, Coded)| {
        let extra = grouped(coded.extra.into());
        format!(
            "The {name}'s extra bits are read as {}. That is binary {}, or {extra}, and {} + {extra} \
             = {}.",
            in_reading_order(coded.extra, coded.extra_bits),
            in_binary(coded.extra, coded.extra_bits),
            grouped(coded.base.into()),
            grouped(coded.value().into())
        )
    };
    let fields = [("length", length), ("distance", distance)].into_iter();
    fields
        .filter(|(_, coded)| coded.extra_bits > 0)
        .map(sentence)
        .collect()
}
