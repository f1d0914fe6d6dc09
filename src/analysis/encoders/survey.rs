//! Encoding a file's content in every way, and seeing which way makes the file's own choices.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::choices::Choices;
use super::sample::{Part, content_bytes, sample};
use super::savings::Savings;
use super::{Encoder, Framing, Obstacle, Setting, Strategy};
use crate::analysis::encoders::NotCompared;
use crate::document::Document;
use crate::format::gzip_member;
use crate::io::{Error, Job, Phase};
use crate::units::{counted, grouped, listed, size};

/// Each is encoded some fifty times.
const SAMPLE_MEMBERS: usize = 64;
/// An encoder's last blocks depend on where its input ends, so the end of a sample is not compared.
const TAIL_BYTES: u64 = 64 << 10;
/// The same tokens for this long are no accident.
const TELLING_BYTES: u64 = 32 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Match {
    None,
    Tokens,
    /// The same DEFLATE bits.
    Exact,
}

#[derive(Clone)]
pub struct Row {
    pub setting: Setting,
    /// What the whole file would take, with its own framing.
    pub bytes: u64,
    /// What it takes now.
    file_bytes: u64,
    pub fit: Match,
    /// The output up to the first token that differs, or as far as tokens were compared.
    pub shared_bytes: u64,
    /// The sample as a gzip file, and how much of its output is comparable if it is only a sample.
    pub file: Arc<Vec<u8>>,
    pub reach: Option<u64>,
}

impl Row {
    /// The file as it is, and as this setting would make it.
    pub fn sizes(&self) -> [u64; 2] {
        [self.file_bytes, self.bytes]
    }
}

/// How another encoder's stream for a part compares with the file's own.
struct Agreement {
    /// `None` if the part is plain, and so says nothing about an encoder.
    fit: Option<Match>,
    compared_bytes: u64,
    /// How many of those come before the first token that differs.
    shared_bytes: u64,
}

impl Part {
    fn agreement(&self, stream: &[u8]) -> Agreement {
        let bytes = self.content.len() as u64;
        let choices = Choices::read(stream, bytes);
        let mut starts = choices.block_starts.iter();
        let settled = starts
            .rfind(|start| start.output_offset > 0 && start.output_offset + TAIL_BYTES <= bytes);
        let (compared_bits, compared_bytes) = if !self.is_cut {
            (Some(choices.end_bit), bytes)
        } else if let Some(start) = settled {
            (Some(start.bit), start.output_offset)
        } else {
            (None, bytes.div_ceil(2))
        };
        if self.is_plain {
            return Agreement {
                fit: None,
                compared_bytes,
                shared_bytes: compared_bytes,
            };
        }
        let shared_bytes = self.choices.shared_bytes(&choices).min(compared_bytes);
        let fit =
            if compared_bits.is_some_and(|bits| start_alike(&self.stream, stream, bits.number())) {
                Match::Exact
            } else if shared_bytes == compared_bytes {
                Match::Tokens
            } else {
                Match::None
            };
        Agreement {
            fit: Some(fit),
            compared_bytes,
            shared_bytes,
        }
    }
}

/// Whether two streams have the same first `bits` bits.
fn start_alike(one: &[u8], other: &[u8], bits: u64) -> bool {
    let whole_bytes = (bits / 8) as usize;
    let mask = !(0xff << (bits % 8));
    let last_bits = |stream: &[u8]| stream.get(whole_bytes).map_or(0, |byte| byte & mask);
    one.get(..whole_bytes) == other.get(..whole_bytes) && last_bits(one) == last_bits(other)
}

pub struct Survey {
    parts: Vec<Part>,
    pub file_bytes: u64,
    /// The file without its framing.
    pub(super) data_bytes: u64,
    /// `None` if all of the content is encoded.
    pub sample_bytes: Option<u64>,
    /// What rules out saving a row's version of the file.
    pub obstacle: Option<Obstacle>,
    rows: Mutex<Vec<Row>>,
    savings: OnceLock<Savings>,
}

fn settings() -> Vec<Setting> {
    let of = |encoder: Encoder| {
        encoder.levels().map(move |level| Setting {
            encoder,
            level,
            strategy: Strategy::Default,
        })
    };
    let mut all: Vec<_> = Encoder::ALL.into_iter().flat_map(of).collect();
    // The quick ones come first.
    all.sort_by_key(|setting| setting.level);
    all
}

