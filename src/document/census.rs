//! One block in detail: the fields of its header, and how often each symbol is used.

use super::handle::Document;
use crate::deflate::{
    self, Alphabet, BitReader, Block, Code, Codes, Coding, Field, FieldKind, LengthRun, ReadAt,
    Span, Token, Variant,
};
use crate::io::{Error, Job, checked};

const EXAMPLE_TOKENS: usize = 10;
/// HLIT and HDIST count the codes beyond these (RFC 1951, 3.2.7).
const MIN_LITLEN_CODES: usize = 257;
const MIN_DISTANCE_CODES: usize = 1;

/// A block's header with every field that was read, up to the failing one if it is broken.
#[derive(Debug)]
pub struct BlockHead {
    pub fields: Vec<Field>,
    pub coding: Result<Coding, deflate::Error>,
}

impl BlockHead {
    pub fn read(block: &Block, reader: &mut BitReader<impl ReadAt>) -> Self {
        let mut fields = Vec::new();
        let coding = Coding::of(block, reader, |field| fields.push(field));
        Self { fields, coding }
    }

    pub fn value(&self, kind: FieldKind) -> Option<u16> {
        self.fields
            .iter()
            .find(|field| field.kind == kind)
            .map(|field| field.value)
    }

    /// The fields before the code lengths.
    pub fn opening_fields(&self) -> impl Iterator<Item = &Field> {
        let is_opening = |field: &&Field| {
            !matches!(field.kind, FieldKind::ClenLength(_) | FieldKind::Lengths(_))
        };
        self.fields
            .iter()
            .take_while(is_opening)
            .filter(|field| field.bits > 0)
    }

    /// The fields that fill the two lists of code lengths.
    pub fn length_runs(&self) -> impl Iterator<Item = (&Field, LengthRun)> {
        self.fields.iter().filter_map(|field| match field.kind {
            FieldKind::Lengths(run) => Some((field, run)),
            _ => None,
        })
    }

    pub fn litlen_count(&self) -> usize {
        self.value(FieldKind::Hlit)
            .map_or(0, |hlit| usize::from(hlit) + MIN_LITLEN_CODES)
    }

    /// The code lengths of an alphabet, by symbol, as far as the header gave them.
    pub fn lengths(&self, alphabet: Alphabet) -> Vec<u8> {
        let both = self
            .length_runs()
            .flat_map(|(field, run)| std::iter::repeat_n(field.value as u8, run.count.into()));
        match (&self.coding, alphabet) {
            (Ok(Coding::Fixed(_)), Alphabet::LiteralLength) => {
                Codes::fixed_litlen_lengths().to_vec()
            }
            (Ok(Coding::Fixed(_)), Alphabet::Distance) => Codes::FIXED_DISTANCE_LENGTHS.to_vec(),
            _ if self.value(FieldKind::Hclen).is_none() => Vec::new(),
            (_, Alphabet::CodeLength) => (0..alphabet.symbols() as u8)
                .map(|symbol| self.value(FieldKind::ClenLength(symbol)).unwrap_or(0) as u8)
                .collect(),
            (_, Alphabet::LiteralLength) => both.take(self.litlen_count()).collect(),
            (_, Alphabet::Distance) => {
                let count = self
                    .value(FieldKind::Hdist)
                    .map_or(0, |hdist| usize::from(hdist) + MIN_DISTANCE_CODES);
                both.skip(self.litlen_count()).take(count).collect()
            }
        }
    }

    /// The code of an alphabet, if the block has one and it is valid.
    pub fn code(&self, alphabet: Alphabet) -> Option<Code> {
        let lengths = self.lengths(alphabet);
        let is_whole = match alphabet {
            Alphabet::CodeLength => true,
            Alphabet::LiteralLength => lengths.len() >= self.litlen_count().max(1),
            Alphabet::Distance => self.coding.is_ok() && !lengths.is_empty(),
        };
        if !is_whole {
            return None;
        }
        Code::new(alphabet, &lengths).ok()
    }
}

