//! On Linux: the desktop portal through rfd, or else zenity.
//!
//! zenity is started here, since rfd gives it neither a title nor a parent.

use std::ffi::OsString;
use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::{Answer, Question, Wanted, nearest_folder};
use crate::io::{Error, Job, interrupt};

/// zenity's exit status when its dialog is closed with no choice.
const CANCELLED_STATUS: i32 = 1;
/// Between the files that were chosen: ASCII's unit separator, which names hardly hold.
const SEPARATOR: u8 = 0x1f;
const POLL_INTERVAL: Duration = Duration::from_millis(30);

/// When no backend works, rfd answers as if the user had cancelled. Its log is the only sign.
static BACKEND_FAILED: AtomicBool = AtomicBool::new(false);

struct FailureListener;

impl log::Log for FailureListener {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.level() == log::Level::Error
            && metadata.target() == "rfd::backend::xdg_desktop_portal"
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            BACKEND_FAILED.store(true, SeqCst);
        }
    }

    fn flush(&self) {}
}

fn has_portal() -> bool {
    let version = || crate::gui::portal::proxy("FileChooser")?.get_property::<u32>("version");
    version().is_ok()
}

pub fn ask(
    question: &Question,
    parent: &winit::window::Window,
    job: &Job,
) -> Result<Answer, Error> {
    if !has_portal() {
        return run(zenity(question, x11_id(parent)), job);
    }
    if log::set_logger(&FailureListener).is_ok() {
        log::set_max_level(log::LevelFilter::Error);
    }
    BACKEND_FAILED.store(false, SeqCst);
    Ok(match super::wait(super::show(question, parent)) {
        Answer::Declined if BACKEND_FAILED.load(SeqCst) => Answer::NoDialog,
        answer => answer,
    })
}

fn x11_id(window: &winit::window::Window) -> Option<String> {
    match window.window_handle().ok()?.as_raw() {
        RawWindowHandle::Xlib(handle) => Some(handle.window.to_string()),
        _ => None,
    }
}

fn zenity(question: &Question, x11_window: Option<String>) -> Command {
    let mut command = Command::new("zenity");
    command.args(["--file-selection", "--modal", "--title", question.title]);
    if let Some(window) = x11_window {
        command.arg(format!("--attach={window}"));
    }
    let folder = question.folder.as_deref().and_then(nearest_folder);
    let folder = folder.unwrap_or(".".as_ref());
    let mut start = OsString::from("--filename=");
    match &question.wanted {
        Wanted::File => start.push(folder.join("")),
        Wanted::Files => {
            command
                .arg("--multiple")
                .arg(format!("--separator={}", char::from(SEPARATOR)));
            start.push(folder.join(""));
        }
        Wanted::NewFile(name) => {
            command.arg("--save");
            start.push(folder.join(name));
        }
        Wanted::Folder => {
            command.arg("--directory");
            start.push(folder.join(""));
        }
    }
    // zenity refuses an argument that its locale cannot spell.
    if let Some(start) = start.to_str() {
        command.arg(start);
    }
    command.env("LC_CTYPE", "C.UTF-8").current_dir(folder);
    command
}

fn run(mut zenity: Command, job: &Job) -> Result<Answer, Error> {
    zenity.stdin(Stdio::null());
    zenity.stdout(Stdio::piped());
    zenity.stderr(Stdio::null());
    let Ok(mut child) = interrupt::spawn(&mut zenity) else {
        return Ok(Answer::NoDialog);
    };
    // Thousands of names would fill the pipe, and zenity would never end.
    let mut pipe = child.stdout.take().expect("it is piped");
    let reader = std::thread::spawn(move || {
        let mut printed = Vec::new();
        pipe.read_to_end(&mut printed).map(|_| printed)
    });
    while child.try_wait().map_err(Error::Read)?.is_none() {
        if job.check().is_err() {
            child.kill().map_err(Error::Read)?;
        }
        std::thread::sleep(POLL_INTERVAL);
    }
    let status = child.wait().map_err(Error::Read)?;
    let mut printed = reader.join().ok().and_then(Result::ok).unwrap_or_default();
    let path = |name: &[u8]| OsString::from_vec(name.to_vec()).into();
    Ok(match printed.pop_if(|last| *last == b'\n') {
        Some(_) => Answer::of(printed.split(|&byte| byte == SEPARATOR).map(path).collect()),
        None if status.code() == Some(CANCELLED_STATUS) => Answer::Declined,
        None => Answer::NoDialog,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zenity_gets_a_title_a_parent_and_a_folder_that_exists() {
        let wanted = Wanted::NewFile("--a.txt".to_owned());
        let command = zenity(
            &Question {
                title: "Save output",
                folder: Some("/no such folder".into()),
                wanted,
            },
            Some("7".to_owned()),
        );
        let words: Vec<_> = command
            .get_args()
            .map(|word| word.to_str().unwrap())
            .collect();
        assert_eq!(
            words[2..],
            [
                "--title",
                "Save output",
                "--attach=7",
                "--save",
                "--filename=/--a.txt"
            ]
        );
        assert_eq!(command.get_current_dir(), Some("/".as_ref()));
    }
}