impl Survey {
    /// Takes the sample.
    pub fn new(document: &Document, job: &Job) -> Result<Self, Error> {
        let parts = sample(document, SAMPLE_MEMBERS, job)?;
        let sample_bytes = content_bytes(&parts);
        let stream_bytes = document.stream_bytes();
        let obstacle = Obstacle::of(document, Framing::Kept, job)?;
        let index = document.index();
        let data_bytes = index
            .runs
            .iter()
            .filter(|run| run.output_bytes > 0)
            .map(|run| (run.end_bit - run.start_bit).div_ceil(8))
            .sum();
        let is_partial = sample_bytes < index.output_bytes || !index.status.is_whole();
        Ok(Self {
            parts,
            file_bytes: stream_bytes.max(data_bytes),
            data_bytes,
            sample_bytes: is_partial.then_some(sample_bytes),
            obstacle,
            rows: Mutex::default(),
            savings: OnceLock::new(),
        })
    }

    /// Adds the rows one by one, on all cores, and then the savings.
    pub fn run(&self, document: &Document, threads: usize, job: &Job) -> Result<(), Error> {
        self.add_rows(threads, job)?;
        let savings = Savings::measure(document, self, job)?;
        self.savings.get_or_init(|| savings);
        Ok(())
    }

    /// `None` until the run has ended.
    pub fn savings(&self) -> Option<&Savings> {
        self.savings.get()
    }

    fn add_rows(&self, threads: usize, job: &Job) -> Result<(), Error> {
        let settings = settings();
        // The last step is that of the savings.
        job.begin(Phase::Encoding, settings.len() as u64 + 1);
        if self.parts.is_empty() {
            return Ok(());
        }
        let taken = AtomicUsize::new(0);
        let work = || {
            while let Some(&setting) = settings.get(taken.fetch_add(1, Relaxed)) {
                job.check()?;
                let row = self.row(setting)?;
                let mut rows = self.rows.lock().unwrap_or_else(PoisonError::into_inner);
                rows.push(row);
                rows.sort_by_key(|row| (row.setting.encoder, row.setting.level));
                job.report(Phase::Encoding, rows.len() as u64);
                job.report_output(rows.len() as u64 * content_bytes(&self.parts));
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
            for worker in workers {
                worker
                    .join()
                    .unwrap_or(Err(Error::from(NotCompared::EncoderFailed("An encoder"))))?;
            }
            Ok(())
        })
    }

