//! The window alone. On Windows it opens no console, so it is the one for shortcuts and double
//! clicks.

#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    gzscope::internal::window_main()
}
