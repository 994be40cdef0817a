//! The certificate, the audit, the checks of the loop, and the pool.

use bicut_basics::parameters::Settings;
use bicut_basics::random::Random;
use bicut_basics::status::Status;
use bicut_formats::parse_lp;
use bicut_model::{Domain, Form, Interval, Model, SeparableRow};
use bicut_relaxation::audit::{Auditor, Verdict};
use bicut_relaxation::engine::pool;
use bicut_relaxation::program::{Column, Lagrangian, LinearRow};
use bicut_relaxation::{Context, Cut, CutFamily, Description, NotApplicable, Piece, Run, Separator, Term, relax};
use bicut_testkit::{Kind, method, optimum_of_one_row, random_model};

fn row(entries: &[(usize, f64)], lower: f64) -> LinearRow {
    LinearRow { entries: entries.to_vec(), bounds: Interval::at_least(lower), error: 0.0 }
}

#[test]
fn no_multiplier_however_wrong_gives_a_bound_above_the_optimum() {
    // min x subject to 3x ≥ 1. The test is exact: a fused multiply-add has the sign of 3 · bound − 1.
    let columns = [Column { cost: 1.0, bounds: Interval::UNIT, needed_bounds: Interval::UNIT }];
    let mut random = Random::new(1, "multipliers");
    for power in 0..2000 {
        let noise = random.between(-1.0, 1.0) * 0.1f64.powi(power % 20);
        let mut lagrangian = Lagrangian::new(&columns, 0.0);
        lagrangian.add_row(&row(&[(0, 3.0)], 1.0), 1.0 / 3.0 + noise);
        let bound = lagrangian.bound().unwrap();
        assert!(
            bound.certified
                && bound.value.mul_add(3.0, -1.0) <= 0.0
                && bound.value > 1.0 / 3.0 - 3.0 * noise.abs() - 1e-13
        );
    }
}

#[test]
fn the_audit_finds_the_exact_minimum_over_a_row() {
    let kinds = [Kind::Covering, Kind::Mixed, Kind::Ties, Kind::OneTerm];
    for model in kinds.into_iter().flat_map(|kind| (0..10).map(move |seed| random_model(kind, seed, 1, 1.0))) {
        let domain = Domain::of(&model).unwrap();
        let (row, optimum) = (
            &SeparableRow::all(&model, &domain, Form::Pure)[0],
            optimum_of_one_row(&model).unwrap() - model.cost_constant(),
        );
        let cost = |index: usize| model.cost().linear[index].1;
        let terms: Vec<Term> = row
            .blocks
            .iter()
            .enumerate()
            .map(|(i, block)| Term::new(block.support, [Piece::ZERO.x(cost(2 * i)).y(cost(2 * i + 1))]))
            .collect();
        let verdict = |rhs: f64| Auditor::new(&model, &domain).audit(&Cut::from_row(row, terms.clone(), rhs));
        assert_eq!(verdict(optimum - 2e-3), Verdict::Valid);
        assert!(matches!(verdict(optimum + 1e-5), Verdict::Invalid(_)));
    }
}

/// Gives `piece ≥ rhs` on the first product of the first row, in every round.
#[derive(Clone)]
struct Given(Piece, f64);
struct Repeat(Cut);

impl CutFamily for Given {
    fn describe(&self) -> Description {
        Description::new("given", "", "")
    }

    fn prepare(&self, model: &Model, domain: &Domain, _: &Settings) -> Result<Box<dyn Separator>, NotApplicable> {
        let row = &SeparableRow::all(model, domain, Form::Pure)[0];
        Ok(Box::new(Repeat(Cut::from_row(row, vec![Term::new(row.blocks[0].support, [self.0])], self.1))))
    }
}

impl Separator for Repeat {
    fn separate(&mut self, _: &mut Context<'_>) -> Vec<Cut> {
        vec![self.0.clone(), self.0.clone()]
    }
}

#[test]
fn each_check_catches_a_wrong_family_and_names_it_and_the_row() {
    let model = parse_lp("min\n x + y\nst\n demand: [ x * y ] >= 0.25\nbounds\n x <= 1\n y <= 1\nend").unwrap();
    let known = [model.check(vec![0.5, 0.5]).unwrap()];
    let outcome = |family: Given, audit: bool| {
        let mut run = Run::default();
        (run.known_points, run.audit) = (&known, audit);
        relax(&model, &method(family, ""), &run)
    };
    let root = Piece::ZERO.root(1.0);
    let valid = outcome(Given(root, 0.5), true);
    assert_eq!((valid.status, valid.cuts.len(), valid.audited_cuts), (Status::Ok, 1, 1));
    // x ≥ 0.3 spares the known point, so only the audit can see that it is wrong.
    assert_eq!(outcome(Given(Piece::ZERO.x(1.0), 0.3), false).status, Status::Ok);
    for (family, audit, cause) in [
        (Given(root, 0.501), false, "known feasible point"),
        (Given(Piece::ZERO.x(1.0), 0.3), true, "audit"),
        (Given(root, f64::NAN), false, "not finite"),
        (Given(Piece::ZERO.root(-1.0), -1.0), false, "non-convex"),
    ] {
        let result = outcome(family, audit);
        assert_eq!((result.status, result.bound()), (Status::InvalidCut, None));
        assert!(
            ["`given`", "`demand`", cause].iter().all(|part| result.message.as_ref().unwrap().contains(part)),
            "{:?}",
            result.message
        );
    }
}

#[test]
fn the_pool_keeps_the_deeper_of_two_nearly_parallel_rows() {
    let candidates =
        vec![row(&[(0, 1.0), (1, 0.5)], 1.0), row(&[(0, 1.0), (1, 0.501)], 1.1), row(&[(0, 1.0), (1, -0.5)], 0.5)];
    let kept: Vec<f64> = pool::select(candidates, &[0.0, 0.0]).iter().map(|row| row.bounds.lower).collect();
    assert_eq!(kept, [1.1, 0.5]);
}
