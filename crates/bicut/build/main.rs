//! Identifies the build: the commit, and a fingerprint of the code that computes results.

mod fingerprint;

use std::path::Path;
use std::process::Command;

use fingerprint::Fingerprint;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=build");
    let (workspace, version) = (Path::new("../.."), env!("CARGO_PKG_VERSION"));
    // In a published crate the other sources are not here. Its version number identifies them, and pins the solvers.
    if !workspace.join("crates/bicut/Cargo.toml").is_file() {
        println!("cargo:rustc-env=BICUT_VERSION={version}");
        return Ok(());
    }
    let fingerprint = Fingerprint::of(workspace)?;
    println!("cargo:rustc-env=BICUT_VERSION={version}+{}", fingerprint.digest);
    for path in fingerprint.inputs {
        println!("cargo:rerun-if-changed={}", path.display());
    }
    if let Some(commit) = git(&["log", "-1", "--format=%h", "--abbrev=12"]) {
        let modified = git(&["status", "--porcelain", "--", ".."]).is_some();
        println!("cargo:rustc-env=BICUT_COMMIT={commit}{}", if modified { "-modified" } else { "" });
        if let Some(log) = git(&["rev-parse", "--git-path", "logs/HEAD"]).filter(|log| Path::new(log).exists()) {
            println!("cargo:rerun-if-changed={log}");
        }
    }
    Ok(())
}

/// What git prints, unless it fails or prints nothing.
fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned()).filter(|text| !text.is_empty())
}
