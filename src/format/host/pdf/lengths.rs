//! The objects that are only a number, which the Length of a stream may refer to.
//!
//! Such an object mostly follows its stream, whose end cannot be found without it: the data may hold
//! `endstream` itself, as an attached PDF does. So they are searched for without regard to the syntax.
//! One number may then have several definitions, from updates and from attachments, and the right
//! one is the one that leads to `endstream`.

use super::lexer::{leading_number, object_header_before};
use crate::io::Reader;

/// At 24 bytes each, 96 MB.
const MAX_DEFINITIONS: usize = 4_000_000;
/// So many definitions are tried on each side of a stream.
const NEAREST: usize = 8;
/// A number and `endobj` lie within this many bytes after `obj`.
const BODY_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Definition {
    object: u64,
    offset: u64,
    value: u64,
}

/// By object, and then by offset.
pub struct Lengths(Vec<Definition>);

impl Lengths {
    /// Searches the whole file.
    pub fn find(reader: &mut Reader) -> Self {
        let mut definitions = Vec::new();
        reader.seek_byte(0);
        while definitions.len() < MAX_DEFINITIONS && reader.skip_to(b"obj", u64::MAX) {
            let keyword_offset = reader.offset();
            definitions.extend(definition_at(reader, keyword_offset));
            reader.seek_byte(keyword_offset + 1);
        }
        definitions.sort_unstable();
        Self(definitions)
    }

    /// What `object` may be for a stream at `offset`, the likeliest first.
    pub fn near(&self, object: u64, offset: u64) -> Vec<u64> {
        let position = self
            .0
            .partition_point(|it| (it.object, it.offset) < (object, offset));
        let (before, after) = self.0.split_at(position);
        let nearest = after
            .iter()
            .take(NEAREST)
            .chain(before.iter().rev().take(NEAREST));
        nearest
            .filter(|it| it.object == object)
            .map(|it| it.value)
            .collect()
    }
}

/// The object whose `obj` is at `keyword_offset`, if it is only a number.
fn definition_at(reader: &mut Reader, keyword_offset: u64) -> Option<Definition> {
    let (offset, object) = object_header_before(reader, keyword_offset)?;
    reader.seek_byte(keyword_offset + b"obj".len() as u64);
    let body = reader.bytes_up_to(BODY_BYTES).trim_ascii_start();
    let (value, rest) = leading_number(body)?;
    let is_alone = rest.trim_ascii_start().starts_with(b"endobj");
    is_alone.then_some(Definition {
        object,
        offset,
        value,
    })
}
