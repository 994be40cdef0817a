//! Links the system's OpenBLAS, which has LAPACK, and which Clarabel's semidefinite cones need too.

use std::path::Path;

fn main() {
    // Homebrew keeps OpenBLAS off the linker's path.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "macos") {
        for folder in ["/opt/homebrew/opt/openblas/lib", "/usr/local/opt/openblas/lib"] {
            if Path::new(folder).is_dir() {
                println!("cargo:rustc-link-search=native={folder}");
            }
        }
    }
    println!("cargo:rustc-link-lib=openblas");
    println!("cargo:rerun-if-changed=build.rs");
}
