//! Random models and an oracle for tests. The oracle works on the model's own variables, by
//! enumeration and line search, and shares no code with any family or with the row oracle.

mod grid;
mod models;
mod oracle;
mod reference;

use bicut_basics::parameters::{Settings, Value};
use bicut_basics::random::Random;
use bicut_basics::status::Status;
use bicut_cut_loop::{Run, relax};
use bicut_separation::{CutFamily, Method};
pub use grid::{assert_valid_on_grids, grid_model};
pub use models::{Kind, random_model, unit_row};
pub use oracle::{cost, feasible_points, optimum_of_one_row, slack};
pub use reference::{Reference, means_by_signs};

/// The model of some PIP text.
pub fn model(text: &str) -> bicut_model::Model {
    bicut_formats::parse_pip(text).expect("a valid model")
}

/// The certified bound of a method on the cost of the model of some PIP text.
pub fn bound(method: &Method, text: &str) -> f64 {
    let result = relax(&model(text), method, &Run::default());
    assert!(result.status == Status::Ok && result.certified, "{} {:?}", result.status, result.message);
    result.bound().expect("a bound")
}

/// A family with settings written as `name=value name=value`.
pub fn method(family: impl CutFamily + 'static, settings: &str) -> Method {
    let pairs = settings.split_whitespace().map(|pair| pair.split_once('=').expect("name=value"));
    let settings = pairs.fold(Settings::default(), |all, (name, value)| all.with(name, Value::parse(value)));
    Method::of(family).and_then(|method| method.with(&settings)).expect("valid settings")
}

/// Runs a method under the audit on one-row models of every kind, and asserts that no cut removes
/// a feasible point and no bound passes one. Returns the number of cuts for each kind.
pub fn assert_valid_on_every_kind(method: &Method, seeds: u64) -> Vec<(Kind, usize)> {
    assert_valid(method, seeds, true)
}

/// As [`assert_valid_on_every_kind`], for a family whose cuts are beyond the audit.
pub fn assert_valid_without_audit(method: &Method, seeds: u64) -> Vec<(Kind, usize)> {
    assert_valid(method, seeds, false)
}

fn assert_valid(method: &Method, seeds: u64, audit: bool) -> Vec<(Kind, usize)> {
    let count_cuts = |kind: Kind, seed: u64| {
        let model = random_model(kind, seed, 1, 1.0);
        let mut run = Run::default();
        (run.seed, run.audit) = (seed, audit);
        let result = relax(&model, method, &run);
        let context = format!("{kind:?}, seed {seed}: {} {:?}", result.status, result.message);
        assert!(!result.status.is_failure(), "{context}");
        assert!(result.certified || result.status == Status::NotApplicable, "{context}");
        assert_eq!(
            result.audited_cuts,
            if audit { result.cuts.len() } else { 0 },
            "{context}\n{}",
            bicut_formats::write_lp(&model)
        );
        for point in feasible_points(&model, &mut Random::new(seed, "points"), 300) {
            assert_ne!(result.status, Status::Infeasible, "{context}");
            assert!(result.bound().is_none_or(|bound| bound <= cost(&model, &point) + 1e-9), "{context}");
            for found in &result.cuts {
                assert!(slack(&found.cut, &point) >= -1e-9 * found.cut.scale(), "{context}: {point:?} {:?}", found.cut);
            }
        }
        result.cuts.len()
    };
    Kind::ALL.map(|kind| (kind, (0..seeds).map(|seed| count_cuts(kind, seed)).sum())).to_vec()
}

/// Asserts that multiplying all rows by 1e-6 or 1e6 does not move the bound.
pub fn assert_scale_invariant(method: &Method, seeds: u64) {
    for (kind, seed) in [Kind::Covering, Kind::Mixed, Kind::AnyBox]
        .into_iter()
        .flat_map(|kind| (0..seeds).map(move |seed| (kind, seed)))
    {
        let bound = |scale: f64| relax(&random_model(kind, seed, 3, scale), method, &Run::default()).bound();
        for (scaled, plain) in [1e-6, 1e6].map(|scale| (bound(scale), bound(1.0))) {
            let same = scaled.zip(plain).map_or(scaled == plain, |(a, b)| (a - b).abs() <= 1e-6 * b.abs().max(1.0));
            assert!(same, "{kind:?}, seed {seed}: {scaled:?} against {plain:?}");
        }
    }
}
