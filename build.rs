//! Gives the Windows executables their icon and version details.

fn main() {
    println!("cargo::rerun-if-changed=packaging/gzscope.ico");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "windows") {
        let mut resource = winresource::WindowsResource::new();
        resource
            .set_icon("packaging/gzscope.ico")
            .set("LegalCopyright", "MIT or Apache-2.0 licence");
        if let Err(error) = resource.compile() {
            println!(
                "cargo::warning=The executables get no icon, since no resource compiler could be run: {error}"
            );
        }
    }
}
