//! Writing a small gzip member from its tokens. Its output is worked out here, not by the decoder.

use std::collections::BTreeMap;

use crate::deflate::recipe::{Recipe, trailer};
use crate::deflate::{Alphabet, CLEN_ORDER, END_OF_BLOCK, REPEAT_PREVIOUS};
use crate::report::huffman::Joins;

const SHORT_ZEROS: u16 = 17;
const LONG_ZEROS: u16 = 18;

#[derive(Clone, Copy)]
enum Planned {
    Literal(u8),
    Match { length: u16, distance: u16 },
}

/// How a dynamic header is written.
#[derive(Clone, Copy)]
pub struct Style {
    /// The repeat symbols that it may use. Of those that fit, the first is taken.
    pub repeats: &'static [u16],
    /// Whether zeros are repeated with symbol 16 as soon as there is a zero to repeat.
    pub repeats_zeros: bool,
    /// Whether it lists all 286 literal/length symbols, and runs on into the distances.
    pub runs_across: bool,
    /// Whether it has a code-length code of its own, with the zeros at the end left off.
    pub is_trimmed: bool,
    /// Unused symbols get a code until there are this many, as zlib sees to it that there are two.
    pub least_distance_codes: usize,
}

impl Style {
    pub const USUAL: Self = Self::repeating(&[LONG_ZEROS, SHORT_ZEROS, REPEAT_PREVIOUS]);
    pub const SPELLED_OUT: Self = Self::repeating(&[]);
    pub const SHORT_ZEROS: Self = Self::repeating(&[SHORT_ZEROS]);
    pub const ALL_ZEROS: Self = Self::repeating(&[LONG_ZEROS, SHORT_ZEROS]);
    pub const REPEATED_ZEROS: Self = Self {
        repeats_zeros: true,
        ..Self::repeating(&[SHORT_ZEROS, REPEAT_PREVIOUS])
    };

    const fn repeating(repeats: &'static [u16]) -> Self {
        Self {
            repeats,
            repeats_zeros: false,
            runs_across: false,
            is_trimmed: false,
            least_distance_codes: 2,
        }
    }

    /// The code-length symbols that spell `lengths`, each with the number of lengths that it gives.
    fn spell(self, lengths: &[u8]) -> Vec<(u16, usize)> {
        let mut symbols = Vec::new();
        let mut next = 0;
        while next < lengths.len() {
            let length = lengths[next];
            let same = lengths[next..]
                .iter()
                .take_while(|&&it| it == length)
                .count();
            let is_repeated = next > 0 && lengths[next - 1] == length;
            let wants_previous = is_repeated && (length > 0 || self.repeats_zeros);
            let run = self.repeats.iter().find_map(|&symbol| {
                let span = Alphabet::CodeLength.span(symbol)?;
                let applies = match symbol {
                    REPEAT_PREVIOUS => wants_previous,
                    _ => length == 0 && !wants_previous,
                };
                let count = same.min(span.last() as usize);
                (applies && count >= span.base.into()).then_some((symbol, count))
            });
            let (symbol, count) = run.unwrap_or((length.into(), 1));
            symbols.push((symbol, count));
            next += count;
        }
        symbols
    }
}

#[derive(Default)]
pub struct Draft {
    recipe: Recipe,
    /// The tokens of the block that is not written yet.
    planned: Vec<Planned>,
    pub output: Vec<u8>,
}

impl Draft {
    pub fn text(mut self, bytes: impl AsRef<[u8]>) -> Self {
        let bytes = bytes.as_ref();
        self.planned
            .extend(bytes.iter().copied().map(Planned::Literal));
        self.output.extend(bytes);
        self
    }

    pub fn copy(mut self, length: u16, distance: u16) -> Self {
        self.planned.push(Planned::Match { length, distance });
        for _ in 0..length {
            self.output
                .push(self.output[self.output.len() - usize::from(distance)]);
        }
        self
    }

    /// Writes the tokens so far as a dynamic block.
    pub fn dynamic(mut self, is_final: bool, style: Style) -> Self {
        let mut litlen = code_lengths(self.symbols(Alphabet::LiteralLength), 2);
        let distance = code_lengths(self.symbols(Alphabet::Distance), style.least_distance_codes);
        let symbols = if style.runs_across {
            litlen.resize(Alphabet::LiteralLength.symbols(), 0);
            style.spell(&[&litlen[..], &distance].concat())
        } else {
            [style.spell(&litlen), style.spell(&distance)].concat()
        };
        if style.is_trimmed {
            let mut clen = code_lengths(symbols.iter().map(|(symbol, _)| *symbol), 2);
            clen.resize(CLEN_ORDER.len(), 0);
            self.recipe = self.recipe.using_clen(clen);
        }
        self.recipe = self.recipe.counts(is_final, litlen.len(), distance.len());
        for (symbol, count) in symbols {
            self.recipe = match symbol {
                REPEAT_PREVIOUS => self.recipe.repeat_previous(count),
                SHORT_ZEROS | LONG_ZEROS => self.recipe.zeros(count),
                length => self.recipe.length(length as u8),
            };
        }
        self.recipe = self.recipe.using_lengths(litlen, distance);
        self.write_tokens()
    }

    /// Writes the tokens so far as a fixed block.
    pub fn fixed(mut self, is_final: bool) -> Self {
        self.recipe = self.recipe.fixed(is_final);
        self.write_tokens()
    }

    pub fn stored(mut self, is_final: bool, bytes: &[u8]) -> Self {
        self.recipe = self.recipe.stored(is_final, bytes);
        self.output.extend(bytes);
        self
    }

    pub fn member(&self, header: &[u8]) -> Vec<u8> {
        [header, &self.recipe.bytes(), &trailer(&self.output)].concat()
    }

    fn symbols(&self, alphabet: Alphabet) -> impl Iterator<Item = u16> {
        let symbols = self.planned.iter().filter_map(move |&planned| {
            let value = match (planned, alphabet) {
                (Planned::Literal(_), Alphabet::Distance) => return None,
                (Planned::Literal(byte), _) => return Some(byte.into()),
                (Planned::Match { distance, .. }, Alphabet::Distance) => distance,
                (Planned::Match { length, .. }, _) => length,
            };
            Some(alphabet.symbol_for(value)?.0)
        });
        symbols.chain((alphabet == Alphabet::LiteralLength).then_some(END_OF_BLOCK))
    }

    fn write_tokens(mut self) -> Self {
        for planned in std::mem::take(&mut self.planned) {
            self.recipe = match planned {
                Planned::Literal(byte) => self.recipe.literals(&[byte]),
                Planned::Match { length, distance } => self.recipe.copy(length, distance),
            };
        }
        self.recipe = self.recipe.end();
        self
    }
}

/// Huffman's lengths, by symbol, up to the last that has a code. There is at least one.
fn code_lengths(used: impl Iterator<Item = u16>, least_codes: usize) -> Vec<u8> {
    let mut uses = BTreeMap::new();
    for symbol in used {
        *uses.entry(symbol).or_insert(0) += 1;
    }
    let mut spare = 0;
    while uses.len() < least_codes {
        uses.entry(spare).or_insert(1);
        spare += 1;
    }
    let last = uses.keys().last().copied().unwrap_or(0);
    let mut lengths = vec![0; usize::from(last) + 1];
    for (symbol, bits) in Joins::of(uses).lengths() {
        lengths[usize::from(symbol)] = bits;
    }
    lengths
}
