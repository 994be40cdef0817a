//! The `bicut` command.

/// A tree makes and drops very many small vectors, which this allocator serves faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    bicut::main_with(bicut::families())
}
