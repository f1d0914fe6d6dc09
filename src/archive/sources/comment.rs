//! The `sourceMappingURL` comment at the end of a bundle.

use memchr::memmem;

use super::map::MAX_MAP_BYTES;
use crate::document::{Cursor, Document};
use crate::io::{Error, Job};

const KEY: &[u8] = b"sourceMappingURL=";
const OPENERS: [&[u8]; 4] = [b"//#", b"//@", b"/*#", b"/*@"];
/// Enough for any comment that names a file.
const FIRST_TAIL_BYTES: u64 = 4096;
/// Base64 takes four bytes for three.
const MAX_TAIL_BYTES: u64 = MAX_MAP_BYTES / 3 * 4 + FIRST_TAIL_BYTES;
const TAIL_GROWTH: u64 = 16;
/// A tail may have begun inside a URL if this much of its start could be one.
const PROBE_BYTES: usize = 1024;

pub struct Comment {
    /// Where it starts in the output.
    pub offset: u64,
    pub url: Vec<u8>,
}

impl Comment {
    /// A comment that holds the map itself is long, and is sought only if a bundle `is_expected`.
    pub fn at_end_of(
        document: &Document,
        is_expected: bool,
        job: &Job,
    ) -> Result<Option<Self>, Error> {
        let end = document.index().browsable_bytes();
        let mut tail_bytes = FIRST_TAIL_BYTES;
        loop {
            let start = end.saturating_sub(tail_bytes);
            let tail = Cursor::new(document, job).bytes(start..end)?;
            let comment = Self::in_tail(&tail, start);
            let can_grow = is_expected && start > 0 && tail_bytes < MAX_TAIL_BYTES;
            if comment.is_some() || !can_grow || !may_start_in_comment(&tail) {
                return Ok(comment);
            }
            tail_bytes = MAX_TAIL_BYTES.min(tail_bytes * TAIL_GROWTH);
        }
    }

    fn in_tail(tail: &[u8], tail_offset: u64) -> Option<Self> {
        let key_start = memmem::rfind(tail, KEY)?;
        let before = tail[..key_start].trim_ascii_end();
        let code = OPENERS.iter().find_map(|it| before.strip_suffix(*it))?;
        let rest = &tail[key_start + KEY.len()..];
        let url_bytes = rest.iter().take_while(|&&byte| is_of_url(byte)).count();
        let (url, after) = rest.split_at(url_bytes);
        let url = url.strip_suffix(b"*/").unwrap_or(url);
        // With code after it, it is a string or the comment of a file that was bundled.
        let mut lines = after.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        lines.all(has_no_code).then(|| Self {
            offset: tail_offset + code.len() as u64,
            url: url.to_vec(),
        })
    }
}

fn is_of_url(byte: u8) -> bool {
    byte > b' ' && !b"\"'`".contains(&byte)
}

fn has_no_code(line: &[u8]) -> bool {
    line.is_empty() || line == b"*/" || line.starts_with(b"//") || line.starts_with(b"/*")
}

fn may_start_in_comment(tail: &[u8]) -> bool {
    // The one space of a comment stands just after its opener.
    let mut probe = tail.iter().skip(OPENERS[0].len() + 1).take(PROBE_BYTES);
    probe.all(|&byte| is_of_url(byte))
}
