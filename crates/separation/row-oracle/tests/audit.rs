//! The audit against brute force.

use bicut_model::{Domain, Form, SeparableRow};
use bicut_row_oracle::{Auditor, Verdict};
use bicut_separation::{Cut, Piece, Term};
use bicut_testkit::{Kind, optimum_of_one_row, random_model};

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
