//! Why a file is larger than it need be, and what each cause costs.
//!
//! The smallest copy is one plain member from the best encoder. Its saving is shared out among the
//! causes. What lies around the data is counted. What members and flushes cost within the data is
//! measured: one encoder does the sample three times, as it is, without its flushes, and joined. The
//! rest is put down to the file's encoder.

use std::cmp::Reverse;

use super::choices::Flushes;
use super::sample::{Part, content_bytes, sample};
use super::version::only_run_of_data;
use super::{Encoder, FirstHeader, Framing, Setting, Survey, Version};
use crate::analysis::encoders::NotCompared;
use crate::document::Document;
use crate::format::gzip_member;
use crate::io::{Error, Job};

/// Enough for a full sample of members that hold one short line each.
const SAMPLE_MEMBERS: usize = 16_384;
/// The most output that is offered from the two slow settings. Either takes a minute or two for it.
const MAX_ZOPFLI_BYTES: u64 = 16 << 20;
const MAX_THOROUGH_BYTES: u64 = 256 << 20;
/// Members are joined only after the table is done, and Zopfli would hold up the answer for seconds.
const MAX_JOINED_ZOPFLI_BYTES: u64 = 128 << 10;
/// From level 10 on, libdeflate searches for the cheapest path through the matches.
const FIRST_THOROUGH_LEVEL: u8 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Cause {
    /// The bytes after the last member.
    Trailing,
    /// The optional fields of the first header.
    Header,
    Members,
    Flushes,
    Encoder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Saving {
    pub cause: Cause,
    pub bytes: u64,
}

pub struct Savings {
    /// The largest first. They add up to what the smallest copy saves.
    pub causes: Vec<Saving>,
    pub file_bytes: u64,
    pub smallest_bytes: u64,
    pub is_estimated: bool,
    /// `None` if the file's own data is the smallest.
    pub setting: Option<Setting>,
    /// `None` if the members cannot be joined, so that all around the data has to stay.
    pub first_header: Option<FirstHeader>,
}

/// A setting, and what all of the file's DEFLATE data would take with it.
#[derive(Clone, Copy)]
struct Encoded {
    setting: Option<Setting>,
    data_bytes: u64,
}

/// The parts of a sample, and how much of the file they stand for.
struct Sample {
    parts: Vec<Part>,
    file_data_bytes: u64,
}

impl Sample {
    fn for_whole_file(&self, bytes: u64) -> u64 {
        let own_bytes: u64 = self.parts.iter().map(Part::data_bytes).sum();
        let scaled = u128::from(self.file_data_bytes) * u128::from(bytes);
        (scaled / u128::from(own_bytes.max(1))) as u64
    }

    fn joined(&self) -> Vec<u8> {
        let contents: Vec<_> = self.parts.iter().map(|part| &part.content[..]).collect();
        contents.concat()
    }

    fn flushes_cost(&self, job: &Job) -> Result<u64, Error> {
        let mut cost = 0;
        for part in &self.parts {
            job.check()?;
            let flushes = &part.choices.flushes;
            if flushes.bits > 0 {
                let flushed = reference_bytes(&part.content, flushes)?;
                let unflushed = reference_bytes(&part.content, &Flushes::default())?;
                cost += flushed.saturating_sub(unflushed).max(flushes.bits / 8);
            }
        }
        Ok(self.for_whole_file(cost))
    }

    /// What it costs that each member starts with an empty window and new codes.
    fn splitting_cost(&self, job: &Job) -> Result<u64, Error> {
        if self.parts.len() < 2 {
            return Ok(0);
        }
        let none = Flushes::default();
        let mut split = 0;
        for part in &self.parts {
            job.check()?;
            split += reference_bytes(&part.content, &none)?;
        }
        let joined = reference_bytes(&self.joined(), &none)?;
        Ok(self.for_whole_file(split.saturating_sub(joined)))
    }

    fn best_joined(&self, settings: &[Setting], job: &Job) -> Result<Option<Encoded>, Error> {
        let content = self.joined();
        let mut all = Vec::new();
        for &setting in settings {
            job.check()?;
            let bytes = setting.encode(&content)?.len() as u64;
            all.push(Encoded {
                setting: Some(setting),
                data_bytes: self.for_whole_file(bytes),
            });
        }
        Ok(all.into_iter().min_by_key(|it| it.data_bytes))
    }
}

fn reference_bytes(
    #[cfg_attr(not(feature = "encoders"), expect(unused))] content: &[u8],
    #[cfg_attr(not(feature = "encoders"), expect(unused))] flushes: &Flushes,
) -> Result<u64, Error> {
    #[cfg(feature = "encoders")]
    return super::streaming::flushed_bytes(content, flushes)
        .ok_or(NotCompared::EncoderFailed(Encoder::ZlibRs.name()).into());
    #[cfg(not(feature = "encoders"))]
    Err(NotCompared::NoEncoders.into())
}

fn is_affordable(setting: Setting, output_bytes: u64) -> bool {
    match setting.encoder {
        Encoder::Zopfli => output_bytes <= MAX_ZOPFLI_BYTES,
        Encoder::Libdeflate if setting.level >= FIRST_THOROUGH_LEVEL => {
            output_bytes <= MAX_THOROUGH_BYTES
        }
        _ => true,
    }
}

/// Each encoder's highest level that the file's size allows.
fn highest_settings(output_bytes: u64) -> Vec<Setting> {
    let highest = |encoder: Encoder| {
        let settings = encoder.levels().rev().map(|level| Setting {
            encoder,
            level,
            ..Setting::default()
        });
        settings
            .into_iter()
            .find(|&it| is_affordable(it, output_bytes))
    };
    let is_quick =
        |encoder: &Encoder| *encoder != Encoder::Zopfli || output_bytes <= MAX_JOINED_ZOPFLI_BYTES;
    Encoder::ALL
        .into_iter()
        .filter(is_quick)
        .filter_map(highest)
        .collect()
}

/// The smallest of the file's own data and the survey's rows, all of which keep the members apart.
fn best_of_rows(survey: &Survey, output_bytes: u64) -> Encoded {
    let framing_bytes = survey.file_bytes - survey.data_bytes;
    let mut best = Encoded {
        setting: None,
        data_bytes: survey.data_bytes,
    };
    for row in survey.rows() {
        let data_bytes = row.bytes - framing_bytes;
        if data_bytes < best.data_bytes && is_affordable(row.setting, output_bytes) {
            best = Encoded {
                setting: Some(row.setting),
                data_bytes,
            };
        }
    }
    best
}

impl Savings {
    pub(super) fn measure(document: &Document, survey: &Survey, job: &Job) -> Result<Self, Error> {
        let first_header = FirstHeader::of(document, job)?;
        let sample = Sample {
            parts: sample(document, SAMPLE_MEMBERS, job)?,
            file_data_bytes: survey.data_bytes,
        };
        let index = document.index();
        let output_bytes = index.output_bytes;
        let members_end = index.members.last().map_or(0, |last| last.end_offset);
        let is_split = only_run_of_data(&index).is_none();
        let is_intact = index.status.is_whole();
        drop(index);

        let file_bytes = survey.file_bytes;
        let mut best = best_of_rows(survey, output_bytes);
        let mut is_estimated = survey.sample_bytes.is_some();
        let mut framing_bytes = file_bytes - survey.data_bytes;
        let mut costs = Vec::new();
        if let Some(header) = &first_header {
            let trailing_bytes = file_bytes - members_end;
            let plain_bytes = gzip_member(&[], &[]).len() as u64;
            let other_bytes = trailing_bytes + header.optional_bytes + plain_bytes;
            let mut members_cost = framing_bytes.saturating_sub(other_bytes);
            framing_bytes = plain_bytes;
            if output_bytes == 0 {
                // The survey counts no data for an empty member, and the copy still has one's.
                let kept_bytes = only_data_bytes(document);
                framing_bytes += kept_bytes;
                members_cost = members_cost.saturating_sub(kept_bytes);
            }
            if is_split {
                let joined = sample.best_joined(&highest_settings(output_bytes), job)?;
                best = joined.unwrap_or(best);
                is_estimated = content_bytes(&sample.parts) < output_bytes;
                members_cost += sample.splitting_cost(job)?;
            }
            // In a damaged file, the bytes after the last decoded member may be content.
            match is_intact {
                true => costs.push((Cause::Trailing, trailing_bytes)),
                false => framing_bytes += trailing_bytes,
            }
            costs.push((Cause::Header, header.optional_bytes));
            costs.push((Cause::Members, members_cost));
        }
        costs.push((Cause::Flushes, sample.flushes_cost(job)?));
        costs.push((Cause::Encoder, u64::MAX));

        let smallest_bytes = framing_bytes + best.data_bytes;
        Ok(Self {
            causes: shared_out(file_bytes.saturating_sub(smallest_bytes), &costs),
            file_bytes,
            smallest_bytes,
            is_estimated: is_estimated && best.setting.is_some(),
            setting: best.setting,
            first_header,
        })
    }

    /// Whether the copy could keep a name or a date, so that there is a choice to make.
    pub fn has_label(&self) -> bool {
        let header = self.first_header.as_ref();
        header.is_some_and(|it| it.tie.is_none() && (it.has_name_or_date || it.optional_bytes > 0))
    }

    /// They are kept, unless they are the very thing that makes the file large.
    pub fn keeps_label_at_first(&self) -> bool {
        self.causes.first().map(|largest| largest.cause) != Some(Cause::Header)
    }

    /// The smallest version, and its size.
    pub fn version(&self, keeps_label: bool) -> (Version, u64) {
        let (framing, header_bytes) = match &self.first_header {
            None => (Framing::Kept, 0),
            Some(header) if keeps_label && self.has_label() => {
                (Framing::Joined, header.optional_bytes)
            }
            Some(_) => (Framing::Plain, 0),
        };
        let version = Version {
            setting: self.setting,
            framing,
        };
        (version, self.smallest_bytes + header_bytes)
    }
}

fn only_data_bytes(document: &Document) -> u64 {
    let run = only_run_of_data(&document.index());
    run.map_or(0, |run| run.end_bit.end_byte() - run.start_bit.byte())
}

/// Gives each cause in turn what it costs, as far as `saved_bytes` last.
fn shared_out(mut saved_bytes: u64, costs: &[(Cause, u64)]) -> Vec<Saving> {
    let mut causes = Vec::new();
    for &(cause, cost) in costs {
        let bytes = cost.min(saved_bytes);
        saved_bytes -= bytes;
        if bytes > 0 {
            causes.push(Saving { cause, bytes });
        }
    }
    causes.sort_by_key(|saving| Reverse(saving.bytes));
    causes
}
