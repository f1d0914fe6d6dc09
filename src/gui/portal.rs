//! The desktop portal, through which Linux offers file dialogs and the colour scheme.

/// `interface` is the last part of its name, such as `Settings`.
pub fn proxy(interface: &str) -> zbus::Result<zbus::blocking::Proxy<'static>> {
    let service = "org.freedesktop.portal.Desktop";
    let path = "/org/freedesktop/portal/desktop";
    let connection = zbus::blocking::Connection::session()?;
    let interface = format!("org.freedesktop.portal.{interface}");
    zbus::blocking::Proxy::new_owned(connection, service, path, interface)
}
