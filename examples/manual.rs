//! Writes the man pages and shell completions into a folder, for `scripts/package`.

use clap_complete::Shell;

fn main() -> std::io::Result<()> {
    let folder = std::env::args_os()
        .nth(1)
        .ok_or_else(|| std::io::Error::other("Name a folder."))?;
    std::fs::create_dir_all(&folder)?;
    let mut command = gzscope::internal::command_line();
    clap_mangen::generate_to(command.clone(), &folder)?;
    for shell in [Shell::Bash, Shell::Fish, Shell::Zsh, Shell::PowerShell] {
        clap_complete::generate_to(shell, &mut command, "gzscope", &folder)?;
    }
    Ok(())
}
