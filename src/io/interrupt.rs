//! Removing temporary files when the process is told to stop.

use super::atomic_file::abandon_unfinished_files;

/// Call it before any thread is started, since each inherits which signals it holds back.
///
/// The signals keep their usual effect and are only waited for. So one that is ignored, as under
/// `nohup`, stays ignored, and the process ends by the signal, which is what stops a shell's loop.
#[cfg(unix)]
pub fn clean_up_first() {
    use nix::sys::signal::{SigSet, Signal, raise};

    // Linux delivers an ignored signal to a thread that waits for it. The BSDs and macOS drop it.
    let ignored = ignored_signals().unwrap_or(0);
    let is_heeded = |&signal: &Signal| ignored & (1 << (signal as i32 - 1)) == 0;
    let signals: SigSet = [Signal::SIGHUP, Signal::SIGINT, Signal::SIGTERM]
        .into_iter()
        .filter(is_heeded)
        .collect();
    // While this is held back, a write past the limit on file sizes fails as on a full disk, and is
    // cleaned up after in the same way.
    let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    // Without this all still works, but an interrupt leaves the temporary file.
    if signals.thread_block().is_ok() {
        std::thread::spawn(move || {
            let signal = signals.wait()?;
            abandon_unfinished_files();
            signals.thread_unblock()?;
            raise(signal)
        });
    }
}

/// A mask in which the lowest bit stands for signal 1. Only Linux has this file.
#[cfg(unix)]
fn ignored_signals() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))?;
    u64::from_str_radix(mask.trim(), 16).ok()
}

/// Starts a program that signals can end. It would otherwise inherit that they are held back.
#[cfg(target_os = "linux")]
#[cfg_attr(not(feature = "gui"), allow(dead_code))]
pub fn spawn(command: &mut std::process::Command) -> std::io::Result<std::process::Child> {
    use nix::sys::signal::{SigSet, SigmaskHow};

    let held_back = SigSet::empty().thread_swap_mask(SigmaskHow::SIG_SETMASK)?;
    let child = command.spawn();
    held_back.thread_set_mask()?;
    child
}

#[cfg(windows)]
pub fn clean_up_first() {
    /// What Windows gives a process that Ctrl+C has ended.
    const STATUS_CONTROL_C_EXIT: u32 = 0xc000_013a;
    // Without this all still works, but an interrupt leaves the temporary file.
    let _ = ctrlc::set_handler(|| {
        abandon_unfinished_files();
        std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed());
    });
}

#[cfg(all(test, target_os = "linux"))]
#[test]
fn a_started_program_does_not_hold_signals_back() {
    use nix::sys::signal::{SigSet, Signal};

    SigSet::from(Signal::SIGTERM).thread_block().unwrap();
    let mut grep = std::process::Command::new("grep");
    grep.args(["-qE", r"^SigBlk:\s+0+$", "/proc/self/status"]);
    assert!(spawn(&mut grep).unwrap().wait().unwrap().success());
    assert!(SigSet::thread_get_mask().unwrap().contains(Signal::SIGTERM));
}
