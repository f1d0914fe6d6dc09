//! What may stand before the first entry of a ZIP on purpose.

use super::descriptor;
use crate::format::PartKind;

/// The first part of a split archive starts with the signature of a descriptor, or with the second
/// of these if it turned out to need no other part (APPNOTE 8.5.3 and 8.5.4).
pub const SPLIT_MARKER: &[u8] = descriptor::SIGNATURE;
pub const UNSPLIT_MARKER: &[u8] = b"PK00";

const SCRIPT: &str = "Launcher script";
const PROGRAM: &str = "Launcher program";

/// How each starts, without regard to case.
const LAUNCHERS: [(&[u8], &str); 12] = [
    (b"#!", SCRIPT),
    (b"@echo", SCRIPT),
    // Scripts that are both shell and batch.
    (b":;", SCRIPT),
    (b"@ 2>/dev/null", SCRIPT),
    (b"<?php", SCRIPT),
    (b"MZ", PROGRAM),
    (b"\x7fELF", PROGRAM),
    // Mach-O of 32 and 64 bits, in either order, and for several processors.
    (b"\xce\xfa\xed\xfe", PROGRAM),
    (b"\xcf\xfa\xed\xfe", PROGRAM),
    (b"\xfe\xed\xfa\xce", PROGRAM),
    (b"\xfe\xed\xfa\xcf", PROGRAM),
    (b"\xca\xfe\xba\xbe", PROGRAM),
];
/// Two letters are too little to call a few stray bytes a program: DOS's header alone has 64.
const MIN_PROGRAM_BYTES: u64 = 64;

/// Formats that are a ZIP behind a header of their own.
const HEADERS: [(&[u8], &str); 2] = [
    (b"JM\x01\0", "Java module header"),
    (b"Cr24", "Chrome extension header"),
];

/// What the `bytes` before the first entry are, by their `head`.
pub fn identify(head: &[u8], bytes: u64) -> Option<(PartKind, &'static str)> {
    let is_marker = head.starts_with(SPLIT_MARKER) || head.starts_with(UNSPLIT_MARKER);
    if is_marker && bytes == SPLIT_MARKER.len() as u64 {
        return Some((PartKind::Structure, "Split marker"));
    }
    if let Some((_, name)) = HEADERS.iter().find(|(start, _)| head.starts_with(start)) {
        return Some((PartKind::Structure, name));
    }
    let name = launcher(head)?;
    (name == SCRIPT || bytes >= MIN_PROGRAM_BYTES).then_some((PartKind::Launcher, name))
}

pub fn launcher(head: &[u8]) -> Option<&'static str> {
    let starts_so = |start: &[u8]| {
        head.get(..start.len())
            .is_some_and(|own| own.eq_ignore_ascii_case(start))
    };
    let (_, name) = LAUNCHERS.iter().find(|(start, _)| starts_so(start))?;
    Some(name)
}
