//! The `bicut` command.

fn main() -> std::process::ExitCode {
    bicut::main_with(bicut::families())
}
