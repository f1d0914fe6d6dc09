//! Colour, progress bars, wrapped text and tables for a terminal.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::sync::LazyLock;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use crate::diagnostic::{Severity, Status};
use crate::io::Job;
use crate::report::table::{Column, Table};
use crate::units::size;

const LINE_COLUMNS: usize = 96;
/// Work shorter than this shows no bar.
const QUIET_TIME: Duration = Duration::from_millis(400);
const REDRAW_TIME: Duration = Duration::from_millis(100);
const BAR_STEPS: u64 = 1000;

pub type Stdout = BufWriter<StdoutLock<'static>>;

pub fn stdout() -> Stdout {
    BufWriter::with_capacity(64 * 1024, io::stdout().lock())
}

/// Flushes after every write, so that the output of a slow input is not held back.
pub struct FlushingWriter<W>(pub W);

impl<W: Write> Write for FlushingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_all(bytes)?;
        self.0.flush().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Whether standard output gets colour: it is a terminal, and NO_COLOR is not set.
pub fn is_colour_enabled() -> bool {
    static IS_ENABLED: LazyLock<bool> = LazyLock::new(|| {
        // On Windows, this call also switches the console to ANSI escape sequences.
        AutoStream::auto(io::stdout()).current_choice() == ColorChoice::AlwaysAnsi
    });
    *IS_ENABLED
}

/// For standard error, whose stream strips styles where they are not enabled.
pub fn get_severity_style(severity: Severity) -> Style {
    let colour = match severity {
        Severity::Note => AnsiColor::Cyan,
        Severity::Warning => AnsiColor::Yellow,
        Severity::Error => AnsiColor::Red,
    };
    colour.on_default().bold()
}

/// For standard output. It is plain unless [`is_colour_enabled`].
pub fn get_status_style(status: Status) -> Style {
    match status {
        _ if !is_colour_enabled() => Style::new(),
        Status::Ok => AnsiColor::Green.on_default(),
        Status::Warning => get_severity_style(Severity::Warning),
        Status::Damaged | Status::Unsupported => get_severity_style(Severity::Error),
    }
}

/// Does `work`, with a progress bar if it takes long and someone is watching.
pub fn with_progress<T>(work: impl FnOnce(&Job) -> T) -> T {
    let job = &Job::default();
    if !io::stderr().is_terminal() {
        return work(job);
    }
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || show_progress(job, &ended));
        // Dropping it ends the bar, also when the work panics.
        let _running = running;
        work(job)
    })
}

fn show_progress(job: &Job, ended: &Receiver<()>) {
    let start = Instant::now();
    let goes_on = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    if !goes_on(QUIET_TIME) {
        return;
    }
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}% {msg}");
    let bar = ProgressBar::new(BAR_STEPS).with_style(style.expect("the template is valid"));
    while goes_on(REDRAW_TIME) {
        let speed = job.output_bytes() as f64 / start.elapsed().as_secs_f64();
        bar.set_prefix(job.phase().name());
        bar.set_message(format!(
            "{}, {}/s",
            size(job.output_bytes()),
            size(speed as u64)
        ));
        bar.set_position((job.fraction().unwrap_or(0.0) * BAR_STEPS as f32) as u64);
    }
    bar.finish_and_clear();
}

pub fn paragraph(out: &mut impl Write, text: &str) -> io::Result<()> {
    let mut line = String::from(" ");
    for word in text.split_whitespace() {
        if line.len() + word.len() >= LINE_COLUMNS {
            writeln!(out, "{line}")?;
            line = String::from(" ");
        }
        line.extend([" ", word]);
    }
    writeln!(out, "{line}")
}

pub fn table(out: &mut impl Write, table: &Table) -> io::Result<()> {
    if table.rows.is_empty() {
        return Ok(());
    }
    if !table.caption.is_empty() {
        writeln!(out, "\n  {}", table.caption)?;
    } else {
        writeln!(out)?;
    }
    let widths = table.widths();
    row(
        out,
        &table.columns,
        &widths,
        table.columns.iter().map(|column| column.heading()),
    )?;
    for cells in &table.rows {
        let texts = cells.iter().map(|cell| &cell.text);
        row(out, &table.columns, &widths, texts)?;
    }
    Ok(())
}

/// The rows are made twice, first to be measured, since there may be millions.
pub fn measured_table<const N: usize>(
    out: &mut impl Write,
    columns: &[Column; N],
    rows: impl Iterator<Item = [String; N]> + Clone,
) -> io::Result<()> {
    let mut widths = columns.map(|column| column.heading().len());
    for cells in rows.clone() {
        for (width, cell) in widths.iter_mut().zip(cells) {
            *width = cell.chars().count().max(*width);
        }
    }
    writeln!(out)?;
    row(out, columns, &widths, columns.map(Column::heading))?;
    for cells in rows {
        row(out, columns, &widths, cells)?;
    }
    Ok(())
}

pub fn row(
    out: &mut impl Write,
    columns: &[Column],
    widths: &[usize],
    cells: impl IntoIterator<Item: Display>,
) -> io::Result<()> {
    let mut line = String::new();
    for ((column, &width), cell) in columns.iter().zip(widths).zip(cells) {
        line += &match column {
            Column::Left(_) => format!("  {cell:<width$}"),
            Column::Right(_) => format!("  {cell:>width$}"),
        };
    }
    writeln!(out, "{}", line.trim_end())
}
