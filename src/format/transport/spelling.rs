//! What the ways of spelling bytes as text have in common.

/// A spelling that needs to remember nothing from one whole unit to the next.
pub trait Spelling: Send + Sync {
    /// Decodes the whole units that `text` starts with.
    fn decode(&self, text: &[u8], is_last: bool, bytes: &mut Vec<u8>) -> Step;
}

pub enum Step {
    /// More may follow the units that end here.
    Paused(usize),
    /// Something else starts here.
    Ended(usize),
}

pub struct Decoder {
    pub spelling: Box<dyn Spelling>,
    /// Where the units start.
    pub offset: usize,
}

/// The length of what stands before a text: a byte-order mark, space, brackets and quotes.
pub fn opening(head: &[u8]) -> usize {
    let mut rest = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head);
    loop {
        rest = match rest {
            [b'b' | b'B' | b'x' | b'X', b'\'' | b'"', after @ ..] => after,
            [first, after @ ..] if first.is_ascii_whitespace() || b"\"'`([{".contains(first) => {
                after
            }
            _ => return head.len() - rest.len(),
        }
    }
}

pub fn hex_pair(text: &[u8]) -> Option<u8> {
    let [high, low] = text
        .first_chunk()?
        .map(|digit| char::from(digit).to_digit(16));
    Some((high? * 16 + low?) as u8)
}
