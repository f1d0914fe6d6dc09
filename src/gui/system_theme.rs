//! Following the desktop's light or dark setting where the windowing library cannot see it.

/// On Linux only the desktop portal knows the setting, and it announces each change.
#[cfg(target_os = "linux")]
pub fn follow(context: &egui::Context) {
    use zbus::zvariant::{OwnedValue, Value};

    const SETTING: (&str, &str) = ("org.freedesktop.appearance", "color-scheme");
    const PREFER_DARK: u32 = 1;

    fn apply(context: &egui::Context, value: &Value) {
        match value {
            Value::Value(inner) => apply(context, inner),
            _ => {
                let theme = egui::Theme::from_dark_mode(*value == Value::U32(PREFER_DARK));
                context.options_mut(|options| options.fallback_theme = theme);
                context.request_repaint();
            }
        }
    }

    let context = context.clone();
    // With no portal this thread ends at once, and the theme stays dark until it is set by hand.
    std::thread::spawn(move || -> zbus::Result<()> {
        let portal = super::portal::proxy("Settings")?;
        let value: OwnedValue = portal.call("Read", &SETTING)?;
        apply(&context, &value);
        let arguments = [(0, SETTING.0), (1, SETTING.1)];
        for signal in portal.receive_signal_with_args("SettingChanged", &arguments)? {
            let (_, _, value): (String, String, OwnedValue) = signal.body().deserialize()?;
            apply(&context, &value);
        }
        Ok(())
    });
}

#[cfg(not(target_os = "linux"))]
pub fn follow(_context: &egui::Context) {}
