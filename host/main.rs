//! The `packbox` program.

fn main() -> std::process::ExitCode {
    packbox::cli::main()
}
