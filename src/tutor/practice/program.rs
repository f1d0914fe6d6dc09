//! Running someone's program with no shell, within limits on its time and on what it writes.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crate::io::Error;
use crate::units::printable_path;

/// What stands for the file in a command.
const PLACEHOLDER: &str = "{}";
/// Far more than the largest practice file gives, even with a line printed for each bit.
const MAX_WRITTEN_BYTES: u64 = 64 << 20;
const POLL_INTERVAL: Duration = Duration::from_millis(5);

#[derive(Debug, thiserror::Error)]
#[error("cannot run {}: {}", printable_path(.0), .1)]
struct NotStarted(PathBuf, io::Error);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProgramEnd {
    Success,
    Failure(ExitStatus),
    OutOfTime,
    TooMuchOutput,
}

pub struct Program {
    name: OsString,
    arguments: Vec<OsString>,
    time_limit: Duration,
}

/// The files that a run reads and writes.
pub struct Streams {
    pub input: PathBuf,
    pub output: PathBuf,
    pub errors: PathBuf,
}

impl Program {
    /// It will run in another folder, so words that are paths from this one are made absolute.
    pub fn new(name: &OsStr, arguments: &[OsString], time_limit: Duration) -> Self {
        // A bare name is looked up in PATH, as a shell would.
        let is_bare = Path::new(name).components().count() == 1;
        Self {
            name: if is_bare {
                name.to_owned()
            } else {
                anchored(name)
            },
            arguments: arguments.iter().map(|word| anchored(word)).collect(),
            time_limit,
        }
    }

    pub(super) fn run(&self, folder: &Path, streams: &Streams) -> Result<ProgramEnd, Error> {
        let mut command = self.command(folder, streams).map_err(Error::Write)?;
        let mut child = spawn(&mut command)
            .map_err(|error| Error::refused(NotStarted(self.name.clone().into(), error)))?;
        let start = Instant::now();
        let end = loop {
            if let Some(status) = child.try_wait().map_err(Error::Read)? {
                return Ok(if status.success() {
                    ProgramEnd::Success
                } else {
                    ProgramEnd::Failure(status)
                });
            } else if start.elapsed() > self.time_limit {
                break ProgramEnd::OutOfTime;
            } else if written_bytes(folder, streams) > MAX_WRITTEN_BYTES {
                break ProgramEnd::TooMuchOutput;
            }
            std::thread::sleep(POLL_INTERVAL);
        };
        stop(&mut child).map_err(Error::Read)?;
        Ok(end)
    }

    fn command(&self, folder: &Path, streams: &Streams) -> io::Result<Command> {
        let file_name = streams
            .input
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let mut command = Command::new(&self.name);
        let mut names_file = false;
        for word in &self.arguments {
            match word.to_str() {
                Some(text) if text.contains(PLACEHOLDER) => {
                    names_file = true;
                    command.arg(text.replace(PLACEHOLDER, &file_name))
                }
                _ => command.arg(word),
            };
        }
        let input = if names_file {
            Stdio::null()
        } else {
            File::open(&streams.input)?.into()
        };
        command
            .current_dir(folder)
            .stdin(input)
            .stdout(File::create(&streams.output)?)
            .stderr(File::create(&streams.errors)?);
        Ok(command)
    }
}

/// A plain word such as `run` stays as it is, even if a folder has that name.
fn anchored(word: &OsStr) -> OsString {
    let path = Path::new(word);
    let is_path_like = path.components().count() > 1 || word == "." || word == "..";
    let is_meant = path.is_file() || (is_path_like && path.exists());
    match std::path::absolute(path) {
        Ok(absolute) if is_meant => absolute.into(),
        _ => word.to_owned(),
    }
}

fn written_bytes(folder: &Path, streams: &Streams) -> u64 {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let others = [streams.output.clone(), streams.errors.clone()];
    let paths = entries.map(|entry| entry.path()).chain(others);
    paths
        .filter_map(|path| Some(path.metadata().ok()?.len()))
        .sum()
}

#[cfg(target_os = "linux")]
use crate::io::interrupt::spawn;

#[cfg(not(target_os = "linux"))]
fn spawn(command: &mut Command) -> io::Result<Child> {
    command.spawn()
}

/// The decoder may have been started by a script. It gets no process group of its own to be ended
/// by, because Ctrl+C would then not reach it.
fn stop(child: &mut Child) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    for process in descendants(child.id().cast_signed()) {
        use nix::sys::signal::{Signal, kill};
        // It may have ended by itself meanwhile.
        let _ = kill(nix::unistd::Pid::from_raw(process), Signal::SIGKILL);
    }
    child.kill()?;
    child.wait().map(drop)
}

/// The process and all that it has started, parents first.
#[cfg(target_os = "linux")]
fn descendants(root: i32) -> Vec<i32> {
    let with_parent = |entry: fs::DirEntry| {
        let process: i32 = entry.file_name().to_str()?.parse().ok()?;
        let status = fs::read_to_string(entry.path().join("status")).ok()?;
        let parent = status.lines().find_map(|line| line.strip_prefix("PPid:"))?;
        Some((process, parent.trim().parse::<i32>().ok()?))
    };
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let mut others: Vec<_> = entries.filter_map(with_parent).collect();
    let mut found = vec![root];
    while let Some(at) = others.iter().position(|(_, parent)| found.contains(parent)) {
        found.push(others.swap_remove(at).0);
    }
    found
}
