//! What two slices have in common.

use gix_imara_diff::InternedInput;

use super::matching;

/// A longer line is cut, so that binary data and minified text have pieces too.
pub const MAX_LINE_BYTES: usize = 256;
/// A slice of any length gives about twice this many coarse pieces.
const COARSE_PIECES: usize = 16 << 10;
/// Fewer bytes than this between two longer changes, such as a space or "the", are there by chance.
const CHANCE_BYTES: usize = 16;
/// So is all that two slices have in common, if it is less than this part of the shorter.
const CHANCE_DIVISOR: usize = 8;
/// Any odd number with well-mixed bits would do. This is 2^64 over the golden ratio.
const HASH_FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;
/// Slices are compared in blocks of this size, which `memcmp` does far quicker than a loop.
const COMPARED_BYTES: usize = 1024;

/// Equal bytes, and where they start in each slice.
#[derive(Clone, Copy, Debug)]
pub struct Common {
    pub starts: [usize; 2],
    pub bytes: usize,
}

impl Common {
    pub fn ends(self) -> [usize; 2] {
        self.starts.map(|start| start + self.bytes)
    }
}

pub fn prefix_bytes([one, other]: [&[u8]; 2]) -> usize {
    let mut equal = 0;
    for (a, b) in one.chunks(COMPARED_BYTES).zip(other.chunks(COMPARED_BYTES)) {
        if a != b {
            return equal + a.iter().zip(b).take_while(|(a, b)| a == b).count();
        }
        equal += a.len();
    }
    equal
}

pub fn suffix_bytes([one, other]: [&[u8]; 2]) -> usize {
    let pairs = one.iter().rev().zip(other.iter().rev());
    pairs.take_while(|(a, b)| a == b).count()
}

/// The lines in common, in order.
pub fn lines(slices: [&[u8]; 2]) -> Vec<Common> {
    common_pieces(slices, |rest| {
        match memchr::memchr(b'\n', &rest[..rest.len().min(MAX_LINE_BYTES)]) {
            Some(end) => end + 1,
            None => cut_by_content(rest, MAX_LINE_BYTES),
        }
    })
}

/// The words and signs in common, in order, or else the bytes that have kept their place.
pub fn words(slices: [&[u8]; 2]) -> Vec<Common> {
    let is_in_word = |byte: &&u8| byte.is_ascii_alphanumeric();
    let found = common_pieces(slices, |rest| {
        rest.iter().take_while(is_in_word).count().max(1)
    });
    let moved = without_chance(found, slices.map(<[u8]>::len));
    let unmoved = in_place(slices);
    let kept_bytes = |commons: &[Common]| commons.iter().map(|it| it.bytes).sum::<usize>();
    if kept_bytes(&unmoved) >= kept_bytes(&moved) {
        unmoved
    } else if kept_bytes(&moved) < slices[0].len().min(slices[1].len()) / CHANCE_DIVISOR {
        Vec::new()
    } else {
        moved
    }
}

/// Drops each short stretch that is less than half as long as the change on either side of it.
/// The two changes are then one, which may outweigh the stretch before them in turn.
fn without_chance(commons: Vec<Common>, ends: [usize; 2]) -> Vec<Common> {
    let change_bytes = |from: [usize; 2], to: [usize; 2]| (to[0] - from[0]).max(to[1] - from[1]);
    let mut kept: Vec<Common> = Vec::new();
    for next in commons.into_iter().map(Some).chain([None]) {
        while let Some((last, earlier)) = kept.split_last() {
            let before = change_bytes(earlier.last().map_or([0, 0], |it| it.ends()), last.starts);
            let after = change_bytes(last.ends(), next.map_or(ends, |it| it.starts));
            if last.bytes >= CHANCE_BYTES || 2 * last.bytes >= before.min(after) {
                break;
            }
            kept.pop();
        }
        kept.extend(next);
    }
    kept
}

/// The bytes that slices of one length have in the same places. There are none if most bytes from
/// the first difference to the last differ.
pub fn in_place(slices: [&[u8]; 2]) -> Vec<Common> {
    let [one, other] = slices;
    if one.len() != other.len() {
        return Vec::new();
    }
    let is_equal = |place: &usize| one[*place] == other[*place];
    let middle = prefix_bytes(slices)..one.len() - suffix_bytes(slices);
    if middle.clone().filter(is_equal).count() * 2 < middle.len() {
        return Vec::new();
    }
    let mut found = Vec::new();
    for place in (0..one.len()).filter(is_equal) {
        add(&mut found, [place; 2], 1);
    }
    found
}

/// Joins the bytes to the last stretch, if they follow it directly.
fn add(commons: &mut Vec<Common>, starts: [usize; 2], bytes: usize) {
    match commons.last_mut() {
        Some(last) if last.ends() == starts => last.bytes += bytes,
        _ => commons.push(Common { starts, bytes }),
    }
}

/// The long stretches in common, in order.
pub fn anchors(slices: [&[u8]; 2]) -> Vec<Common> {
    let longer_bytes = slices[0].len().max(slices[1].len());
    let most_bytes = (longer_bytes / COARSE_PIECES).max(MAX_LINE_BYTES);
    common_pieces(slices, |rest| cut_by_content(rest, most_bytes))
}

/// The length of the first piece: it ends where the last eight bytes have the highest hash. Since
/// that depends on the content alone, two sides soon cut at the same places after an insertion.
fn cut_by_content(rest: &[u8], most_bytes: usize) -> usize {
    if rest.len() <= most_bytes {
        return rest.len();
    }
    let least_bytes = most_bytes / 8;
    let mut highest_hash = 0;
    let mut length = least_bytes;
    let candidates = &rest[least_bytes - size_of::<u64>()..most_bytes];
    for (further, &last_bytes) in candidates.array_windows().enumerate() {
        let hash = u64::from_le_bytes(last_bytes).wrapping_mul(HASH_FACTOR);
        if hash > highest_hash {
            highest_hash = hash;
            length = least_bytes + further;
        }
    }
    length
}

/// `cut` gives the length of the first piece of what it is shown.
fn common_pieces(slices: [&[u8]; 2], cut: impl Fn(&[u8]) -> usize) -> Vec<Common> {
    let bounds = slices.map(|slice| {
        let mut bounds = vec![0];
        let mut end = 0;
        while end < slice.len() {
            end += cut(&slice[end..]);
            bounds.push(end);
        }
        bounds
    });
    let pieces = |side: usize| {
        let pairs = bounds[side].array_windows();
        pairs.map(move |&[start, end]| &slices[side][start..end])
    };
    let mut input = InternedInput::default();
    input.update_before(pieces(0));
    input.update_after(pieces(1));
    let lists = [&input.before[..], &input.after];

    let mut found = Vec::new();
    for places in matching::kept(lists, input.interner.num_tokens()) {
        let starts = [0, 1].map(|side| bounds[side][places[side]]);
        let bytes = bounds[0][places[0] + 1] - starts[0];
        add(&mut found, starts, bytes);
    }
    found
}