    /// Those that are ready, by encoder and level.
    pub fn rows(&self) -> Vec<Row> {
        self.rows
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// Each encoder's smallest row, and one of those that made the file's choices.
    pub fn chief_rows(&self) -> Vec<Row> {
        let rows = self.rows();
        // Of several that fit, the one nearest to the usual level is the likeliest.
        let from_usual = |row: &Row| row.setting.level.abs_diff(Setting::default().level);
        let fitting = rows.iter().filter(|row| row.fit != Match::None);
        let likeliest = fitting.min_by_key(|row| (Reverse(row.fit), from_usual(row)));
        let mut chief: Vec<Row> = likeliest.into_iter().cloned().collect();
        for own in rows.chunk_by(|a, b| a.setting.encoder == b.setting.encoder) {
            let smallest = own.iter().min_by_key(|row| row.bytes);
            let is_new = |row: &&Row| likeliest.is_none_or(|it| it.setting != row.setting);
            chief.extend(smallest.filter(is_new).cloned());
        }
        chief
    }

    /// The smallest of the rows so far, if it is smaller than the file.
    pub fn smallest(&self) -> Option<Row> {
        let smaller = self
            .rows()
            .into_iter()
            .filter(|row| row.bytes < self.file_bytes);
        smaller.min_by_key(|row| row.bytes)
    }

    fn row(&self, setting: Setting) -> Result<Row, Error> {
        let mut file = Vec::new();
        let mut fits = Vec::new();
        let mut encoded_bytes = 0;
        let mut shared_bytes = 0;
        let mut compared_bytes = 0;
        for part in &self.parts {
            let stream = setting.encode(&part.content)?;
            let agreement = part.agreement(&stream);
            if let Some(fit) = agreement.fit {
                fits.push(fit);
            }
            let has_agreed_so_far = shared_bytes == compared_bytes;
            if has_agreed_so_far {
                shared_bytes += agreement.shared_bytes;
            }
            compared_bytes += agreement.compared_bytes;
            encoded_bytes += stream.len() as u64;
            file.extend(gzip_member(&stream, &part.content));
        }
        let mut fit = fits.into_iter().min().unwrap_or(Match::None);
        // Where no match was found, the same tokens say nothing about the encoder.
        if !self.parts.iter().any(|part| part.choices.has_matches()) {
            shared_bytes = 0;
            if fit == Match::Tokens {
                fit = Match::None;
            }
        }
        Ok(Row {
            setting,
            bytes: self.scaled_file_bytes(encoded_bytes),
            file_bytes: self.file_bytes,
            fit,
            shared_bytes,
            file: Arc::new(file),
            reach: self.sample_bytes.map(|_| compared_bytes),
        })
    }

    /// What the whole file would take, if its sample took `encoded_bytes`.
    fn scaled_file_bytes(&self, encoded_bytes: u64) -> u64 {
        let own_bytes: u64 = self.parts.iter().map(Part::data_bytes).sum();
        let data_bytes =
            u128::from(self.data_bytes) * u128::from(encoded_bytes) / u128::from(own_bytes.max(1));
        let framing_bytes = self.file_bytes - self.data_bytes;
        framing_bytes + data_bytes as u64
    }

    pub fn caveat(&self) -> Option<String> {
        let sample = size(self.sample_bytes?);
        Some(format!(
            "The table is from the first {sample} of the output, so its sizes are estimates."
        ))
    }

    /// The settings of `rows`, if none of them fits.
    pub fn tried(&self, rows: &[Row]) -> Option<String> {
        if rows.is_empty() || rows.iter().any(|row| row.fit != Match::None) {
            return None;
        }
        let settings: Vec<_> = rows.iter().map(|row| row.setting).collect();
        Some(format!(
            "The settings tried were {}, each with its usual strategy, window and memory level.",
            listed(&range_names(&settings))
        ))
    }

    /// Which of `rows` made the same choices as the file.
    pub fn verdict(&self, rows: &[Row]) -> String {
        if self.parts.is_empty() {
            return "There is no content to encode.".to_owned();
        }
        let best = rows.iter().map(|row| row.fit).max().unwrap_or(Match::None);
        let fitting: Vec<_> = rows
            .iter()
            .filter(|row| row.fit == best)
            .map(|row| row.setting)
            .collect();
        let longest = rows.iter().map(|row| row.shared_bytes).max().unwrap_or(0);
        let like_gzip = fitting.iter().any(|it| it.encoder == Encoder::Zlib)
            && self
                .parts
                .iter()
                .all(|part| part.choices.flushes.offsets.is_empty());
        let subject = if self.sample_bytes.is_some() {
            "The file's start"
        } else {
            "The file"
        };
        match best {
            Match::Exact => format!(
                "{subject} is bit-identical to the output of {}.",
                names(&fitting)
            ),
            Match::Tokens => {
                let aside = if like_gzip { ", as GNU gzip does" } else { "" };
                format!(
                    "{subject} has the same matches as {}, with different block boundaries{aside}.",
                    names(&fitting)
                )
            }
            Match::None if longest >= TELLING_BYTES => {
                let nearest: Vec<_> = rows
                    .iter()
                    .filter(|row| row.shared_bytes == longest)
                    .map(|row| row.setting)
                    .collect();
                format!(
                    "No encoder reproduces the file, though its first {} have the \
                     same matches as {}.",
                    counted(longest, "byte"),
                    names(&nearest)
                )
            }
            Match::None => "No encoder reproduces the file.".to_owned(),
        }
    }
}

/// Such as "zlib levels 6 to 9 or zopfli".
fn names(settings: &[Setting]) -> String {
    range_names(settings).join(" or ")
}

/// A name for each run of neighbouring levels.
fn range_names(settings: &[Setting]) -> Vec<String> {
    let runs = settings.chunk_by(|a, b| a.encoder == b.encoder && a.level + 1 == b.level);
    let name = |run: &[Setting]| match run {
        [first, .., last] => {
            format!(
                "{} levels {} to {}",
                first.encoder.name(),
                first.level,
                grouped(last.level.into())
            )
        }
        _ => run[0].name(),
    };
    runs.map(name).collect()
}
