//! A token taken apart into its fields, and put into words.

use super::symbol::{Role, byte_label, in_reading_order};
use crate::deflate::{Alphabet, Coded, Codeword, Token};
use crate::units::{counted, grouped};

/// One field of a token: a Huffman code, or a plain number.
#[derive(Clone, Debug)]
pub struct Part {
    pub name: &'static str,
    pub role: Role,
    /// As `0` and `1`, in reading order.
    pub bits: String,
    /// For a code, the tree that it is a path in.
    pub path: Option<(Alphabet, Codeword)>,
}

pub fn parts(token: Token) -> Vec<Part> {
    let code = |name, alphabet, coded: Coded| Part {
        name,
        role: Role::of(alphabet, coded.symbol),
        bits: coded.codeword.to_string(),
        path: Some((alphabet, coded.codeword)),
    };
    let number = |name, role, value, bits| Part {
        name,
        role,
        bits: in_reading_order(value, bits),
        path: None,
    };
    let mut parts = match token {
        Token::Literal(coded) => vec![code("literal code", Alphabet::LiteralLength, coded)],
        Token::End(coded) => vec![code("end-of-block code", Alphabet::LiteralLength, coded)],
        Token::Stored(byte) => vec![number("stored byte", Role::Literal, byte.into(), 8)],
        Token::Match { length, distance } => vec![
            code("length code", Alphabet::LiteralLength, length),
            number(
                "length extra bits",
                Role::Extra,
                length.extra,
                length.extra_bits,
            ),
            code("distance code", Alphabet::Distance, distance),
            number(
                "distance extra bits",
                Role::Extra,
                distance.extra,
                distance.extra_bits,
            ),
        ],
    };
    parts.retain(|part| !part.bits.is_empty());
    parts
}

/// The part that holds the last of the first `bits_read` bits, and how many of its bits are read.
pub fn part_after(token: Token, bits_read: u8) -> (Part, u8) {
    let mut parts = parts(token);
    let mut left = bits_read;
    while parts.len() > 1 && usize::from(left) > parts[0].bits.len() {
        left -= parts.remove(0).bits.len() as u8;
    }
    (parts.remove(0), left)
}

/// All of a token's bits in reading order, with a space between its parts.
pub fn bit_string(token: Token) -> String {
    parts(token)
        .into_iter()
        .map(|part| part.bits)
        .collect::<Vec<_>>()
        .join(" ")
}

/// The token's symbols, such as `101` or `265, 10`.
pub fn symbols(token: Token) -> String {
    match token {
        Token::Literal(coded) | Token::End(coded) => coded.symbol.to_string(),
        Token::Match { length, distance } => format!("{}, {}", length.symbol, distance.symbol),
        Token::Stored(byte) => byte.to_string(),
    }
}

/// A length, distance or repeat count with its working: `11+1=12`, or just `3`.
pub fn arithmetic(coded: Coded) -> String {
    match coded.extra_bits {
        0 => coded.base.to_string(),
        _ => format!("{}+{}={}", coded.base, coded.extra, coded.value()),
    }
}

/// What the token means, in a few pieces that each have a role.
pub fn meaning(token: Token) -> Vec<(String, Role)> {
    match token {
        Token::Literal(coded) => vec![(
            format!("literal {}", byte_label(coded.symbol as u8)),
            Role::Literal,
        )],
        Token::Stored(byte) => vec![(format!("stored {}", byte_label(byte)), Role::Literal)],
        Token::End(_) => vec![("end of block".to_owned(), Role::Header)],
        Token::Match { length, distance } => vec![
            (format!("len {}", arithmetic(length)), Role::Length),
            (format!("dist {}", arithmetic(distance)), Role::Distance),
        ],
    }
}

pub fn meaning_text(token: Token) -> String {
    meaning(token)
        .into_iter()
        .map(|(text, _)| text)
        .collect::<Vec<_>>()
        .join(", ")
}

/// What the decoder does with a whole token whose output starts at `offset`.
pub fn effect(token: Token, offset: u64) -> String {
    match token {
        Token::Literal(Coded { symbol, .. }) => {
            format!(
                "Write {} at offset {}.",
                byte_label(symbol as u8),
                grouped(offset)
            )
        }
        Token::Stored(byte) => format!(
            "Copy {} as it is to offset {}.",
            byte_label(byte),
            grouped(offset)
        ),
        Token::End(_) => "The block ends here.".to_owned(),
        Token::Match { length, distance } => {
            let length = u64::from(length.value());
            let distance = u64::from(distance.value());
            let overlap = if distance < length {
                " It overlaps itself, so the source repeats."
            } else {
                ""
            };
            format!(
                "Go back {} and copy {}.{overlap}",
                counted(distance, "byte"),
                grouped(length)
            )
        }
    }
}
