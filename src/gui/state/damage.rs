//! What can be saved of a damaged file, and moving the place of its damage.

use crate::document::Document;
use crate::format::{DamageHint, GivenDamage};
use crate::position::StreamBit;
use std::ops::Range;

use super::command::Command;
use crate::diagnostic::{Finding, FindingCode};
use crate::scan::index::{Evidence, Index, Integrity};
use crate::units::{counted, grouped};

/// A start that is given this near before a stretch of damage is taken for that stretch's own.
const SAME_DAMAGE_BYTES: u64 = 32 << 10;

pub struct PartialSave {
    pub command: Command,
    /// Its size, and what it holds.
    pub contents: String,
}

/// The saves that differ from each other, the fullest first.
pub fn partial_saves(index: &Index) -> Vec<PartialSave> {
    let mut saves = Vec::new();
    let mut offer = |command, bytes, holds: &str| {
        let contents = format!("{}, {holds}", counted(bytes, "byte"));
        saves.push(PartialSave { command, contents });
    };
    let all = index.output_bytes;
    let verified = index.verified_bytes;
    if !index.filled.is_empty() {
        offer(Command::Save, all, "some of them guessed or typed");
    } else if index.unknown_bytes > 0 {
        offer(
            Command::Save,
            all,
            &format!(
                "of which {} are unknown and saved as “?”",
                grouped(index.unknown_bytes)
            ),
        );
    } else if all > 0 {
        offer(Command::Save, all, trust(all, verified));
    }
    if let Some(before) = index.bytes_before_break
        && before < all
        && has_output_before_known_damage(index)
        && !is_just_the_verified(index, before)
    {
        offer(Command::SavePartial, before, "everything before the damage");
    }
    if verified > 0 && verified < all {
        offer(Command::SaveVerified, verified, "verified by checksums");
    }
    saves
}

fn trust(bytes: u64, verified_bytes: u64) -> &'static str {
    match verified_bytes {
        0 => "unverified",
        _ if verified_bytes == bytes => "all verified",
        _ => "partly verified",
    }
}

/// Whether the output before `end` is all verified, and no other is.
fn is_just_the_verified(index: &Index, end: u64) -> bool {
    let last_run = index.run_at_output(end - 1).map(|run| &index.runs[run]);
    index.verified_bytes == end && last_run.is_some_and(|run| run.integrity == Integrity::Verified)
}

/// Whether there is output before the first break, with no damage noticed in it.
///
/// A cut, a hole and placed damage lie where they are noticed. A checksum objects only at the end of
/// its member, and a decoder can run on for long after a wrong bit, so neither tells where the good
/// output ends.
fn has_output_before_known_damage(index: &Index) -> bool {
    let Some(end @ 1..) = index.bytes_before_break else {
        return false;
    };
    let last_run = index.run_at_output(end - 1).map(|run| &index.runs[run]);
    if last_run.is_some_and(|run| run.is_contradicted) {
        return false;
    }
    let casts_doubt = |finding: &Finding| {
        let Some(kept) = finding.kept else {
            return false;
        };
        let is_before_break = kept.verified_bytes + kept.unverified_bytes <= end;
        is_before_break && kept.unverified_bytes > 0 && !lies_where_noticed(finding)
    };
    !index.findings.iter().any(casts_doubt)
}

fn lies_where_noticed(finding: &Finding) -> bool {
    matches!(
        finding.code,
        FindingCode::Hole | FindingCode::DamagePlaced | FindingCode::Truncated
    )
}

/// What the file is to be read with after one of the commands of [`Menu::Damage`], where "here" is
/// `bits`. `None` if the command makes no sense there.
///
/// [`Menu::Damage`]: super::command::Menu::Damage
pub fn damage_hint(
    command: Command,
    bits: Option<Range<StreamBit>>,
    document: &Document,
    index: &Index,
) -> Option<DamageHint> {
    if !index.finished || !index.has_damage() {
        return None;
    }
    let offset = |bit: StreamBit| document.file_bit(bit).byte();
    let mut stretches = Vec::new();
    for hole in index
        .holes()
        .filter(|hole| hole.evidence != Evidence::Zeros)
    {
        stretches.push(GivenDamage {
            from: offset(hole.bits.start),
            to: hole.has_end.then(|| offset(hole.bits.end)),
        });
    }
    match command {
        Command::KeepAsDecoded => return index.holes().next().map(|_| DamageHint::None),
        Command::SeekDamage => {
            return (document.hints().damage != DamageHint::Sought).then_some(DamageHint::Sought);
        }
        Command::DamageStartsHere => {
            let from = offset(bits?.start);
            let is_same = |stretch: &&mut GivenDamage| {
                stretch.to.is_none_or(|to| from < to) && stretch.from <= from + SAME_DAMAGE_BYTES
            };
            match stretches.iter_mut().find(is_same) {
                Some(stretch) => stretch.from = from,
                None => stretches.push(GivenDamage { from, to: None }),
            }
        }
        Command::DamageEndsHere => {
            let to = offset(bits?.end.aligned());
            stretches.iter_mut().rfind(|stretch| stretch.from < to)?.to = Some(to);
        }
        _ => return None,
    }
    Some(DamageHint::Given(stretches))
}
