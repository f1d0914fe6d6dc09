//! The objects of a PDF (ISO 32000-1, 7.3), with no more kept of them than finding streams needs.

use super::lexer::{Token, next_token};
use crate::io::Reader;

/// Acrobat itself stops at 28 levels.
const MAX_DEPTH: usize = 200;
/// No stream has a longer chain of filters.
const KEPT_ITEMS: usize = 8;
const KEPT_KEYS: [&str; 4] = ["Length", "Filter", "Type", "Encrypt"];
/// What stands around values, and so shows that one was left unfinished.
const KEYWORDS: [&str; 7] = [
    "obj",
    "endobj",
    "stream",
    "endstream",
    "xref",
    "trailer",
    "startxref",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Integer(u64),
    Name(Vec<u8>),
    /// The number of the object that it stands for.
    Reference(u64),
    Array(Vec<Value>),
    Dictionary(Vec<(&'static str, Value)>),
    Null,
    Other,
}

impl Value {
    /// `None` if the syntax is wrong.
    pub fn read(reader: &mut Reader) -> Option<Self> {
        let token = next_token(reader);
        Self::starting_with(token, reader, 0)
    }

    /// An entry of a dictionary. One that is null counts as absent.
    pub fn get(&self, key: &str) -> Option<&Self> {
        debug_assert!(KEPT_KEYS.contains(&key));
        let Self::Dictionary(entries) = self else {
            return None;
        };
        let (_, value) = entries.iter().find(|(name, _)| *name == key)?;
        (*value != Self::Null).then_some(value)
    }

    fn starting_with(token: Token, reader: &mut Reader, depth: usize) -> Option<Self> {
        if depth > MAX_DEPTH || KEYWORDS.iter().any(|keyword| token.is(keyword)) {
            return None;
        }
        match token {
            Token::Integer(number) if skip_rest_of_reference(reader) => {
                Some(Self::Reference(number))
            }
            Token::Integer(number) => Some(Self::Integer(number)),
            Token::Name(name) => Some(Self::Name(name)),
            Token::OpenArray => Self::array(reader, depth),
            Token::OpenDictionary => Self::dictionary(reader, depth),
            Token::Word(_) if token.is("null") => Some(Self::Null),
            Token::Word(_) | Token::String => Some(Self::Other),
            Token::CloseArray | Token::CloseDictionary | Token::Invalid | Token::End => None,
        }
    }

    fn array(reader: &mut Reader, depth: usize) -> Option<Self> {
        let mut items = Vec::new();
        loop {
            let token = next_token(reader);
            if token == Token::CloseArray {
                return Some(Self::Array(items));
            }
            let item = Self::starting_with(token, reader, depth + 1)?;
            if items.len() < KEPT_ITEMS {
                items.push(item.flattened());
            }
        }
    }

    fn dictionary(reader: &mut Reader, depth: usize) -> Option<Self> {
        let mut entries = Vec::new();
        let mut key = None;
        loop {
            let token = next_token(reader);
            if token == Token::CloseDictionary {
                return Some(Self::Dictionary(entries));
            }
            let value = Self::starting_with(token, reader, depth + 1)?;
            match (key.take(), value) {
                (None, Self::Name(name)) => key = Some(name),
                // Readers pass over a value that has no key, as after a space in a name.
                (None, _) => {}
                (Some(name), value) => {
                    if let Some(kept) = KEPT_KEYS.into_iter().find(|key| key.as_bytes() == name) {
                        entries.retain(|(other, _)| *other != kept);
                        entries.push((kept, value.without_entries()));
                    }
                }
            }
        }
    }

    /// Nothing that is nested matters, and dropping it bounds what a value holds.
    fn flattened(self) -> Self {
        match self {
            Self::Array(_) => Self::Other,
            other => other.without_entries(),
        }
    }

    fn without_entries(self) -> Self {
        match self {
            Self::Dictionary(_) => Self::Other,
            other => other,
        }
    }
}

/// Moves over the `0 R` of a reference such as `12 0 R`, if that follows.
fn skip_rest_of_reference(reader: &mut Reader) -> bool {
    let offset = reader.offset();
    let is_reference =
        matches!(next_token(reader), Token::Integer(_)) && next_token(reader).is("R");
    if !is_reference {
        reader.seek_byte(offset);
    }
    is_reference
}
