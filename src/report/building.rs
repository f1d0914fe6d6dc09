//! Why a code has its length: a block's counts, the tree that they give, and the file's own lengths.

use std::collections::HashMap;

use super::detail::{BlockDetail, CodeRow};
use super::huffman::{JoinKind, Joins};
use super::symbol::{Role, label};
use super::table::Column::{Left, Right};
use super::table::{Table, cell, coloured};
use crate::deflate::{Alphabet, BlockType, MAX_CODE_BITS};
use crate::units::{counted, grouped};

/// The lengths of the code-length code are written in 3 bits.
const MAX_CLEN_BITS: u8 = 7;

pub const CANONICAL_RULE: &str = "Only the lengths are kept, and the codes follow from them. Sort \
    the symbols by length, then by number, as in the table. The first code is all zeros. Each next code is \
    the one before plus 1, with zeros added at the right if it is longer.";

/// What a symbol's share of all uses would ideally cost.
fn ideal_bits(uses: u64, all_uses: u64) -> f64 {
    (all_uses as f64 / uses as f64).log2()
}

/// Huffman's algorithm on one alphabet of a block. Step 0 is the start, each join is a step, and the
/// last step sets the result beside the file's.
pub struct Building<'a> {
    pub joins: Joins,
    pub detail: &'a BlockDetail,
    pub alphabet: Alphabet,
}

/// The built lengths beside the file's.
pub struct Reckoning {
    pub verdict: String,
    pub table: Table,
    pub differing_rows: Vec<usize>,
}

impl BlockDetail {
    /// What a symbol's share would ideally cost, and what its code does.
    pub fn why_this_length(&self, alphabet: Alphabet, symbol: u16) -> Option<String> {
        let table = self.code_table(alphabet);
        let row = table.iter().find(|row| row.symbol == symbol)?;
        let all_uses = table.iter().map(|row| row.uses).sum();
        let name = row.label(alphabet);
        let so_far = if self.is_partly_counted() {
            " so far"
        } else {
            ""
        };
        let bits = row.codeword.bits;
        if row.uses == 0 {
            let bits = counted(bits.into(), "bit");
            return Some(format!(
                "{name} is not used{so_far}, but has a code of {bits}."
            ));
        }
        Some(format!(
            "{name} is {} of {}{so_far}, ideally {:.1} bits; it has {bits}.",
            grouped(row.uses),
            counted(all_uses, "symbol"),
            ideal_bits(row.uses, all_uses)
        ))
    }
}

impl<'a> Building<'a> {
    pub fn of(detail: &'a BlockDetail, alphabet: Alphabet) -> Self {
        let table = detail.code_table(alphabet);
        Self {
            joins: Joins::of(table.iter().map(|row| (row.symbol, row.uses))),
            detail,
            alphabet,
        }
    }

    pub fn last_step(&self) -> usize {
        self.joins.count() + 1
    }

    pub fn caption(&self, step: usize) -> String {
        if step >= self.last_step() {
            return "Each symbol's depth in the tree is the length of its code.".to_owned();
        }
        let newest = self.joins.newest(step);
        let Some([one, other]) = newest.and_then(|node| self.joins.children(node)) else {
            let symbols = counted(self.joins.symbols as u64, "symbol");
            return format!("Line up the {symbols} that this block uses, the rarest first.");
        };
        let [uses, other_uses] = [one, other].map(|node| self.joins.nodes[node].uses);
        let which = match [one, other].map(|node| self.name(node)) {
            [None, None] => " trees".to_owned(),
            [Some(one), Some(other)] => format!(", {one} and {other}"),
            [Some(one), None] => format!(", {one} and a tree"),
            [None, Some(other)] => format!(", a tree and {other}"),
        };
        format!(
            "Join the two rarest{which}: {} + {} = {}.",
            grouped(uses),
            grouped(other_uses),
            counted(uses + other_uses, "use")
        )
    }

    /// `None` for a tree of several symbols.
    pub fn name(&self, node: usize) -> Option<String> {
        match self.joins.nodes[node].kind {
            JoinKind::Symbol(symbol) => {
                Some(label(self.detail.block.variant, self.alphabet, symbol))
            }
            JoinKind::Joined(_) => None,
        }
    }

