//! Ruling out the files of which zune-jpeg makes a wrong picture without any error.
//!
//! It fills in what a cut file lacks, and misplaces the blocks of two rare layouts. The segments
//! show all of these (ITU-T T.81, B.1 and B.2).

use crate::gui::picture::Refusal;

const BASELINE_FRAME: u8 = 0xc0;
const EXTENDED_FRAME: u8 = 0xc1;
const PROGRESSIVE_FRAME: u8 = 0xc2;
const START_OF_IMAGE: u8 = 0xd8;
const END_OF_IMAGE: u8 = 0xd9;
const START_OF_SCAN: u8 = 0xda;
/// The precision, the height, the width and the count come before a frame's components.
const FRAME_HEAD_BYTES: usize = 6;

pub fn check(file: &[u8]) -> Result<(), Refusal> {
    let mut rest = file;
    // How many components each scan must have, unless the frame is progressive.
    let mut scan_components = None;
    loop {
        let marker = next_marker(&mut rest).ok_or(Refusal::CutJpeg)?;
        if marker == END_OF_IMAGE {
            return Ok(());
        }
        let data = segment_data(&mut rest).ok_or(Refusal::CutJpeg)?;
        match marker {
            BASELINE_FRAME | EXTENDED_FRAME => scan_components = Some(component_count(data)?),
            PROGRESSIVE_FRAME => _ = component_count(data)?,
            START_OF_SCAN => {
                let count = data.first().copied().map(usize::from);
                if scan_components.is_some() && count != scan_components {
                    return Err(Refusal::JpegLayout("stores its colours one after another"));
                }
            }
            _ => {}
        }
    }
}

/// Moves over coded data, and over the markers that have no segment.
fn next_marker(rest: &mut &[u8]) -> Option<u8> {
    loop {
        *rest = &rest[memchr::memchr(0xff, rest)? + 1..];
        match *rest.first()? {
            // A byte ff of the data, a restart, the start, and fill.
            0 | 0xd0..=START_OF_IMAGE | 0xff => {}
            marker => {
                *rest = &rest[1..];
                return Some(marker);
            }
        }
    }
}

/// A segment starts with its length, which counts itself.
fn segment_data<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (length, after) = rest.split_first_chunk::<2>()?;
    let data_bytes = usize::from(u16::from_be_bytes(*length)).saturating_sub(length.len());
    let (data, after) = after.split_at_checked(data_bytes)?;
    *rest = after;
    Some(data)
}

/// Refuses a frame unless its first component has the most samples, across and down.
fn component_count(frame: &[u8]) -> Result<usize, Refusal> {
    let (components, _) = frame
        .get(FRAME_HEAD_BYTES..)
        .unwrap_or_default()
        .as_chunks::<3>();
    let mut samplings = components
        .iter()
        .map(|&[_, both, _]| (both >> 4, both & 0x0f));
    let (first_across, first_down) = samplings.next().ok_or(Refusal::BadJpeg)?;
    if samplings.any(|(across, down)| across > first_across || down > first_down) {
        return Err(Refusal::JpegLayout("has finer colour than brightness"));
    }
    Ok(components.len())
}
