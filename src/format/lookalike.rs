//! Saying what a file is when it is not DEFLATE data.

use crate::diagnostic::{Diagnostic, FileType, Problem};
use FileType::*;

/// The magic and the only method there is (RFC 1952, 2.3.1).
pub const GZIP_SIGNATURE: [u8; 3] = [0x1f, 0x8b, 8];
/// How much of a file's start the guesses look at.
pub const HEAD_BYTES: usize = 4096;
/// Text may have one control character in this many bytes. Random bytes have eleven.
const BYTES_PER_CONTROL: usize = 100;

/// What can be said of a file that is like nothing known.
pub fn unknown(head: &[u8]) -> Diagnostic {
    Problem::UnknownFormat(head[..head.len().min(8)].to_vec()).into()
}

/// Says so if the first bytes of some output show that it is compressed itself.
pub fn compressed_again(first_bytes: &[u8]) -> Option<Diagnostic> {
    first_bytes
        .starts_with(&GZIP_SIGNATURE)
        .then(|| Problem::NestedGzip.into())
}

/// Whether some output starts as a file that can be opened in turn.
pub fn starts_compressed(head: &[u8]) -> bool {
    [&GZIP_SIGNATURE[..], b"PK\x03\x04", b"\x89PNG", b"%PDF-"]
        .iter()
        .any(|start| head.starts_with(start))
}

/// Formats that are compressed themselves, by the bytes that they start with.
const COMPRESSED: [(&[u8], &str); 12] = [
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"\x89PNG", "a PNG image"),
    (b"GIF8", "a GIF image"),
    (b"\x1f\x8b\x08", "another gzip file"),
    (b"PK\x03\x04", "a ZIP archive"),
    (b"\xfd7zXZ\0", "an xz file"),
    (b"\x28\xb5\x2f\xfd", "a zstd file"),
    (b"BZh9", "a bzip2 file"),
    (b"7z\xbc\xaf\x27\x1c", "a 7z archive"),
    (b"OggS", "Ogg audio or video"),
    (b"fLaC", "FLAC audio"),
    (b"\x1a\x45\xdf\xa3", "a Matroska or WebM video"),
];

/// What some output is, if its format is compressed itself.
pub fn compressed_format(head: &[u8]) -> Option<&'static str> {
    let (_, name) = COMPRESSED
        .iter()
        .find(|(start, _)| head.starts_with(start))?;
    Some(name)
}

const SIGNATURES: &[(&[u8], FileType)] = &[
    (b"\xfd7zXZ\0", Compressed("xz", "use `xz -d`")),
    (b"\x28\xb5\x2f\xfd", Compressed("zstd", "use `zstd -d`")),
    (b"\x1f\x9d", Compressed("compress (.Z)", "use `gzip -d`")),
    (b"\x04\x22\x4d\x18", Compressed("LZ4", "use `lz4 -d`")),
    (b"LZIP\x01", Compressed("lzip", "use `lzip -d`")),
    (b"7z\xbc\xaf\x27\x1c", Compressed("7-Zip", "use `7z x`")),
    (b"Rar!\x1a\x07", Compressed("RAR", "use `unrar x`")),
    (b"!<arch>\n", Archive("ar or Debian", "use `ar x`")),
    (b"07070100", Archive("cpio", "use `cpio -i`")),
    (b"%PDF-", Other("a PDF with no decodable stream")),
    (
        b"ANDROID BACKUP\n",
        Other("an encrypted or uncompressed Android backup"),
    ),
    (b"\xff\xd8\xff", Other("a JPEG image")),
    (b"GIF8", Other("a GIF image")),
    (b"\x7fELF", Other("an ELF executable")),
    (b"version https://git-lfs", GitLfsPointer),
];

/// Recognises the kinds of file that mark themselves. A gzip member inside one of these is
/// part of its content, not a stream with foreign bytes before it.
pub fn by_signature(head: &[u8]) -> Option<FileType> {
    let unmarked = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head);
    if head.is_empty() {
        Some(Empty)
    } else if let Some((_, file_type)) = SIGNATURES
        .iter()
        .find(|(signature, _)| unmarked.starts_with(signature))
    {
        Some(*file_type)
    } else if let [b'B', b'Z', b'h', b'1'..=b'9', block @ ..] = head
        && (block.starts_with(b"1AY&SY") || block.starts_with(b"\x17rE8P"))
    {
        Some(Compressed("bzip2", "use `bzip2 -d`"))
    } else if crate::format::tar::starts_with_header(head) {
        Some(Archive("tar", "use `tar -xf`"))
    } else {
        mangled_gzip(unmarked)
    }
}

