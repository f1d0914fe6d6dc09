//! The steps from code lengths to Huffman codes.

use std::ops::Range;

use super::Column::{Left, Right};
use super::{Step, Table, Teacher, cell, coloured};
use crate::deflate::{Alphabet, BlockType, Code, FieldKind};
use crate::report::array::Array;
use crate::report::symbol::{Role, in_binary, in_reading_order, label};
use crate::report::token::arithmetic;

/// The names of an alphabet's arrays and tables.
struct Names {
    counts: &'static str,
    first_codes: &'static str,
    per_length_caption: &'static str,
    codes_caption: &'static str,
}

fn names(alphabet: Alphabet) -> Names {
    match alphabet {
        Alphabet::CodeLength => Names {
            counts: "count per length",
            first_codes: "first code per length",
            per_length_caption: "For each length",
            codes_caption: "The codes",
        },
        Alphabet::LiteralLength => Names {
            counts: "literal/length count per length",
            first_codes: "literal/length first codes",
            per_length_caption: "Literal/length, for each length",
            codes_caption: "Literal/length codes",
        },
        Alphabet::Distance => Names {
            counts: "distance count per length",
            first_codes: "distance first codes",
            per_length_caption: "Distance, for each length",
            codes_caption: "Distance codes",
        },
    }
}

/// The first code of each length, from length 0, given how many codes each has.
fn first_codes(counts: &[u32]) -> Vec<u32> {
    let mut first_codes = vec![0];
    for bits in 1..counts.len() {
        first_codes.push((first_codes[bits - 1] + counts[bits - 1]) * 2);
    }
    first_codes
}

fn per_length_table(caption: &'static str, counts: &[u32], first_codes: &[u32]) -> Table {
    let rows = (1..counts.len()).map(|bits| {
        let first = first_codes[bits];
        let working = format!(
            "({} + {}) × 2 = {first}",
            first_codes[bits - 1],
            counts[bits - 1]
        );
        let binary = coloured(format!("{first:0bits$b}"), Role::Header);
        [cell(bits), cell(counts[bits]), cell(working), binary]
    });
    let columns = [
        Right("Length"),
        Right("Count"),
        Right("First code"),
        Left("Binary"),
    ];
    Table::new(caption, columns, rows).indexed(1..counts.len())
}

