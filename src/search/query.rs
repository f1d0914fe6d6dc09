//! What someone types into Find, as a pattern over bytes in the output's encoding.

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};

use super::{Pattern, Syntax};
use crate::document::text::{LineEnd, encode};
use crate::units::{grouped, hex};

const MAX_QUERY_CHARACTERS: usize = 1000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum QueryKind {
    #[default]
    Text,
    Regex,
    Hex,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "StoredQuery", into = "StoredQuery")]
pub struct Query {
    pub text: String,
    pub kind: QueryKind,
    /// Has no effect on [`QueryKind::Hex`].
    pub match_case: bool,
}

/// A [`Query`] in version 1 of the settings file.
#[derive(Serialize, Deserialize)]
struct StoredQuery {
    text: String,
    kind: StoredKind,
    /// Only for [`StoredKind::Regex`], which is case-sensitive without it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    ignore_case: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredKind {
    AnyCase,
    ExactCase,
    Regex,
    Hex,
}

impl From<StoredQuery> for Query {
    fn from(stored: StoredQuery) -> Self {
        let (kind, match_case) = match stored.kind {
            StoredKind::AnyCase => (QueryKind::Text, false),
            StoredKind::ExactCase => (QueryKind::Text, true),
            StoredKind::Regex => (QueryKind::Regex, !stored.ignore_case),
            StoredKind::Hex => (QueryKind::Hex, false),
        };
        Self {
            text: stored.text,
            kind,
            match_case,
        }
    }
}

impl From<Query> for StoredQuery {
    fn from(query: Query) -> Self {
        Self {
            text: query.text,
            kind: match query.kind {
                QueryKind::Text if query.match_case => StoredKind::ExactCase,
                QueryKind::Text => StoredKind::AnyCase,
                QueryKind::Regex => StoredKind::Regex,
                QueryKind::Hex => StoredKind::Hex,
            },
            ignore_case: query.kind == QueryKind::Regex && !query.match_case,
        }
    }
}

/// `None` if a change of case gives several characters, as from `ß` to `SS`.
fn only(mut characters: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if characters.len() == 1 {
        characters.next()
    } else {
        None
    }
}

fn hex_byte(digits: &[u8]) -> Option<u8> {
    let &[high, low] = digits else {
        return None;
    };
    let high = char::from(high).to_digit(16)?;
    let low = char::from(low).to_digit(16)?;
    Some((high * 16 + low) as u8)
}

impl Query {
    /// A query that matches `text` literally, with the options of `self` that apply to text.
    pub fn with_literal(&self, text: &str) -> Self {
        let (text, kind) = match self.kind {
            QueryKind::Regex => (regex_syntax::escape(text), QueryKind::Regex),
            QueryKind::Text | QueryKind::Hex => (text.to_owned(), QueryKind::Text),
        };
        Self {
            text,
            kind,
            ..*self
        }
    }

    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self {
            text: hex(bytes),
            kind: QueryKind::Hex,
            match_case: false,
        }
    }

    /// The pattern, or a sentence on why there is none.
    pub fn pattern(&self, encoding: &'static Encoding) -> Result<Pattern, String> {
        if self.text.chars().count() > MAX_QUERY_CHARACTERS {
            let most = grouped(MAX_QUERY_CHARACTERS as u64);
            return Err(format!("Find takes at most {most} characters."));
        }
        let line_end = LineEnd::of(encoding);
        // For each byte or character, all the ways in which it may be spelled.
        let mut units = Vec::new();
        let mut alignment = 1;
        match self.kind {
            _ if self.text.is_empty() => {}
            QueryKind::Regex => return self.expression(encoding),
            QueryKind::Hex => {
                for byte in self.hex_bytes()? {
                    units.push(vec![vec![byte]]);
                }
            }
            QueryKind::Text => {
                for character in self.text.chars() {
                    units.push(self.spellings(character, encoding)?);
                }
                alignment = line_end.bytes();
            }
        }
        if units.is_empty() {
            return Err("Type something to find.".to_owned());
        }
        Pattern::of_units(units, alignment, line_end)
    }

    fn expression(&self, encoding: &'static Encoding) -> Result<Pattern, String> {
        let name = encoding.name();
        if LineEnd::of(encoding) != LineEnd::Byte {
            return Err(format!("Regular expressions cannot search {name}."));
        }
        let matches_bytes = encoding != encoding_rs::UTF_8;
        if matches_bytes && !self.text.is_ascii() {
            return Err(format!(
                "In {name}, a regular expression must be ASCII. Write other bytes as \\xe9."
            ));
        }
        let syntax = Syntax {
            matches_bytes,
            ignores_case: !self.match_case,
            // The window does not show a carriage return, so nobody would think to type one.
            allows_return: true,
            ..Syntax::default()
        };
        Pattern::of_expressions(&[&self.text], syntax)
    }

    fn spellings(
        &self,
        character: char,
        encoding: &'static Encoding,
    ) -> Result<Vec<Vec<u8>>, String> {
        let mut forms = vec![character];
        if !self.match_case {
            let upper = only(character.to_uppercase());
            let lower = only(upper.unwrap_or(character).to_lowercase());
            if let Some(upper) = upper {
                forms.push(upper);
            }
            if let Some(lower) = lower {
                forms.push(lower);
            }
            // Greek has a second small sigma, for the end of a word.
            if forms.contains(&'Σ') {
                forms.push('ς');
            }
        }
        forms.sort_unstable();
        forms.dedup();
        let spellings: Vec<_> = forms
            .into_iter()
            .filter_map(|form| encode(form, encoding))
            .collect();
        if spellings.is_empty() {
            return Err(format!(
                "{} has no “{character}”. Try another encoding.",
                encoding.name()
            ));
        }
        Ok(spellings)
    }

    fn hex_bytes(&self) -> Result<Vec<u8>, String> {
        let spaced = self
            .text
            .to_ascii_lowercase()
            .replace("0x", " ")
            .replace("\\x", " ")
            .replace([',', ':'], " ");
        let pairs = spaced
            .split_whitespace()
            .flat_map(|word| word.as_bytes().chunks(2));
        pairs
            .map(hex_byte)
            .collect::<Option<_>>()
            .ok_or_else(|| "Hex bytes are pairs of digits, such as 1f 8b 08.".to_owned())
    }
}
