//! What proofs show, and what they cost.

use std::time::Instant;

use bicut::model::Model;
use bicut::{Method, Relaxation, Run, Settings, check_proof, families, read_model, relax};
use bicut_basics::clock;
use bicut_basics::tolerance::is_proven_by;

use crate::harness::Targets;
use crate::public::models;

/// The work of `auto` is limited and not its time, so that two runs can agree.
const EFFORT: f64 = 1.0;
const MAX_SECONDS: f64 = 10.0;

struct Trial {
    is_proven: bool,
    /// `None` if a time limit ended a run.
    has_same_bound: Option<bool>,
    /// The seconds of a run without a proof, of one with it, and of the check.
    seconds: [f64; 3],
    bytes: usize,
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// `None` without a certified result.
fn trial(name: &str, model: &Model, method: &Method) -> Option<Trial> {
    let [(plain, without), (result, with)] = [false, true].map(|proof| {
        let mut run = Run::default();
        (run.proof, run.seed, run.deadline) = (proof, 1, Some(clock::after(MAX_SECONDS)));
        timed(|| relax(model, method, &run))
    });
    let proof = result.certified.then(|| result.proof.clone().unwrap_or_default())?;
    let (proven, checking) = timed(|| check_proof(model, &proof));
    let reaches = |bound: f64| result.bound().is_some_and(|own| is_proven_by(own, model.sense().sign() * bound));
    let is_proven = proven.as_ref().is_ok_and(|proven| proven.assumed_cuts == 0 && proven.bound.is_none_or(reaches));
    if !is_proven {
        println!("       {name}: {:?} is reported, and the checker says {proven:?}", result.bound());
    }
    let is_complete = |result: &Relaxation| !result.status.is_limit();
    let has_same_bound = (is_complete(&plain) && is_complete(&result)).then(|| plain.bound() == result.bound());
    Some(Trial { is_proven, has_same_bound, seconds: [without, with, checking], bytes: proof.len() })
}

/// Two at a time. `share` is the percentage of the certified results that must be proven.
fn report(targets: &mut Targets, label: &str, models: &[(String, Model)], method: &Method, share: f64) {
    let trials: Vec<Trial> = std::thread::scope(|scope| {
        let half = |first| {
            Vec::from_iter(models.iter().skip(first).step_by(2).filter_map(|(name, model)| trial(name, model, method)))
        };
        let other = scope.spawn(move || half(1));
        half(0).into_iter().chain(other.join().expect("the trials end")).collect()
    });
    let count = |passes: fn(&Trial) -> bool| trials.iter().filter(|trial| passes(trial)).count() as f64;
    let mean = |ratio: fn([f64; 3]) -> f64| {
        (trials.iter().map(|trial| ratio(trial.seconds).ln()).sum::<f64>() / trials.len() as f64).exp()
    };
    let mut sizes = Vec::from_iter(trials.iter().map(|trial| trial.bytes / 1000));
    sizes.sort_unstable();
    let (median, largest, slowest) = (
        sizes[sizes.len() / 2],
        sizes[sizes.len() - 1],
        trials.iter().map(|trial| trial.seconds[2]).fold(0.0, f64::max),
    );
    println!(
        "{label}: {} certified of {}; proofs of {median} kB in the median, and up to {largest}",
        trials.len(),
        models.len()
    );
    println!(
        "       checking takes {:.2} times the solve, and up to {slowest:.1} s",
        mean(|[solve, _, check]| check / solve)
    );
    targets.at_least("proven (%)", 100.0 * count(|trial| trial.is_proven) / trials.len() as f64, share);
    targets.at_most("bounds that a proof has changed", count(|trial| trial.has_same_bound == Some(false)), 0.0);
    targets.at_most("time with a proof over that without", mean(|[without, with, _]| with / without), 1.5);
    targets.at_most(
        "checking over ten solves, or a second",
        mean(|[solve, _, check]| check / (10.0 * solve).max(1.0)),
        1.0,
    );
}

/// The instances of the root study, and the models of a folder.
pub fn proofs(targets: &mut Targets) {
    let (generator, mut drawn) = (bicut::generator("sparse-separable").expect("a generator"), Vec::new());
    let sizes = [100, 250, 500].into_iter().flat_map(|m| [100, 250, 500].map(|n| (m, n)));
    for ((m, n), density) in sizes.flat_map(|size| [0.01, 0.02, 0.05].map(|density| (size, density))) {
        for signs in ["non-negative", "mixed"].into_iter().filter(|_| (5.0..=20.0).contains(&(n as f64 * density))) {
            let class = Settings::default().with("m", m).with("n", n).with("density", density).with("signs", signs);
            let instance =
                |index| (format!("{class} {index}"), generator.generate(&class, 1, index).expect("an instance"));
            drawn.extend((0..10).map(instance));
        }
    }
    let method = |name: &str| Method::parse(name, &families()).expect("a family");
    for name in ["lifted-cover", "row-hull"] {
        report(targets, name, &drawn, &method(name), 100.0);
    }
    let conic = method("lifted-cover").configured(&Settings::default().with("engine", "conic")).expect("a setting");
    report(targets, "lifted-cover, conic", &drawn, &conic, 100.0);
    let read = models(&targets.folder)
        .into_iter()
        .filter_map(|path| Some((path.display().to_string(), read_model(&path).ok()?)));
    let auto = method("auto").configured(&Settings::default().with("effort", EFFORT)).expect("a setting");
    report(targets, "auto", &Vec::from_iter(read), &auto, 95.0);
}
