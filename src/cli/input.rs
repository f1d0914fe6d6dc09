//! The flags that several commands share, and opening an input with them.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::diagnostics::{Failure, print_file_error};
use super::terminal::with_progress;
use crate::document::{Document, read_dictionary};
use crate::format::transport::Wrapper;
use crate::format::{DamageHint, Format, GivenDamage, Hints, NameEncoding, UncompressedPolicy};
use crate::io::{Error, Source};
use crate::recovery::infer;
use crate::scan::ScanOptions;

const FORMAT_HEADING: &str = "Input options";
const SALVAGE_HEADING: &str = "Salvage options";

/// The one input of a command.
#[derive(Args)]
pub struct Input {
    /// A compressed file; - for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub flags: InputFlags,
}

impl Input {
    pub fn scan(&self) -> Result<Document, Error> {
        let document = self.flags.open(&self.file, UncompressedPolicy::Reject)?;
        self.flags.scan(&document)?;
        Ok(document)
    }
}

#[derive(Args)]
pub struct InputFlags {
    #[command(flatten)]
    format: FormatFlags,
    /// Continue past damage, and recover as much as possible
    #[arg(long, help_heading = SALVAGE_HEADING)]
    pub salvage: bool,
    /// With --salvage: infer unknown bytes from the rest of the file
    #[arg(long, requires = "salvage", help_heading = SALVAGE_HEADING)]
    pub guess: bool,
    /// With --salvage: treat this range of the file as damaged; `none` keeps all decoded output
    #[arg(long, value_name = "FROM-TO", requires = "salvage", value_parser = parse_damage)]
    #[arg(help_heading = SALVAGE_HEADING)]
    damage: Vec<DamageFlag>,
}

/// `None` stands for `--damage none`.
#[derive(Clone, Copy)]
struct DamageFlag(Option<GivenDamage>);

fn parse_damage(text: &str) -> Result<DamageFlag, &'static str> {
    const EXPECTED: &str =
        "expected two offsets such as 20480-24576, a start such as 20480-, or none";
    if text == "none" {
        return Ok(DamageFlag(None));
    }
    // Diagnostics print offsets with thousands separators.
    let parse_offset = |digits: &str| digits.replace(',', "").parse::<u64>().map_err(|_| EXPECTED);
    let (from, to) = text.split_once('-').ok_or(EXPECTED)?;
    let from = parse_offset(from)?;
    let to = (!to.is_empty()).then(|| parse_offset(to)).transpose()?;
    if to.is_some_and(|to| to <= from) {
        return Err("the range must end after it starts");
    }
    Ok(DamageFlag(Some(GivenDamage { from, to })))
}

impl InputFlags {
    pub fn load_hints(&self, uncompressed: UncompressedPolicy) -> Result<Hints, Error> {
        let ranges: Vec<_> = self.damage.iter().filter_map(|flag| flag.0).collect();
        let damage = match (self.damage.is_empty(), ranges.is_empty()) {
            (true, _) => DamageHint::Sought,
            (false, true) => DamageHint::None,
            (false, false) => DamageHint::Given(ranges),
        };
        Ok(Hints {
            damage,
            ..self.format.load_hints(uncompressed)?
        })
    }

    /// Opens the file at `path`, without scanning it.
    pub fn open(&self, path: &Path, uncompressed: UncompressedPolicy) -> Result<Document, Error> {
        let hints = self.load_hints(uncompressed)?;
        Ok(Document::with_hints(Source::open(path)?, hints))
    }

    pub fn get_scan_options(&self) -> ScanOptions {
        ScanOptions {
            salvage: self.salvage,
            ..ScanOptions::default()
        }
    }

    pub fn scan(&self, document: &Document) -> Result<(), Error> {
        with_progress(|job| document.scan(self.get_scan_options(), job))?;
        self.infer_unknown_bytes(document)
    }

    /// Applies `--guess` to a scanned document, and prints the result.
    pub fn infer_unknown_bytes(&self, document: &Document) -> Result<(), Error> {
        if !self.guess {
            return Ok(());
        }
        let guess = with_progress(|job| infer::guess(document, job))?;
        document.apply(guess.refills);
        let path = document.source().path();
        for paragraph in guess.report.paragraphs() {
            print_file_error(path, paragraph);
        }
        if infer::is_proven(document) {
            print_file_error(path, infer::PROVEN);
        }
        Ok(())
    }
}

#[derive(Args)]
pub struct FormatFlags {
    /// Force the input format
    #[arg(long, value_enum, help_heading = FORMAT_HEADING)]
    format: Option<FormatName>,
    /// Decode this transport encoding, even if its content is not recognised
    #[arg(long, value_enum, value_name = "ENCODING", help_heading = FORMAT_HEADING)]
    unwrap: Option<WrapperName>,
    /// Preset dictionary of a zlib or raw DEFLATE stream
    #[arg(long, value_name = "FILE", help_heading = FORMAT_HEADING)]
    dictionary: Option<PathBuf>,
    /// Encoding of entry names that are not marked as UTF-8, such as shift_jis or cp437
    #[arg(long, value_name = "ENCODING", value_parser = parse_name_encoding)]
    #[arg(help_heading = FORMAT_HEADING)]
    names: Option<NameEncoding>,
}

#[derive(Clone, Copy, ValueEnum)]
enum WrapperName {
    Base64,
    Hex,
}

fn parse_name_encoding(label: &str) -> Result<NameEncoding, &'static str> {
    NameEncoding::for_label(label)
        .ok_or("expected a label such as cp437, cp850, cp866, shift_jis, gbk or big5")
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    Gzip,
    Zlib,
    Deflate,
    Deflate64,
}

impl FormatFlags {
    pub fn load_hints(&self, uncompressed: UncompressedPolicy) -> Result<Hints, Error> {
        let format = self.format.map(|name| match name {
            FormatName::Gzip => Format::Gzip,
            FormatName::Zlib => Format::Zlib,
            FormatName::Deflate => Format::Deflate,
            FormatName::Deflate64 => Format::Deflate64,
        });
        let unwrap = self.unwrap.map(|name| match name {
            WrapperName::Base64 => Wrapper::Base64,
            WrapperName::Hex => Wrapper::Hex,
        });
        Ok(Hints {
            format,
            unwrap,
            uncompressed,
            names: self.names,
            dictionary: self
                .dictionary
                .as_deref()
                .map(read_dictionary)
                .transpose()?,
            ..Hints::default()
        })
    }

    /// Opens the file at `path`, without scanning it.
    pub fn open(&self, path: &Path, uncompressed: UncompressedPolicy) -> Result<Document, Error> {
        let hints = self.load_hints(uncompressed)?;
        Ok(Document::with_hints(Source::open(path)?, hints))
    }
}

pub fn is_standard_stream(path: &Path) -> bool {
    path == "-"
}

/// As in gzip, a forgotten FILE is a usage error and not a wait for typed input.
pub fn reject_terminal_input(paths: &[PathBuf]) -> Result<(), Failure> {
    if paths.iter().any(|path| is_standard_stream(path)) && std::io::stdin().is_terminal() {
        return Err(Failure::usage(
            "compressed data is not read from a terminal; give a FILE",
        ));
    }
    Ok(())
}
