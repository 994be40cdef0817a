//! `just bench [NAME...] [FOLDER]`: speed and memory, as ratios measured in one run. Each part prints its
//! figures and a line for each target; a missed target makes the exit status 1.

mod cut_loop;
mod handoff;
mod harness;
mod proofs;
mod public;
mod reading;
mod runner;
mod solving;
mod tree;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use harness::Targets;

type Part = (&'static str, fn(&mut Targets));

const PARTS: &[Part] = &[
    ("loop", cut_loop::against_baseline),
    ("rows", cut_loop::several_rows),
    ("scale", cut_loop::scale),
    ("public", public::against_roots),
    ("parallel", runner::parallel),
    ("runner", runner::overhead),
    ("report", runner::report),
    ("script", runner::script),
    ("python", handoff::package),
    ("binding", handoff::binding),
    ("proofs", proofs::proofs),
    ("read", reading::growth),
    ("rewrite", reading::rewriting),
    ("tree", tree::against_scip),
    ("earlier", tree::against_earlier),
    ("threads", tree::threads),
    ("solve", solving::against_solvers),
];

const ON_A_FOLDER: [&str; 4] = ["public", "binding", "proofs", "solve"];

fn main() -> ExitCode {
    let mut arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if arguments.first().is_some_and(|first| first == harness::PEAK_FLAG) {
        return harness::print_peak_of(&arguments[1..]);
    }
    if let [flag, file] = &arguments[..]
        && flag == reading::READ_FLAG
    {
        return reading::print_seconds_of(file.as_ref());
    }
    let folder = take_folder(&mut arguments);
    if let Some(unknown) = arguments.iter().find(|name| PARTS.iter().all(|part| part.0 != *name)) {
        eprintln!("{}", bicut_basics::spelling::unknown("benchmark", unknown, PARTS.iter().map(|part| part.0)));
        return ExitCode::from(2);
    }
    let mut targets = Targets { missed: 0, folder };
    if arguments.is_empty() && !targets.folder.is_dir() {
        println!("the parts on public models are left out; run `just fetch-models` for them");
        arguments
            .extend(PARTS.iter().map(|part| part.0.to_owned()).filter(|name| !ON_A_FOLDER.contains(&name.as_str())));
    }
    for (name, part) in PARTS.iter().filter(|part| arguments.is_empty() || arguments.iter().any(|name| name == part.0))
    {
        println!("\n== {name}");
        part(&mut targets);
    }
    ExitCode::from(u8::from(targets.missed > 0))
}

/// The argument after a part on public models, unless it names another, and otherwise the tuning models of `just fetch-models`.
fn take_folder(arguments: &mut Vec<String>) -> PathBuf {
    let is_folder =
        |pair: &[String]| ON_A_FOLDER.contains(&pair[0].as_str()) && PARTS.iter().all(|part| part.0 != pair[1]);
    match arguments.windows(2).position(is_folder) {
        Some(at) => {
            PathBuf::from(std::env::var_os("BICUT_CALLED_FROM").unwrap_or_default()).join(arguments.remove(at + 1))
        }
        None => Path::new(env!("CARGO_MANIFEST_DIR")).join("../../models/minlplib-tuning"),
    }
}
