//! The commands on configs and results folders.

use std::collections::HashMap;
use std::num::NonZero;
use std::path::Path;

use bicut_basics::spelling::counted;
use bicut_records::{Folder, write_atomically};
use bicut_runner::{Config, Options, Plan, Program, Session, load_model, verify_records};

use super::arguments::{ArchiveArguments, RunArguments};
use super::{Error, Outcome, compare, say, tell};

/// The report has all failures; a terminal gets the first few.
const MAX_FAILURES_SHOWN: usize = 10;

pub fn run(arguments: &RunArguments, program: &Program) -> Result<Outcome, Error> {
    let &RunArguments { shard, retry_failed, fresh, allow_mixed_versions, .. } = arguments;
    let mut config = Config::read(&arguments.config, program)?;
    config.experiment.audit |= arguments.audit;
    let folder = Folder::under(&arguments.out, &config.experiment.name);
    let jobs = arguments.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let options = Options { jobs, shard, retry_failed, fresh, allow_mixed_versions };
    if arguments.dry_run {
        let at_once = if arguments.slurm { config.slurm.max_concurrent } else { jobs };
        dry_run(&options.plan(&config.experiment, &folder, program)?, at_once);
        return Ok(Outcome::Done);
    }

    let session = Session::open(&config, &folder, program, options)?;
    let pending = session.plan().pending().count();
    if arguments.slurm && pending > 0 {
        say(session.submit(&config.slurm)?);
        return Ok(Outcome::Done);
    }
    tell(format!("{}: {pending} jobs to run", config.experiment.name));
    let failed = session.execute()?;
    if shard.is_some() {
        say(format!(
            "shard done, {failed} jobs failed. After the last shard, run `bicut report` on {}, or `bicut merge`",
            folder.path().display()
        ));
        return Ok(Outcome::failed_if(failed > 0));
    }
    let outcome = report(&folder)?;
    compare::with_published(&folder, &config.experiment.name, &arguments.out, &arguments.config);
    Ok(outcome)
}

