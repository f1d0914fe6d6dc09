//! The window. From the bottom up: `state`, `widgets`, `views`, and the `shell` that joins them.

mod dialogs;
mod picture;
#[cfg(target_os = "linux")]
mod portal;
mod shell;
mod state;
mod system_theme;
mod theme;
mod views;
mod widgets;
mod worker;

#[cfg(test)]
mod tests;

use std::path::PathBuf;

use dialogs::Dialogs;
pub use shell::Window;
use state::Settings;
use winit::raw_window_handle::{HasDisplayHandle, RawDisplayHandle};

const APP_ID: &str = "gzscope";
const MIN_WINDOW_SIZE: [f32; 2] = [900.0, 600.0];
const ICON: &[u8] = include_bytes!("../../assets/gzscope.png");

/// Shows the window until it is closed. The error says why there can be none.
pub fn run(files: Vec<PathBuf>) -> Result<(), String> {
    crate::io::interrupt::clean_up_first();
    let settings_path = Settings::usual_path();
    let settings = match &settings_path {
        Some(path) => Settings::load(path),
        None => Settings::default(),
    };
    let viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_title(APP_ID)
        .with_icon(eframe::icon_data::from_png_bytes(ICON).unwrap_or_default())
        .with_inner_size(settings.window_size)
        .with_maximized(settings.maximized)
        .with_min_inner_size(MIN_WINDOW_SIZE);
    let options = eframe::NativeOptions {
        viewport,
        renderer: eframe::Renderer::Glow,
        // The default menu's Quit ends the process at once. Without it, Cmd+Q is our own shortcut,
        // which asks first.
        #[cfg(target_os = "macos")]
        event_loop_builder: Some(Box::new(|builder| {
            winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
        })),
        ..Default::default()
    };
    let create = move |creation: &eframe::CreationContext| -> Result<Box<dyn eframe::App>, _> {
        system_theme::follow(&creation.egui_ctx);
        let dialogs = match creation.winit_window() {
            Some(parent) => Dialogs::Native(parent.clone()),
            None => Dialogs::Absent,
        };
        let mut window = Window::new(&creation.egui_ctx, settings, settings_path, dialogs);
        let display = creation.display_handle().map(|handle| handle.as_raw());
        // winit has no drop event on Wayland.
        window.can_drop = !matches!(display, Ok(RawDisplayHandle::Wayland(_)));
        window.open_all(files);
        Ok(Box::new(window))
    };
    let result = catch_start_failure(|| eframe::run_native(APP_ID, options, Box::new(create)));
    crate::io::abandon_unfinished_files();
    result.map_err(|cause| {
        format!(
            "The window cannot open: {cause}.\nThe commands need no display: try \
             `gzscope info FILE`, `gzscope extract FILE` or `gzscope --help`."
        )
    })
}

/// Shows a message where there is no console to print it to.
pub fn alert(message: &str) {
    rfd::MessageDialog::new()
        .set_level(rfd::MessageLevel::Error)
        .set_title(APP_ID)
        .set_description(message)
        .show();
}

/// A missing system library makes the windowing crates panic, so that is caught too.
fn catch_start_failure(run: impl FnOnce() -> eframe::Result) -> Result<(), String> {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.payload_as_str().is_some_and(is_missing_library) {
            report(panic);
        }
    }));
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)) {
        Ok(Ok(())) => Ok(()),
        Ok(Err(eframe::Error::Winit(_) | eframe::Error::WinitEventLoop(_))) => {
            Err("there is no display, or its X11 or Wayland libraries are missing".to_owned())
        }
        Ok(Err(_)) => Err("the display offers no usable OpenGL (version 2.0 is needed)".to_owned()),
        Err(panic) => {
            let formatted = panic.downcast_ref::<String>().map(String::as_str);
            let literal = panic.downcast_ref::<&str>().copied();
            match formatted.or(literal) {
                Some(message) if is_missing_library(message) => {
                    Err(message.trim_end_matches('.').to_owned())
                }
                _ => std::panic::resume_unwind(panic),
            }
        }
    }
}

fn is_missing_library(panic_message: &str) -> bool {
    panic_message.contains("could not be loaded")
}