impl Teacher<'_> {
    /// How many lengths a count field declares.
    fn declared(&self, kind: FieldKind) -> u16 {
        self.detail.head.value(kind).unwrap_or(0) + kind.least()
    }

    fn clen_lengths_as_read(&self) -> Table {
        let mut rows = Vec::new();
        for field in &self.detail.head.fields {
            if let FieldKind::ClenLength(symbol) = field.kind {
                rows.push([
                    self.position(field.bit),
                    coloured(in_reading_order(field.value, field.bits), Role::Header),
                    cell(in_binary(field.value, field.bits)),
                    cell(field.value),
                    cell(symbol),
                ]);
            }
        }
        let columns = [
            Right("At bit"),
            Left("As read"),
            Right("Binary"),
            Right("Length"),
            Right("Symbol"),
        ];
        Table::new("In the order read", columns, rows)
    }

    fn clen_lengths_by_symbol(&self) -> Table {
        let lengths = self.detail.head.lengths(Alphabet::CodeLength);
        let rows = (0..).zip(lengths).map(|(symbol, length)| {
            let meaning = label(self.detail.block.variant, Alphabet::CodeLength, symbol);
            [cell(symbol), cell(length), cell(meaning)]
        });
        let columns = [Right("Symbol"), Right("Length"), Left("Meaning")];
        Table::new("By symbol", columns, rows)
    }

    pub(super) fn clen_lengths(&self) -> Step {
        Step {
            title: "Code-length lengths",
            text: format!(
                "The lengths of the two main codes are themselves Huffman-coded, with a small \
                 code of 19 symbols. Its own lengths come first: {} numbers of 3 bits, least \
                 significant bit first, for the symbols 16, 17, 18, 0, 8, 7 and so on. Symbols \
                 not reached get length 0.",
                self.declared(FieldKind::Hclen)
            ),
            tables: vec![self.clen_lengths_as_read(), self.clen_lengths_by_symbol()],
            arrays: vec![
                (Array::lengths(self.detail, Alphabet::CodeLength), 1),
                (Array::lengths_as_read(self.detail), 0),
            ],
            ..Step::default()
        }
    }

    pub(super) fn clen_codes(&self) -> Step {
        let text = "Count the symbols of each length. The first code of a length is the first \
                    code of the length before, plus that length's count, doubled. Symbols of one \
                    length then take consecutive codes, in symbol order. Unlike the fields so \
                    far, a code is read most significant bit first.";
        let mut step = Step {
            title: "Lengths to codes",
            text: text.to_owned(),
            ..Step::default()
        };
        self.add_construction(&mut step, Alphabet::CodeLength);
        step
    }

    pub(super) fn data_codes(&self) -> Step {
        let (title, text) = match self.detail.block.kind {
            BlockType::Fixed => (
                "The fixed codes",
                "The format gives the lengths: 8 bits for symbols 0-143, 9 for 144-255, 7 for \
                 256-279 and 8 for 280-287, and 5 bits for every distance. Codes follow from \
                 lengths: those of one length are consecutive, in symbol order, and are read most \
                 significant bit first.",
            ),
            _ => (
                "The two main codes",
                "The rule of step 3 turns each list of lengths into codes. One is for literals, \
                 match lengths and the end of the block; the other is for distances. A symbol of \
                 length 0 gets no code.",
            ),
        };
        let mut step = Step {
            title,
            text: text.to_owned(),
            ..Step::default()
        };
        self.add_construction(&mut step, Alphabet::LiteralLength);
        self.add_construction(&mut step, Alphabet::Distance);
        step
    }

    /// Works from the lengths, so that a broken code shows where it goes wrong.
    fn add_construction(&self, step: &mut Step, alphabet: Alphabet) {
        let names = names(alphabet);
        let lengths = self.detail.head.lengths(alphabet);
        let longest = usize::from(lengths.iter().copied().max().unwrap_or(0));
        let all_counts = Code::count_lengths(lengths.iter().copied()).map(u32::from);
        let counts = &all_counts[..=longest];
        let first_codes = first_codes(counts);
        let per_length = step.tables.len();
        step.tables.push(per_length_table(
            names.per_length_caption,
            counts,
            &first_codes,
        ));
        let per_symbol = step.tables.len();
        step.tables
            .push(self.codes_table(names.codes_caption, alphabet));
        step.arrays.extend([
            (Array::codes(self.detail, alphabet), per_symbol),
            (Array::per_length(names.counts, counts), per_length),
            (
                Array::per_length(names.first_codes, &first_codes),
                per_length,
            ),
        ]);
    }

    fn codes_table(&self, caption: &'static str, alphabet: Alphabet) -> Table {
        let table = self.detail.code_table(alphabet);
        let rows = table.iter().map(|row| {
            let code = coloured(row.codeword, Role::of(alphabet, row.symbol));
            [
                cell(row.symbol),
                cell(row.label(alphabet)),
                cell(row.codeword.bits),
                code,
            ]
        });
        let columns = [
            Right("Symbol"),
            Left("Meaning"),
            Right("Length"),
            Left("Code"),
        ];
        let symbols = table.iter().map(|row| row.symbol.into());
        Table::new(caption, columns, rows).indexed(symbols)
    }

    pub(super) fn length_list(&self, alphabet: Alphabet) -> Step {
        let border = self.detail.head.litlen_count() as u16;
        let (title, own, text) = match alphabet {
            Alphabet::Distance => (
                "Distance lengths",
                border..u16::MAX,
                format!(
                    "The {} distance lengths follow in the same way, with no break: a repeat may \
                     start among the literal/length lengths and run on into these.",
                    self.declared(FieldKind::Hdist)
                ),
            ),
            _ => (
                "Literal/length lengths",
                0..border,
                format!(
                    "Read symbols with the code of step 3 until {border} lengths are known. \
                     Symbols 0 to 15 are a length. 16 repeats the last length 3 to 6 times, 17 \
                     gives 3 to 10 zeros, and 18 gives 11 to 138. Their extra bits are a number, \
                     least significant bit first."
                ),
            ),
        };
        Step {
            title,
            text,
            tables: vec![self.runs_table(alphabet, own)],
            arrays: vec![(Array::lengths(self.detail, alphabet), 0)],
            ..Step::default()
        }
    }

    /// The runs that fill the part `own` of the one list of lengths, cut to that part.
    fn runs_table(&self, alphabet: Alphabet, own: Range<u16>) -> Table {
        let mut first_symbols = Vec::new();
        let mut rows = Vec::new();
        for (field, run) in self.detail.head.length_runs() {
            let start = run.first.max(own.start);
            let end = (run.first + run.count).min(own.end);
            if start >= end {
                continue;
            }
            let first = start - own.start;
            let last = end - own.start - 1;
            first_symbols.push(usize::from(first));
            let symbols = if first == last {
                format!(
                    "{first} {}",
                    label(self.detail.block.variant, alphabet, first)
                )
            } else {
                format!("{first} to {last}")
            };
            let coded = run.coded;
            let times = if coded.extra_bits > 0 {
                arithmetic(coded)
            } else {
                String::new()
            };
            rows.push([
                self.position(field.bit),
                coloured(coded.codeword, Role::Header),
                coloured(in_reading_order(coded.extra, coded.extra_bits), Role::Extra),
                cell(coded.symbol),
                cell(times),
                cell(field.value),
                cell(symbols),
            ]);
        }
        let columns = [
            Right("At bit"),
            Left("Code"),
            Left("Extra"),
            Right("Symbol"),
            Right("Times"),
            Right("Length"),
            Left("For symbols"),
        ];
        Table::new("", columns, rows).indexed(first_symbols)
    }
}
