//! `gzscope encoders`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use super::diagnostics::{Failure, print_error, print_report, report_findings, require_container};
use super::help::format_footer;
use super::input::Input;
use super::terminal::{self, with_progress};
use crate::analysis::encoders::NotCompared;
use crate::analysis::encoders::{
    AVAILABLE, Encoder, FirstHeader, Framing, Obstacle, Savings, Setting, Survey, Version,
    write_version,
};
use crate::diff::size_change;
use crate::document::Document;
use crate::io::{Error, Overwrite, Target};
use crate::report::encoders;
use crate::report::export::{survey_json, version_json};
use crate::report::outcome::Outcome;
use crate::scan::ScanOptions;
use crate::units::{counted, printable_path};

/// Show how much smaller a file could be, and which encoder wrote it
#[derive(Args)]
#[command(after_help = format_footer("", &[
    ("encoders app.js.gz", "compare it with other encoders"),
    ("encoders app.js.gz --save smaller.gz", "write the smallest version"),
]))]
pub struct Arguments {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// List every level of every encoder
    #[arg(long)]
    all: bool,
    /// Write the smallest version of a gzip or zlib file, with the same header
    #[arg(long, value_name = "OUT")]
    save: Option<PathBuf>,
    /// With --save: write one gzip member, with no optional header field or trailing bytes
    #[arg(long, requires = "save")]
    plain: bool,
    /// With --save: use this encoder
    #[arg(long, value_name = "NAME", requires = "save")]
    #[arg(value_parser = Encoder::ALL.map(Encoder::name))]
    encoder: Option<String>,
    /// With --encoder: the compression level; the default is the highest
    #[arg(long, value_name = "N", requires = "encoder")]
    level: Option<u8>,
    /// Overwrite an existing file
    #[arg(short, long, requires = "save")]
    force: bool,
    #[command(flatten)]
    pub input: Input,
}

pub fn run(arguments: &Arguments, outcome: &mut Outcome) -> Result<(), Failure> {
    if !AVAILABLE {
        return Err(Error::from(NotCompared::NoEncoders).into());
    }
    let setting = chosen_setting(arguments)?;
    let document = arguments.input.scan()?;
    require_container(&document, outcome)?;
    if let Some(path) = &arguments.save {
        let target = Target {
            path: path.clone(),
            overwrite: Overwrite::from_force_flag(arguments.force),
        };
        report_findings(&document, outcome);
        return save(&document, setting, &target, arguments);
    }
    let survey = surveyed(&document)?;
    print_report(&document, outcome, |stdout| {
        if arguments.json {
            Ok(survey_json(&survey, stdout)?)
        } else {
            Ok(print_survey(stdout, &survey, arguments.all)?)
        }
    })
}

/// `None` leaves the choice to a survey.
fn chosen_setting(command: &Arguments) -> Result<Option<Setting>, Failure> {
    let Some(name) = &command.encoder else {
        return Ok(None);
    };
    let Some(encoder) = Encoder::ALL.into_iter().find(|it| it.name() == name) else {
        return Err(Failure::Usage(format!("unknown encoder {name}")));
    };
    let levels = encoder.levels();
    let level = command.level.unwrap_or(*levels.end());
    if !levels.contains(&level) {
        return Err(Failure::Usage(match encoder {
            Encoder::Zopfli => format!("{name} has no levels"),
            _ => format!(
                "{name} has the levels {} to {}",
                levels.start(),
                levels.end()
            ),
        }));
    }
    Ok(Some(Setting {
        encoder,
        level,
        ..Setting::default()
    }))
}

fn surveyed(document: &Document) -> Result<Survey, Error> {
    with_progress(|job| {
        let survey = Survey::new(document, job)?;
        survey.run(document, ScanOptions::default().threads, job)?;
        Ok(survey)
    })
}

fn print_savings(out: &mut impl Write, survey: &Survey, savings: &Savings) -> io::Result<()> {
    writeln!(out, "{}", encoders::answer(savings))?;
    for [bytes, remedy] in encoders::causes(savings) {
        writeln!(out, "  {bytes} {remedy}")?;
    }
    match (&savings.first_header, survey.obstacle) {
        _ if savings.causes.is_empty() => {}
        (Some(_), _) => writeln!(out, "To save that copy, add `--save OUT --plain`.")?,
        (None, None) => writeln!(out, "To save that copy, add `--save OUT`.")?,
        (None, Some(obstacle)) => writeln!(out, "{obstacle}")?,
    }
    writeln!(out)
}

fn print_survey(out: &mut impl Write, survey: &Survey, lists_all: bool) -> io::Result<()> {
    if let Some(savings) = survey.savings() {
        print_savings(out, survey, savings)?;
    }
    let rows = survey.rows();
    writeln!(out, "{}", survey.verdict(&rows))?;
    if let Some(tried) = survey.tried(&rows) {
        writeln!(out, "{tried}")?;
    }
    if let Some(caveat) = survey.caveat() {
        writeln!(out, "{caveat}")?;
    }
    if let Some(note) = survey.savings().and_then(encoders::table_note) {
        writeln!(out, "{note}")?;
    }
    if rows.is_empty() {
        return Ok(());
    }
    let chief = survey.chief_rows();
    let listed = if lists_all { &rows } else { &chief };
    terminal::measured_table(out, &encoders::COLUMNS, listed.iter().map(encoders::cells))?;
    if listed.len() < rows.len() {
        let more = counted((rows.len() - listed.len()) as u64, "more setting");
        writeln!(out, "  and {more}, which --all lists")?;
    }
    Ok(())
}

fn save(
    document: &Document,
    setting: Option<Setting>,
    target: &Target,
    command: &Arguments,
) -> Result<(), Failure> {
    // Long work should not end in finding the name taken.
    target.check(document.source())?;
    let framing = if command.plain {
        Framing::Plain
    } else {
        Framing::Kept
    };
    if let Some(obstacle) = with_progress(|job| Obstacle::of(document, framing, job))? {
        return Err(Failure::Other(obstacle.to_string()));
    }
    let setting = match setting {
        Some(setting) => Some(setting),
        None if command.plain => surveyed(document)?.savings().and_then(|it| it.setting),
        None => Some(smallest_setting(document)?),
    };
    let version = Version { setting, framing };
    let bytes = with_progress(|job| {
        target.write(document.source(), |file| {
            write_version(document, version, file, job)
        })
    })?;
    let first_header = with_progress(|job| FirstHeader::of(document, job))?;
    if let Some(loss) = first_header.and_then(|header| header.loss()) {
        print_error(loss);
    }
    if !command.plain && document.index().member_count > 1 {
        print_error("note: the members were kept separate; --plain joins them");
    }
    let sizes = [document.source().bytes(), bytes];
    let mut out = terminal::stdout();
    if command.json {
        version_json(version, sizes, &mut out)?;
    } else {
        let data = setting.map_or("the same DEFLATE data".to_owned(), Setting::name);
        writeln!(
            out,
            "Wrote {} with {data}, and verified it. It has {}, which is {}.",
            printable_path(&target.path),
            counted(bytes, "byte"),
            size_change(sizes).unwrap_or("the same size".to_owned())
        )?;
    }
    Ok(out.flush()?)
}

fn smallest_setting(document: &Document) -> Result<Setting, Failure> {
    match surveyed(document)?.smallest() {
        Some(row) => Ok(row.setting),
        None => Err(Failure::Other(
            "no encoder makes it smaller, so nothing was written; --encoder selects one".to_owned(),
        )),
    }
}
