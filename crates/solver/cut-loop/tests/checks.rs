//! The checks of the loop.

use bicut_basics::parameters::Settings;
use bicut_basics::status::Status;
use bicut_cut_loop::{Run, relax};
use bicut_formats::parse_lp;
use bicut_model::{Domain, Form, Model, SeparableRow};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Piece, Separator, Term};
use bicut_testkit::method;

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
