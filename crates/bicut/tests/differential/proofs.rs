//! Whether a root bound has its proof, and whether damaged proofs stay right.

use bicut::model::Model;
use bicut::{Proven, Random, Relaxation, check_proof};
use bicut_basics::tolerance::is_proven_by;

use crate::judge::{Truth, Verdict};

/// What a proof that is right does for its bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Worth {
    Reaches,
    AssumesCuts,
    FallsShort,
}

fn least_cost(model: &Model, proven: &Proven) -> f64 {
    proven.bound.map_or(f64::INFINITY, |bound| model.sense().sign() * bound)
}

/// `None` if the run has nothing to prove.
pub fn judge(model: &Model, truth: Truth, result: &Relaxation, has_lp_engine: bool) -> Result<Option<Worth>, Verdict> {
    let Some(proof) = &result.proof else {
        let is_missing = has_lp_engine && result.certified;
        return if is_missing { Err(Verdict::Wrong("a certified result has no proof".to_owned())) } else { Ok(None) };
    };
    let proven =
        check_proof(model, proof).map_err(|error| Verdict::Failure(format!("the proof is refused: {error}")))?;
    let cost = least_cost(model, &proven);
    if truth.is_passed_by(cost) {
        return Err(Verdict::Wrong(format!("the proof shows {proven:?}; truth {truth:?}")));
    }
    let reaches = cost == f64::INFINITY || result.bound().is_some_and(|bound| is_proven_by(bound, cost));
    Ok(Some(match proven.assumed_cuts {
        _ if !reaches => Worth::FallsShort,
        0 => Worth::Reaches,
        _ => Worth::AssumesCuts,
    }))
}

/// Changes one word of a proof's steps, or drops, repeats or swaps some.
fn mutated(proof: &str, random: &mut Random) -> String {
    let mut lines =
        Vec::from_iter(proof.lines().filter(|line| !line.starts_with('#')).map(|line| Vec::from_iter(line.split(' '))));
    let [line, other] = [(); 2].map(|()| 2 + random.below(lines.len() - 3));
    let (word, donor) = (random.below(lines[line].len()), lines[other][random.below(lines[other].len())]);
    let old = lines[line][word];
    let number = match old.split_once('p') {
        Some((digits, exponent)) => {
            digits.parse::<f64>().ok().zip(exponent.parse().ok()).map(|(a, e)| a * 2f64.powi(e))
        }
        None => old.parse().ok(),
    };
    let flipped = |letter: char| match letter {
        'L' => 'U',
        'U' => 'L',
        _ => letter,
    };
    let new = match (random.below(10), number) {
        (0..3, Some(number)) => format!("{:e}", number * [-1.0, 0.0, 0.5, 1.001, 2.0, 1e3][random.below(6)]),
        (3..6, Some(number)) => format!("{:e}", number + [-1.0, -1e-3, 1e-3, 0.5, 1.0, 1e3][random.below(6)]),
        (0..6, None) => old.chars().map(flipped).collect(),
        _ => donor.to_owned(),
    };
    match random.below(12) {
        0 => _ = lines.remove(line),
        1 => lines.swap(line, other),
        2 => lines[line].truncate(word),
        // A higher right-hand side is the lie that a proof would profit from.
        3..6 => {
            for place in 1..lines[line].len() {
                if [">=", "row"].contains(&lines[line][place - 1]) {
                    lines[line][place] = ["1", "7.5", "1e12"][random.below(3)];
                }
            }
        }
        _ => lines[line][word] = &new,
    }
    lines.iter().map(|words| words.join(" ") + "\n").collect()
}

/// For each of some mutations, which pile up for as long as the checker accepts them: whether it did.
pub fn mutate(model: &Model, truth: Truth, proof: &str, seed: u64) -> Result<Vec<bool>, Verdict> {
    let (mut random, mut proof, mut accepted) = (Random::new(seed, "mutations"), proof.to_owned(), Vec::new());
    while accepted.len() < 12 && proof.lines().count() > 3 {
        let changed = mutated(&proof, &mut random);
        let proven = check_proof(model, &changed).ok().filter(|proven| proven.assumed_cuts == 0);
        if proven.as_ref().is_some_and(|proven| truth.is_passed_by(least_cost(model, proven))) {
            return Err(Verdict::Wrong(format!("a mutated proof shows {proven:?}; truth {truth:?}\n{changed}")));
        }
        accepted.push(proven.is_some());
        proof = if proven.is_some() { changed } else { proof };
    }
    Ok(accepted)
}
