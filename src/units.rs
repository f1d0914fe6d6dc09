//! Numbers and untrusted text, spelled for people. Every layer may use this.

use std::ops::RangeInclusive;

/// Twenty digits and six commas hold any `u64`.
const GROUPED_BYTES: usize = 26;

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    let mut field = [0; GROUPED_BYTES];
    let length = write_grouped(&mut field, number);
    field[field.len() - length..]
        .iter()
        .map(|&byte| char::from(byte))
        .collect()
}

/// Puts [`grouped`] at the end of `field`, with no allocation, and returns its length.
pub fn write_grouped(field: &mut [u8; GROUPED_BYTES], mut number: u64) -> usize {
    let mut length = 0;
    while number > 0 || length == 0 {
        length += 1;
        let place = &mut field[GROUPED_BYTES - length];
        if length % 4 == 0 {
            *place = b',';
        } else {
            *place = b'0' + (number % 10) as u8;
            number /= 10;
        }
    }
    length
}

/// `1 block`, `2 blocks`, `3 matches`.
pub fn counted(number: u64, noun: &str) -> String {
    let ending = match number {
        1 => "",
        _ if noun.ends_with("ch") => "es",
        _ => "s",
    };
    format!("{} {noun}{ending}", grouped(number))
}

/// A size to three or four digits, such as `2.27 KiB`.
pub fn size(bytes: u64) -> String {
    if bytes < 1024 {
        return format!("{bytes} B");
    }
    let power = bytes.ilog2() / 10;
    let value = bytes as f64 / (1u64 << (10 * power)) as f64;
    let decimals = match value {
        ..10.0 => 2,
        ..100.0 => 1,
        _ => 0,
    };
    format!(
        "{value:.decimals$} {}iB",
        ["K", "M", "G", "T", "P", "E"][power as usize - 1]
    )
}

/// How many times larger the output is than the input, such as `2.11×`.
pub fn ratio(output_bits: f64, input_bits: f64) -> String {
    match output_bits / input_bits {
        ratio if !ratio.is_finite() => "–".to_owned(),
        ratio if ratio < 100.0 => format!("{ratio:.2}×"),
        ratio => format!("{ratio:.0}×"),
    }
}

pub fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}

/// Whether a character would act on a terminal, or on the text around it, and not show itself.
pub fn is_invisible(character: char) -> bool {
    // Unicode's format characters and default ignorable code points, and the two separators. The
    // two variation selectors that choose between text and emoji are left to do so.
    const INVISIBLE: [RangeInclusive<char>; 19] = [
        '\u{ad}'..='\u{ad}',
        '\u{34f}'..='\u{34f}',
        '\u{61c}'..='\u{61c}',
        '\u{115f}'..='\u{1160}',
        '\u{17b4}'..='\u{17b5}',
        '\u{180b}'..='\u{180f}',
        '\u{200b}'..='\u{200f}',
        '\u{2028}'..='\u{202e}',
        '\u{2060}'..='\u{206f}',
        '\u{3164}'..='\u{3164}',
        '\u{fe00}'..='\u{fe0d}',
        '\u{feff}'..='\u{feff}',
        '\u{ffa0}'..='\u{ffa0}',
        '\u{fff0}'..='\u{fffb}',
        '\u{fffe}'..='\u{ffff}',
        '\u{13430}'..='\u{1343f}',
        '\u{1bca0}'..='\u{1bca3}',
        '\u{1d173}'..='\u{1d17a}',
        '\u{e0000}'..='\u{e0fff}',
    ];
    if character.is_ascii() || character.is_control() {
        return character.is_control();
    }
    INVISIBLE.iter().any(|range| range.contains(&character))
}

/// Whether these bytes are ASCII that [`printable`] leaves as it is.
pub fn is_plain(text: &[u8]) -> bool {
    // With no early exit, the loop is vectorised.
    text.iter().fold(true, |is_plain, byte| {
        is_plain & matches!(byte, b' '..=b'~')
    })
}

/// Text from a file with its invisible characters spelled out, so that it stays text.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\n' | '\r' | '\t' => shown.extend(character.escape_default()),
            _ if !is_invisible(character) => shown.push(character),
            ..='\u{ff}' => shown.push_str(&format!("\\x{:02x}", u32::from(character))),
            _ => shown.extend(character.escape_unicode()),
        }
    }
    shown
}

pub fn printable_path(path: &std::path::Path) -> String {
    printable(&path.to_string_lossy())
}

/// Bytes as `1f 8b 08`.
pub fn hex(bytes: &[u8]) -> String {
    let digit = |value: u8| char::from(b"0123456789abcdef"[usize::from(value)]);
    let mut text = String::with_capacity(3 * bytes.len());
    for byte in bytes {
        text.extend([digit(byte >> 4), digit(byte & 15), ' ']);
    }
    text.pop();
    text
}

/// The start of `text`, with an ellipsis if it has more than `most` characters.
pub fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Such as "a, b and c".
pub fn listed(items: &[String]) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}

pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(characters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(
            [0, 999, 1000, 1_234_567].map(grouped),
            ["0", "999", "1,000", "1,234,567"]
        );
        assert_eq!(grouped(u64::MAX), "18,446,744,073,709,551,615");
        assert_eq!(
            [1023, 2322, 5 << 30, u64::MAX].map(size),
            ["1023 B", "2.27 KiB", "5.00 GiB", "16.0 EiB"]
        );
        assert_eq!(
            [counted(1, "match"), counted(2, "match")],
            ["1 match", "2 matches"]
        );
    }

    #[test]
    fn characters_that_show_nothing_are_spelled_out() {
        // A tag, an annotation anchor, a Hangul filler and a musical format character.
        for hidden in ['\u{e0041}', '\u{fff9}', '\u{3164}', '\u{1d173}'] {
            assert_eq!(
                printable(&hidden.to_string()),
                hidden.escape_unicode().to_string()
            );
        }
        assert_eq!(printable("é表❤\u{fe0f}\u{fffd}"), "é表❤\u{fe0f}\u{fffd}");
    }

    #[test]
    fn escape_sequences_and_direction_marks_are_spelled_out() {
        assert_eq!(
            printable("é\x1b[2J\n\u{9b}\u{202e}"),
            "é\\x1b[2J\\n\\x9b\\u{202e}"
        );
        assert!(
            is_plain(b" a~")
                && [0x1f, 0x7f, 0x9b]
                    .iter()
                    .all(|&byte| !is_plain(&[b'a', byte]))
        );
    }
}
