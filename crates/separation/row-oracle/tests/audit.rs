//! The audit against brute force.

use bicut_model::{Axis, Domain, Form, Model, RowId, SeparableRow, Support, VarId};
use bicut_row_oracle::{Auditor, Verdict};
use bicut_separation::{Cut, Piece, Term};
use bicut_testkit::{Kind, model, optimum_of_one_row, random_model};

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

/// Whether the audit accepts `cost ≥ rhs` just below a minimum that was worked out by hand, and refutes it just above.
fn assert_minimum(model: &Model, minimum: f64, cut: impl Fn(&Domain, f64) -> Cut) {
    let domain = Domain::any(model).unwrap();
    let verdict = |rhs: f64| Auditor::new(model, &domain).audit(&cut(&domain, rhs));
    assert_eq!(verdict(minimum * (1.0 - 1e-9)), Verdict::Valid);
    assert!(matches!(verdict(minimum * 1.001), Verdict::Invalid(_)));
}

fn cost_terms(model: &Model, axis: impl Fn(VarId) -> Axis) -> Vec<Term> {
    model.cost().linear.iter().map(|&(id, a)| Term::new(Support::single(axis(id)), [Piece::ZERO.x(a)])).collect()
}

#[test]
fn the_audit_decides_covering_rows_with_integers_and_monomials() {
    for (text, minimum) in [
        ("min\n x + y + u + v\nst\n x y + u v >= 5\ngeneral\n x y u v\nend", 5.0),
        ("min\n x + y\nst\n x y >= 5\ngeneral\n x\nend", 4.5),
        ("min\n 2 x + y + z\nst\n x^2 y + z >= 8\nend", 6.0),
    ] {
        let model = model(text);
        assert_minimum(&model, minimum, |_, rhs| {
            Cut::from_side(RowId::new(model.rows().len() - 1), 1.0, cost_terms(&model, Axis::plain), rhs)
        });
    }
}

#[test]
fn the_audit_knows_that_two_products_share_a_factor() {
    // With a copy of x for each product, the minimum would be lower.
    let model = model("min\n 4 x + y + z\nst\n x y + x z >= 0.5\nbounds\n x <= 1\n y <= 1\n z <= 1\nend");
    assert_minimum(&model, 8f64.sqrt(), |domain, rhs| {
        let row = &SeparableRow::all(&model, domain, Form::Paired)[0];
        Cut::from_row(row, cost_terms(&model, |id| Axis::new(&model, domain, id)), rhs)
    });
}