    pub fn reckoning(&self) -> Reckoning {
        let built: HashMap<u16, u8> = self.joins.lengths().into_iter().collect();
        let mut rows = self.detail.code_table(self.alphabet).to_vec();
        rows.retain(|row| row.uses > 0 || self.detail.block.kind == BlockType::Dynamic);
        rows.sort_by_key(|row| (row.codeword.bits, row.symbol));
        let differs = |row: &CodeRow| built.get(&row.symbol) != Some(&row.codeword.bits);
        let differing_rows: Vec<_> = (0..rows.len()).filter(|&at| differs(&rows[at])).collect();
        Reckoning {
            verdict: self.verdict(&rows, &built, differing_rows.len()),
            table: self.table(&rows, &built),
            differing_rows,
        }
    }

    fn table(&self, rows: &[CodeRow], built: &HashMap<u16, u8>) -> Table {
        let all_uses = rows.iter().map(|row| row.uses).sum();
        let cells = rows.iter().map(|row| {
            let role = Role::of(self.alphabet, row.symbol);
            let (ideal, built) = match built.get(&row.symbol) {
                Some(bits) => (
                    format!("{:.1}", ideal_bits(row.uses, all_uses)),
                    bits.to_string(),
                ),
                None => (String::new(), "none".to_owned()),
            };
            [
                coloured(row.label(self.alphabet), role),
                cell(grouped(row.uses)),
                cell(ideal),
                cell(built),
                cell(row.codeword.bits),
                cell(row.codeword),
            ]
        });
        let columns = [
            Left("Symbol"),
            Right("Uses"),
            Right("Ideal"),
            Right("Built"),
            Right("File"),
            Left("The file's code"),
        ];
        Table::new("", columns, cells)
    }

    fn verdict(&self, rows: &[CodeRow], built: &HashMap<u16, u8>, differing: usize) -> String {
        if self.detail.is_partly_counted() || !self.detail.block.complete {
            return "Only a part of this block has been counted, so the lengths need not agree."
                .to_owned();
        }
        if differing == 0 {
            return "Every length is the same as in the file.".to_owned();
        }
        let built_length = |row: &CodeRow| built.get(&row.symbol).copied().unwrap_or(0);
        let total = |length: &dyn Fn(&CodeRow) -> u8| -> u64 {
            rows.iter()
                .map(|row| row.uses * u64::from(length(row)))
                .sum()
        };
        let built_bits = total(&built_length);
        let extra_bits = total(&|row| row.codeword.bits).saturating_sub(built_bits);
        let cost = match extra_bits {
            0 => format!(
                "Both sets of lengths take {} for this block.",
                counted(built_bits, "bit")
            ),
            _ => format!(
                "The file's lengths take {} more than the {} of the built ones.",
                counted(extra_bits, "bit"),
                grouped(built_bits)
            ),
        };
        let depth = built.values().copied().max().unwrap_or(0);
        let unused = rows.iter().filter(|row| row.uses == 0).count();
        let reason = self.reason(depth, unused, extra_bits);
        format!(
            "The lengths differ for {}. {cost} {reason}",
            counted(differing as u64, "symbol")
        )
    }

    fn reason(&self, depth: u8, unused_codes: usize, extra_bits: u64) -> String {
        let limit = match self.alphabet {
            Alphabet::CodeLength => MAX_CLEN_BITS,
            _ => MAX_CODE_BITS as u8,
        };
        if self.detail.block.kind == BlockType::Fixed {
            "A fixed block takes its lengths from the format, and so need not describe them."
                .to_owned()
        } else if depth > limit {
            format!(
                "The built tree is {depth} deep, and the format allows {limit} bits, so the encoder \
                 had to flatten it."
            )
        } else if unused_codes > 0 {
            let symbols = counted(unused_codes as u64, "symbol");
            format!("The encoder gave a code to {symbols} that the block never uses.")
        } else if extra_bits == 0 {
            "Only ties make the difference: where counts are equal, either tree may be joined first."
                .to_owned()
        } else {
            "Neither ties nor the limit on lengths account for that, so the encoder chose its \
             lengths in another way."
                .to_owned()
        }
    }
}