/// Whether `head` starts with the signature of a compression other than DEFLATE, such as xz.
pub fn is_other_compression(head: &[u8]) -> bool {
    matches!(by_signature(head), Some(Compressed(..)))
}

/// The magic's second byte, 8b, is not ASCII, so a text conversion turns it into something else.
fn mangled_gzip(head: &[u8]) -> Option<FileType> {
    let is_mangled = |text: &str| {
        let mut characters = text.trim_start_matches('\u{feff}').chars();
        characters.next() == Some('\x1f')
            && characters
                .next()
                .is_some_and(|second| second == '?' || !second.is_ascii())
            && characters.next() == Some('\x08')
    };
    let start = &head[..head.len().min(12)];
    let in_utf16 = [encoding_rs::UTF_16LE, encoding_rs::UTF_16BE]
        .iter()
        .any(|encoding| is_mangled(&encoding.decode_without_bom_handling(start).0));
    if in_utf16 {
        Some(GzipAsUtf16)
    } else if start
        .utf8_chunks()
        .next()
        .is_some_and(|chunk| is_mangled(chunk.valid()))
    {
        Some(GzipAsUtf8)
    } else {
        None
    }
}

pub fn is_plain_text(head: &[u8]) -> bool {
    by_signature(head).is_none() && as_text(head).is_some()
}

/// Returns the kind of text that `head` starts, or `None` for binary data. This is the only test
/// for text. Without a byte order mark, it assumes an ASCII-compatible encoding.
pub fn as_text(head: &[u8]) -> Option<FileType> {
    let text = encoding_rs::UTF_8.decode(head).0.to_ascii_lowercase();
    let is_binary_control =
        |byte: &u8| byte.is_ascii_control() && !b"\t\n\x0c\r\x1b".contains(byte);
    if text.bytes().filter(is_binary_control).count() > head.len() / BYTES_PER_CONTROL {
        return None;
    }
    let tags = ["<!doctype html", "<html", "<head", "<body", "<title"];
    let is_html = text.trim_start().starts_with('<') && tags.iter().any(|tag| text.contains(tag));
    Some(if is_html {
        Html
    } else if text.starts_with("http/") {
        HttpResponse
    } else {
        Text
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utf16(text: &str) -> Vec<u8> {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    }

    #[test]
    fn each_kind_is_named() {
        let mut tar = vec![0; 512];
        tar[257..262].copy_from_slice(b"ustar");
        let cases: [(&[u8], FileType); 14] = [
            (b"", Empty),
            (b"\xfd7zXZ\0", Compressed("xz", "use `xz -d`")),
            (b"BZh91AY&SY", Compressed("bzip2", "use `bzip2 -d`")),
            (&tar, Archive("tar", "use `tar -xf`")),
            (
                b"version https://git-lfs.github.com/spec/v1\n",
                GitLfsPointer,
            ),
            ("\x1f\u{fffd}\x08\0".as_bytes(), GzipAsUtf8),
            ("\u{feff}\x1f\u{8b}\x08\0".as_bytes(), GzipAsUtf8),
            ("\x1f‹\x08\0".as_bytes(), GzipAsUtf8),
            (&utf16("\u{feff}\x1fï\x08\0"), GzipAsUtf16),
            (b"\0\x1f\0\x8b\0\x08", GzipAsUtf16),
            (b"\xef\xbb\xbf\n <!DOCTYPE HTML>", Html),
            (&utf16("\u{feff}<html>"), Html),
            (b"caf\xe9\r\n", Text),
            (&utf16("\u{feff}привет"), Text),
        ];
        for (head, expected) in cases {
            assert_eq!(by_signature(head).or_else(|| as_text(head)), Some(expected));
        }
    }

    #[test]
    fn gzip_and_noise_are_not_taken_for_anything_else() {
        for head in [&b"\x1f\x8b\x08\0\0\0"[..], b"\x93\x01\xf4\x7a\x02\xee"] {
            assert_eq!(by_signature(head).or_else(|| as_text(head)), None);
        }
    }
}