/// What a pass over a block's tokens has counted.
#[derive(Clone, Debug)]
pub struct Census {
    variant: Variant,
    /// By alphabet, then by symbol.
    uses: [Vec<u64>; 3],
    pub tokens: u64,
    /// The block's opening tokens, as an example.
    pub first_tokens: Vec<Token>,
    pub matched_bytes: u64,
    pub longest_match: u32,
    pub farthest_match: u32,
}

impl Default for Census {
    fn default() -> Self {
        let uses = Alphabet::ALL.map(|alphabet| vec![0; Variant::Deflate64.symbols(alphabet)]);
        Self {
            variant: Variant::Deflate,
            uses,
            tokens: 0,
            first_tokens: Vec::new(),
            matched_bytes: 0,
            longest_match: 0,
            farthest_match: 0,
        }
    }
}

impl Census {
    pub fn uses(&self, alphabet: Alphabet, symbol: u16) -> u64 {
        self.uses[alphabet as usize]
            .get(usize::from(symbol))
            .copied()
            .unwrap_or(0)
    }

    /// Each symbol of the alphabet with its number of uses.
    pub fn of(&self, alphabet: Alphabet) -> impl Iterator<Item = (u16, u64)> {
        let uses = &self.uses[alphabet as usize][..self.variant.symbols(alphabet)];
        (0..).zip(uses.iter().copied())
    }

    /// The number of matches for each length symbol or distance symbol.
    pub fn histogram(&self, alphabet: Alphabet) -> Vec<(Span, u64)> {
        self.of(alphabet)
            .filter_map(|(symbol, uses)| Some((self.variant.span(alphabet, symbol)?, uses)))
            .collect()
    }

    pub fn mean_match_bytes(&self) -> Option<f64> {
        let matches: u64 = self.of(Alphabet::Distance).map(|(_, uses)| uses).sum();
        (matches > 0).then(|| self.matched_bytes as f64 / matches as f64)
    }

    pub fn count(&mut self, token: Token) {
        self.tokens += 1;
        if self.first_tokens.len() < EXAMPLE_TOKENS {
            self.first_tokens.push(token);
        }
        for alphabet in [Alphabet::LiteralLength, Alphabet::Distance] {
            if let Some(coded) = token.coded(alphabet) {
                self.uses[alphabet as usize][usize::from(coded.symbol)] += 1;
            }
        }
        match token {
            Token::Match { length, distance } => {
                self.matched_bytes += u64::from(length.value());
                self.longest_match = self.longest_match.max(length.value());
                self.farthest_match = self.farthest_match.max(distance.value());
            }
            // Counted as literals, to show what a Huffman code would have made of them.
            Token::Stored(byte) => {
                self.uses[Alphabet::LiteralLength as usize][usize::from(byte)] += 1
            }
            Token::Literal(_) | Token::End(_) => {}
        }
    }
}

impl Document {
    /// Reads `block`'s header and counts its first `tokens` tokens. Neither needs the window.
    pub fn survey(
        &self,
        block: &Block,
        tokens: u64,
        job: &Job,
    ) -> Result<(BlockHead, Census), Error> {
        let mut reader = self.reader(job, block.start_bit);
        let head = BlockHead::read(&self.header_of(block), &mut reader);
        reader.seek(block.data_bit());
        let mut census = Census {
            variant: block.variant,
            ..Census::default()
        };
        for (_, run) in head.length_runs() {
            census.uses[Alphabet::CodeLength as usize][usize::from(run.coded.symbol)] += 1;
        }
        let tokens = tokens.min(block.tokens());
        if let Ok(coding) = &head.coding {
            while census.tokens < tokens
                && let Ok(token) = coding.read_token(&mut reader)
            {
                census.count(token);
            }
        }
        checked(&mut reader, ())?;
        if census.tokens < tokens {
            Err(Error::Changed)
        } else {
            Ok((head, census))
        }
    }
}
