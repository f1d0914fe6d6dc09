//! Splitting a print-out or a piece of a spreadsheet into values, words and punctuation.

use std::sync::LazyLock;

use regex::bytes::Regex;

/// How far the full-width forms of East Asian keyboards lie above ASCII.
const FULL_WIDTH_OFFSET: u32 = '！' as u32 - '!' as u32;

/// One value as it was written. A blank cell has no text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Item {
    pub text: String,
    pub is_quoted: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lexeme {
    Value(Item),
    Word(String),
    Open,
    Close,
    /// `:`, `=`, `=>` or `->`.
    Assign,
    /// A tab, a comma, a semicolon or a bar.
    Separator(u8),
    LineEnd,
    Ellipsis,
}

impl Item {
    pub fn bare(text: impl ToString) -> Self {
        Self {
            text: text.to_string(),
            is_quoted: false,
        }
    }

    /// The text without what a language adds to a whole number, as in `5u` and `5.0`.
    pub fn digits(&self) -> &str {
        let text = self.text.trim().trim_end_matches(['u', 'U', 'l', 'L']);
        match text.split_once('.') {
            Some((whole, fraction)) if fraction.bytes().all(|byte| byte == b'0') => whole,
            _ => text,
        }
    }

    /// Reads `5`, `5u`, `5.0`, `5e+00`, `0x5` or `0b101`.
    pub fn number(&self) -> Option<u32> {
        let text = self.digits().to_ascii_lowercase();
        match text.split_at_checked(2) {
            Some(("0x", digits)) => u32::from_str_radix(digits, 16).ok(),
            Some(("0b", digits)) => u32::from_str_radix(digits, 2).ok(),
            _ => {
                let value: f64 = text.parse().ok()?;
                let is_whole = value.fract() == 0.0 && (0.0..=u32::MAX.into()).contains(&value);
                is_whole.then_some(value as u32)
            }
        }
    }

    pub fn is_blank(&self) -> bool {
        matches!(self.text.trim(), "" | "-" | "-1") || self.digits() == "0"
    }
}

fn pattern(expression: &str) -> Regex {
    regex::bytes::RegexBuilder::new(expression)
        .unicode(false)
        .build()
        .expect("the expression is valid")
}

/// The ways to split `pasted`: a comma may part two values, or be a decimal mark as in `3,00`.
pub fn spellings(pasted: &str) -> Vec<Vec<Lexeme>> {
    static DECIMAL_COMMA: LazyLock<Regex> = LazyLock::new(|| pattern(r"(\d),(0+)\b"));
    static LIST_COMMA: LazyLock<Regex> = LazyLock::new(|| pattern(r"\d,0*[1-9]|,\d+,\d"));
    let plain: String = (pasted.replace("\r\n", "\n").chars())
        .map(|character| match character {
            '‘' | '’' => '\'',
            '“' | '”' => '"',
            '\r' => '\n',
            '！'..='～' => char::from((u32::from(character) - FULL_WIDTH_OFFSET) as u8),
            // Spaces that do not break, and those of no width.
            '\u{a0}' | '\u{202f}' | '\u{feff}' | '\u{200b}' => ' ',
            other => other,
        })
        .collect();
    let bytes = plain.as_bytes();
    let mut all = vec![split(bytes)];
    if DECIMAL_COMMA.is_match(bytes) && !LIST_COMMA.is_match(bytes) {
        all.insert(0, split(&DECIMAL_COMMA.replace_all(bytes, &b"$1.$2"[..])));
    }
    all
}

