//! The README of an archive: what it holds, and the steps to run it again.

use std::collections::BTreeSet;

use bicut_basics::spelling::counted;
use bicut_records::Manifest;

use super::sources::Sources;

/// Users' text is set as indented blocks, in which Markdown reads nothing.
fn block(lines: impl IntoIterator<Item = String>) -> String {
    let lines = lines.into_iter().map(|line| format!("    {}\n", line.replace(char::is_control, " ")));
    format!("\n{}\n", String::from_iter(lines))
}

fn quoted(word: &str) -> String {
    shlex::try_quote(word).map(Into::into).unwrap_or_default()
}

/// A model file that the archive lacks: its path there, and its address if the config gave one.
pub type Lacking = (String, Option<String>);

pub fn readme(manifest: &Manifest, sources: &Sources, versions: &BTreeSet<String>, lacking: &[Lacking]) -> String {
    let (config, machine) = (&manifest.config, &manifest.provenance);
    let citation = sources.0.iter().find(|(name, _)| name.starts_with("CITATION"));
    let mut text = "# A study with bicut\n".to_owned() + &block([config.name.clone()]);
    if let Some((_, file)) = citation {
        text += &("## Cite\n".to_owned() + &block(String::from_utf8_lossy(&file.content).lines().map(str::to_owned)));
    }
    text += &format!(
        "## Contents\n\nThe study has {}, {} and {} of each.\n\n\
         | path | content |\n|---|---|\n\
         | `config.toml` | the study, with the paths of this folder |\n\
         | `as-written.toml` | the same, as its author wrote it |\n\
         | `scripts/`, `data/`, `models/` | what it names, if anything; `models.sha256` has the hashes of the models |\n\
         | `recorded/` | the author's records, tables and figures, and any proofs |\n\n",
        counted(config.instances().len(), "instance", "instances"),
        counted(config.methods.len(), "method", "methods"),
        counted(config.repeats.count, "run", "runs"),
    );
    let facts = [
        machine.commit.as_ref().map(|commit| {
            format!("bicut was built from commit {commit}; its version ends in a fingerprint of its code")
        }),
        Some(format!(
            "{}, {}, {} at once",
            machine.processor,
            machine.platform,
            counted(machine.threads, "job", "jobs")
        )),
    ];
    text += "## Versions\n\nThe records were made with:\n";
    text += &block(versions.iter().chain(&machine.solvers).cloned().chain(facts.into_iter().flatten()));
    text += "## Steps\n\nGet bicut's source at that commit, and install it as its README says. Scripts and external solvers need \
             their own programs, which `config.toml` names.\n\n";
    if !lacking.is_empty() {
        let fetch = |(path, address): &Lacking| match address {
            Some(address) => {
                format!("curl --fail --location --create-dirs --output {} --url {}", quoted(path), quoted(address))
            }
            None => format!("# get {} from its library", quoted(path)),
        };
        text += "The model files are not included. Get them, and check them:\n";
        text += &block(lacking.iter().map(fetch).chain(["sha256sum --check models.sha256".to_owned()]));
    }
    let [recorded, again] = ["recorded/results", "results"].map(|folder| quoted(&format!("{folder}/{}", config.name)));
    text += "Check the records and recompute every table, run the study again, and compare the two:\n";
    text += &block([
        format!("bicut verify {recorded}"),
        "bicut run config.toml".to_owned(),
        format!("bicut compare {recorded} {again}"),
    ]);
    text += "Bounds repeat wherever no time limit binds. Times depend on the machine.\n";
    let left_out = Vec::from_iter(config.classes.iter().flat_map(|class| &class.left_out));
    if !left_out.is_empty() {
        text += "\n## Left out\n\n`as-written.toml` left these files out:\n";
        text += &block(left_out.iter().map(|(name, reason)| format!("{name}: {reason}")));
    }
    text.trim_end().to_owned() + "\n"
}
