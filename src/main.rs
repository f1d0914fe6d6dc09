//! The gzscope window and commands.

fn main() -> std::process::ExitCode {
    gzscope::internal::main()
}
