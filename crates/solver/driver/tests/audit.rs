//! The audit by the solver, against cuts whose least value is known.

use bicut_basics::parameters::Settings;
use bicut_basics::status::Status;
use bicut_cut_loop::{Relaxation, Run};
use bicut_model::{Domain, Model, ProductId, Support};
use bicut_separation::{Context, Cut, CutFamily, Description, Method, Piece, Prepared, Separator, Term};

/// Two rows, so that no row oracle applies. On this shifted box the unit coordinates have x̂ŷ ≥ 1/4 and x̂ ≤ 3/4.
const MODEL: &str = "min\n x + y\nst\n - 2 x - y + [ x * y ] >= 0\n x <= 2.5\nbounds\n 1 <= x <= 3\n 2 <= y <= 6\nend";

#[derive(Clone)]
struct Gives(Cut);

impl CutFamily for Gives {
    fn describe(&self) -> Description {
        Description::new("gives", "", "")
    }

    fn prepare(&self, _: &Model, _: &Domain, _: &Settings) -> Prepared {
        Ok(Box::new(self.clone()))
    }
}

impl Separator for Gives {
    fn separate(&mut self, _: &mut Context<'_>) -> Vec<Cut> {
        vec![self.0.clone()]
    }
}

fn audit(pieces: &[Piece], rhs: f64, effort: f64) -> Relaxation {
    let model = bicut_testkit::model(MODEL);
    let support = Support::pair(&model, &Domain::of(&model).unwrap(), ProductId::new(0));
    let method = Method::of(Gives(Cut::new(vec![Term::new(support, pieces)], rhs))).unwrap();
    let mut run = Run::default();
    run.audit = true;
    bicut_driver::relax(&model, &method.configured(&Settings::default().with("audit_effort", effort)).unwrap(), &run)
}

#[test]
fn a_cut_is_valid_up_to_its_least_value_and_invalid_with_a_solution_past_it() {
    let zero = Piece::ZERO;
    let cases = [
        (vec![zero.x(1.0).y(1.0)], 1.0),
        (vec![zero.y(1.0)], 1.0 / 3.0),
        (vec![zero.root(2.0)], 1.0),
        (vec![zero.root(1.0).blend([0.5, 0.5])], 0.5),
        (vec![zero.x(1.0), zero.y(1.0)], 0.25),
        (vec![zero.root(1.0), zero.xy(4.0).constant(-0.25), zero.x(-1.0).constant(1.2)], 0.45),
    ];
    for (pieces, least) in cases {
        let valid = audit(&pieces, least - 1e-3, 20.0);
        assert_eq!((valid.status, valid.audited_cuts, valid.families[0].unchecked), (Status::Ok, 1, 0), "{pieces:?}");
        let invalid = audit(&pieces, least + 1e-3, 20.0);
        assert_eq!((invalid.status, invalid.bound()), (Status::InvalidCut, None), "{pieces:?}");
        assert!(invalid.failure.unwrap().to_string().contains("the solution that it removes"));
    }
}

#[test]
fn without_work_a_cut_stays_undecided() {
    let result = audit(&[Piece::ZERO.y(1.0)], 0.4, 0.0);
    assert_eq!((result.status, result.audited_cuts, result.families[0].unchecked), (Status::Ok, 0, 1));
}
