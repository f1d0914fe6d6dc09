//! What a file holds, as far as its format or the start of its output tells.

use serde::de::IgnoredAny;

use crate::document::text::SAMPLE_BYTES;
use crate::document::{Cursor, Document};
use crate::format::tar;
use crate::format::{GZIP_SIGNATURE, OwnContent, compressed_format};
use crate::io::{Error, Job};
use crate::units::size;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    Empty,
    Text,
    /// One value, or several in a row.
    Json,
    Tar,
    Gzip,
    /// Another format that is compressed itself.
    Compressed(&'static str),
    Binary,
    Own(OwnContent),
}

impl Content {
    pub fn of(document: &Document, job: &Job) -> Result<Self, Error> {
        let own = document.container().and_then(|it| it.content());
        if let Some(own) = own {
            return Ok(Self::Own(own));
        }
        let output_bytes = document.index().browsable_bytes();
        let head = Cursor::new(document, job).bytes(0..output_bytes.min(SAMPLE_BYTES))?;
        Ok(Self::by_start(&head, output_bytes > SAMPLE_BYTES))
    }

    fn by_start(head: &[u8], has_more: bool) -> Self {
        if head.is_empty() {
            Self::Empty
        } else if tar::starts_with_header(head) {
            Self::Tar
        } else if head.starts_with(&GZIP_SIGNATURE) {
            Self::Gzip
        } else if let Some(name) = compressed_format(head) {
            Self::Compressed(name)
        } else if is_json(head, has_more) {
            Self::Json
        } else if crate::format::as_text(head).is_some() {
            Self::Text
        } else {
            Self::Binary
        }
    }

    /// Its name in JSON.
    pub fn key(&self) -> &'static str {
        match self {
            Self::Empty => "empty",
            Self::Text => "text",
            Self::Json => "json",
            Self::Tar => "tar",
            Self::Gzip => "gzip",
            Self::Compressed(_) => "compressed",
            Self::Binary => "binary",
            Self::Own(own) => own.key,
        }
    }

    pub fn is_compressed(&self) -> bool {
        matches!(self, Self::Gzip | Self::Compressed(_))
    }

    /// To follow "The file holds", if the output has this many `bytes`.
    pub fn words(&self, bytes: u64) -> String {
        let size = size(bytes);
        match self {
            Self::Empty => "nothing".to_owned(),
            Self::Text => format!("{size} of text"),
            Self::Json => format!("{size} of JSON"),
            Self::Binary => format!("{size} of binary data"),
            Self::Tar => format!("a tar archive ({size})"),
            Self::Gzip => format!("another gzip file ({size})"),
            Self::Compressed(name) => format!("{name} ({size})"),
            Self::Own(own) => format!("{} ({size})", own.words),
        }
    }
}

/// Only objects and arrays count, since a column of numbers is JSON too, strictly.
fn is_json(head: &[u8], has_more: bool) -> bool {
    let head = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head);
    if !matches!(head.trim_ascii_start().first(), Some(b'{' | b'[')) {
        return false;
    }
    let mut values = serde_json::Deserializer::from_slice(head).into_iter::<IgnoredAny>();
    match values.find_map(Result::err) {
        Some(error) => has_more && error.is_eof(),
        None => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_is_told_from_text_that_starts_like_it() {
        let key = |text: &str, has_more| Content::by_start(text.as_bytes(), has_more).key();
        assert_eq!(key("\u{feff} {\"a\": [1, 2]}\r\n", false), "json");
        assert_eq!(key("{\"line\": 1}\n{\"line\": 2}\n{\"li", true), "json");
        assert_eq!(key("{\"line\": 1}\n{\"li", false), "text");
        assert_eq!(key("[2026] started\n", true), "text");
        assert_eq!(key("1\n2\n", false), "text");
    }
}
