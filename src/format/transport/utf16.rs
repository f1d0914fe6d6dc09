//! ASCII text that was saved as UTF-16, as Windows PowerShell does.

use super::spelling::{Decoder, Spelling, Step};

/// Where in a unit the character is; its other byte is zero.
struct Utf16 {
    character_at: usize,
}

fn form(head: &[u8]) -> (Utf16, usize) {
    match head {
        [0xff, 0xfe, ..] => (Utf16 { character_at: 0 }, 2),
        [0xfe, 0xff, ..] => (Utf16 { character_at: 1 }, 2),
        _ => (
            Utf16 {
                character_at: usize::from(head.first() == Some(&0)),
            },
            0,
        ),
    }
}

pub fn applies(head: &[u8]) -> bool {
    let (utf16, offset) = form(head);
    let mut text = Vec::new();
    utf16.decode(&head[offset..], true, &mut text);
    !text.is_empty()
        && super::Wrapper::candidates(&text)
            .iter()
            .any(|wrapper| wrapper.is_text())
}

pub fn decoder(head: &[u8]) -> Decoder {
    let (utf16, offset) = form(head);
    Decoder {
        spelling: Box::new(utf16),
        offset,
    }
}

impl Spelling for Utf16 {
    fn decode(&self, text: &[u8], _: bool, bytes: &mut Vec<u8>) -> Step {
        for (number, unit) in text.as_chunks::<2>().0.iter().enumerate() {
            match (unit[self.character_at], unit[1 - self.character_at]) {
                (character @ 1..128, 0) => bytes.push(character),
                _ => return Step::Ended(2 * number),
            }
        }
        Step::Paused(text.len() / 2 * 2)
    }
}