fn split(text: &[u8]) -> Vec<Lexeme> {
    static LEXEME: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            // Quotes come first, since they may hold any of the other signs: one character,
            r"(?<quoted>b?'(?:[^'\\\n\t]|\\.|'|\\)?'",
            // or several. A spreadsheet's `'001` is never closed, so these end with their cell.
            r"|b?'(?:[^'\\\n\t,;]|\\.)*'",
            r#"|"(?:[^"\\\n]|\\.)*")"#,
            // NumPy prints `np.int64(3)` for 3, and `np.str_('01')` for '01'.
            r"|(?<numpy>(?:np|numpy)\.\w+\([^()]*\))",
            // Comments and remarks, whose digits are no values.
            r"|(?<noise>(?s:/\*.*?\*/)|(?://|\# )[^\n]*",
            r"|shape=\([^)]*\)|\(\d+ bits?\)|dtype[=:] ?\S+)",
            r"|(?<number>-?\d\w*(?:\.\d*)?(?:[eE][+-]?\d+)?)",
            r"|(?<word>[A-Za-z_\x80-\xff][\w\x80-\xff]*)",
            // Any other sign, but for spaces and stray quotes.
            r"|\.\.\.|=>|->|[^ '\x22]"
        ))
    });
    let mut lexemes = Vec::new();
    for found in LEXEME.captures_iter(text) {
        let whole = String::from_utf8_lossy(&found[0]);
        let is = |name| found.name(name).is_some();
        if is("quoted") {
            lexemes.push(quoted(whole.trim_start_matches('b')));
        } else if is("numpy") {
            let (_, argument) = whole.split_once('(').unwrap_or_default();
            lexemes.extend(split(argument.trim_end_matches(')').as_bytes()));
        } else if is("number") {
            lexemes.push(Lexeme::Value(Item::bare(whole)));
        } else if !is("noise") {
            lexemes.push(sign_or_word(&whole));
        }
    }
    drop_prose_ellipses(&mut lexemes);
    lexemes
}

fn sign_or_word(text: &str) -> Lexeme {
    match text {
        "None" | "null" | "nil" | "nan" | "NaN" | "NA" | "-" => Lexeme::Value(Item::default()),
        "..." | "…" => Lexeme::Ellipsis,
        "[" | "{" | "(" => Lexeme::Open,
        "]" | "}" | ")" => Lexeme::Close,
        ":" | "=" | "=>" | "->" | "→" => Lexeme::Assign,
        "\t" | "," | ";" | "|" => Lexeme::Separator(text.as_bytes()[0]),
        "\n" => Lexeme::LineEnd,
        _ => Lexeme::Word(text.to_owned()),
    }
}

/// Only after a value do dots stand for more values; elsewhere they are prose.
fn drop_prose_ellipses(lexemes: &mut Vec<Lexeme>) {
    let mut is_after_value = false;
    lexemes.retain(|lexeme| {
        let keeps = *lexeme != Lexeme::Ellipsis || is_after_value;
        if matches!(lexeme, Lexeme::Value(_) | Lexeme::Word(_)) {
            is_after_value = matches!(lexeme, Lexeme::Value(_));
        }
        keeps
    });
}

/// The character that `escape` stands for after a backslash.
fn unescaped(escape: &str) -> Option<char> {
    match escape {
        "n" => Some('\n'),
        "r" => Some('\r'),
        "t" => Some('\t'),
        "0" => Some('\0'),
        "b" => Some('\x08'),
        "f" => Some('\x0c'),
        _ if escape.len() == 1 => escape.chars().next(),
        _ => {
            let digits = escape.strip_prefix(['x', 'u'])?.trim_matches(['{', '}']);
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        }
    }
}

fn quoted(whole: &str) -> Lexeme {
    let inside = &whole[1..whole.len() - 1];
    let escaped = inside.strip_prefix('\\').and_then(unescaped);
    let text = escaped.map_or_else(|| inside.to_owned(), String::from);
    let is_name = text.chars().count() > 1 && text.trim_start().starts_with(char::is_alphabetic);
    if is_name {
        Lexeme::Word(text.trim().to_owned())
    } else {
        Lexeme::Value(Item {
            text,
            is_quoted: true,
        })
    }
}

pub fn values(lexemes: &[Lexeme]) -> Vec<Item> {
    let mut values = Vec::new();
    for lexeme in lexemes {
        if let Lexeme::Value(item) = lexeme {
            values.push(item.clone());
        }
    }
    values
}

pub fn lines(lexemes: &[Lexeme]) -> impl Iterator<Item = &[Lexeme]> {
    lexemes.split(|lexeme| *lexeme == Lexeme::LineEnd)
}