fn dry_run(plan: &Plan, at_once: usize) {
    let (mut count, mut total, mut longest) = (0, 0.0, 0f64);
    for (instance, method, seconds) in plan.pending() {
        say(format!("{instance} / {method}"));
        (count, total, longest) = (count + 1, total + seconds, longest.max(seconds));
    }
    let wall = (total / at_once as f64).max(longest);
    say(format!(
        "{count} jobs would run. Worst case, with every job at its hard limit: {} of processor time, about {} with {at_once} at once",
        duration(total),
        duration(wall)
    ));
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

pub fn report(folder: &Folder) -> Result<Outcome, Error> {
    let report = bicut_report::write_report(folder)?;
    report.warnings.iter().for_each(|warning| tell(format!("warning: {warning}")));
    report.failures.iter().take(MAX_FAILURES_SHOWN).for_each(|failure| tell(format!("failed: {failure}")));
    if !report.failures.is_empty() {
        tell(format!(
            "{} failed; the report has each cause, and `bicut run --retry-failed` tries again",
            counted(report.failures.len(), "job", "jobs")
        ));
    }
    let page = folder.path().join("report.html");
    say(format!(
        "\n{}\n\ntables:  {}\nfigures: {}\nreport:  {}",
        report.summary,
        folder.path().display(),
        folder.plots().display(),
        page.display()
    ));
    Ok(Outcome::failed_if(!report.failures.is_empty()))
}

pub fn status(path: &Path, out: &Path, program: &Program) -> Result<Outcome, Error> {
    let (experiment, folder) = if path.is_file() {
        let experiment = Config::read(path, program)?.experiment;
        let folder = Folder::under(out, &experiment.name);
        (experiment, folder)
    } else {
        (Folder::at(path).manifest()?.config, Folder::at(path))
    };
    let plan = Plan::new(&experiment, Some(&folder), false)?;
    plan.damage.iter().for_each(|damage| tell(format!("warning: {damage}")));
    let counts = plan.counts();
    let width = counts.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    let mut totals = [0; 3];
    for (label, statuses) in counts {
        let (mut own, mut causes) = ([0; 3], Vec::new());
        for (status, count) in statuses {
            let kind = status.map_or(2, |status| usize::from(status.is_failure()));
            (own[kind], totals[kind]) = (own[kind] + count, totals[kind] + count);
            causes.extend(status.filter(|status| status.is_failure()).map(|status| format!("  ({count} {status})")));
        }
        say(format!(
            "{label:<width$}  {:>6} done  {:>6} failed  {:>6} missing{}",
            own[0],
            own[1],
            own[2],
            causes.concat()
        ));
    }
    say(format!("{}: {} done, {} failed, {} missing", experiment.name, totals[0], totals[1], totals[2]));
    Ok(Outcome::Done)
}

pub fn verify(folder: &Folder, reruns: usize, seed: u64, program: &Program) -> Result<Outcome, Error> {
    let mut checked = verify_records(folder, program, reruns, seed)?;
    let (differences, skipped) = bicut_report::verify_tables(folder)?;
    checked.faults.extend(differences);
    skipped.iter().chain(&checked.doubts).for_each(|note| tell(format!("warning: {note}")));
    let not_rerun = checked.not_rerun.iter().filter(|_| reruns > 0);
    not_rerun.clone().for_each(|((method, reason), count)| {
        say(format!("not run again: {} of `{method}`; {reason}", counted(*count, "job", "jobs")))
    });
    let verdict = match (checked.faults.len(), not_rerun.map(|(_, count)| count).sum()) {
        (0, 0) => "all agree".to_owned(),
        (0, others) => format!("no fault, but {} not be run again", counted(others, "job could", "jobs could")),
        (faults, _) => format!("{faults} faults"),
    };
    checked.faults.iter().for_each(|fault| say(format!("FAULT {fault}")));
    if checked.proofs > 0 {
        say(format!("{} checked in exact arithmetic", counted(checked.proofs, "proof", "proofs")));
    }
    say(format!(
        "{}: {} instances made again, {} records and {} feasible points checked, tables recomputed, {} jobs run again: {}",
        folder.path().display(),
        checked.instances,
        checked.records,
        checked.points,
        checked.reruns,
        verdict
    ));
    Ok(Outcome::failed_if(!checked.faults.is_empty()))
}

pub fn archive(arguments: &ArchiveArguments, program: &Program) -> Result<Outcome, Error> {
    let out = &arguments.out;
    if ![".tar.gz", ".tgz"].iter().any(|ending| out.to_string_lossy().ends_with(ending)) {
        return Err(bicut_formats::InputError::new("is the wrong name for an archive; end it in .tar.gz")
            .in_file(out)
            .into());
    }
    let config = arguments.config.as_ref().map(|path| Config::read(path, program)).transpose()?;
    let warnings =
        bicut_runner::archive(&Folder::at(&arguments.results_dir), out, config.as_ref(), !arguments.without_models)?;
    warnings.iter().for_each(|warning| tell(format!("warning: {warning}")));
    say(format!("wrote {}; unpack it in an empty folder, and follow its README.md", out.display()));
    Ok(Outcome::Done)
}

pub fn generate(config: &Path, out: &Path, program: &Program) -> Result<Outcome, Error> {
    let config = Config::read(config, program)?;
    let originals: HashMap<_, _> = config.files.iter().map(|(copy, path)| (copy.as_str(), path)).collect();
    let instances = config.experiment.instances();
    let inputs: Vec<_> = originals.values().filter_map(|path| path.canonicalize().ok()).collect();
    let target = |name: &str| out.join(format!("{name}.lp"));
    if let Some(input) = instances
        .iter()
        .map(|instance| target(&instance.name))
        .find(|path| path.canonicalize().is_ok_and(|path| inputs.contains(&path)))
    {
        return Err(bicut_formats::InputError::new(
            "is one of the config's own files and would be replaced; use another --out",
        )
        .in_file(&input)
        .into());
    }
    for instance in &instances {
        let model = load_model(&instance.source, |copy| originals[copy].clone())?;
        write_atomically(&target(&instance.name), bicut_formats::write_lp(&model).as_bytes())?;
    }
    say(format!("wrote {} LP files to {}", instances.len(), out.display()));
    Ok(Outcome::Done)
}
