//! URL encoding (RFC 3986, 2.1).

use super::spelling::{Decoder, Spelling, Step, hex_pair, opening};

/// `%1f`
const ESCAPE_BYTES: usize = 3;

struct Percent {
    /// A form writes a space as `+`.
    is_form: bool,
    quote: Option<u8>,
}

fn escapes(head: &[u8]) -> impl Iterator<Item = u8> {
    memchr::memchr_iter(b'%', head).filter_map(|at| hex_pair(&head[at + 1..]))
}

pub fn applies(head: &[u8]) -> bool {
    let text = head[opening(head)..].trim_ascii_end();
    text.iter()
        .all(|byte| byte.is_ascii_graphic() || b"\r\n".contains(byte))
        && escapes(text).next().is_some()
}

pub fn decoder(head: &[u8]) -> Decoder {
    let offset = opening(head);
    // Around Base64 a bare `+` is a digit. Around binary data it is a space, unless spaces are
    // escaped.
    let is_form =
        escapes(head).any(|byte| !byte.is_ascii()) && escapes(head).all(|byte| byte != b' ');
    let quote = head[..offset]
        .last()
        .copied()
        .filter(|byte| b"\"'".contains(byte));
    // Brackets are not escaped everywhere, so one at the start may be data.
    let brackets = head[..offset]
        .iter()
        .rev()
        .take_while(|byte| b"([{".contains(byte));
    let offset = offset - brackets.count();
    Decoder {
        spelling: Box::new(Percent { is_form, quote }),
        offset,
    }
}

impl Spelling for Percent {
    fn decode(&self, text: &[u8], is_last: bool, bytes: &mut Vec<u8>) -> Step {
        let mut at = 0;
        let least_bytes = if is_last { 1 } else { ESCAPE_BYTES };
        while at + least_bytes <= text.len() {
            match text[at] {
                b'%' if let Some(byte) = hex_pair(&text[at + 1..]) => {
                    bytes.push(byte);
                    at += ESCAPE_BYTES - 1;
                }
                b'+' if self.is_form => bytes.push(b' '),
                b'\r' | b'\n' => {}
                byte @ b'!'..=b'~' if byte != b'%' && Some(byte) != self.quote => bytes.push(byte),
                _ => return Step::Ended(at),
            }
            at += 1;
        }
        Step::Paused(at)
    }
}
