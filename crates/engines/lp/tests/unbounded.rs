//! Relaxations with columns that lack bounds.

use bicut_basics::clock;
use bicut_lp::{LpRelaxation, McCormickSides, Side, SideLp};
use bicut_model::{Domain, Interval, Model, ModelBuilder, Quadratic, Sense, VarId};
use bicut_relaxation::{Engine, Handlers, Needs};

/// Minimises Σ (xᵢ − xᵢ₊₁)² + x₀² − x₀ / 3 in free variables.
fn least_squares(count: usize) -> Model {
    let (mut builder, mut objective) = (ModelBuilder::default(), Quadratic::default());
    let variables = Vec::from_iter((0..count).map(|index| builder.add_variable(format!("x{index}"), Interval::ALL)));
    for &[x, y] in variables.array_windows() {
        objective.add_product(1.0, x, x).add_product(-2.0, x, y).add_product(1.0, y, y);
    }
    objective.add_product(1.0, variables[0], variables[0]).add_linear(-1.0 / 3.0, variables[0]);
    builder.set_objective(Sense::Minimize, objective, 0.0);
    builder.build().unwrap()
}

#[test]
fn reduced_costs_of_a_bound_without_a_certificate_are_not_given_as_certified() {
    let model = least_squares(3);
    let (handlers, domain) = (Handlers::new(&model), Domain::any(&model).unwrap());
    let mut lp = LpRelaxation::new(&handlers, &domain, Needs::Costs);
    assert!(!lp.solve(clock::after(600.0)).unwrap().0.certified);
    assert!(lp.reduced_costs(1.0, false).is_some() && lp.reduced_costs(1.0, true).is_none());
}

#[test]
fn a_square_that_no_row_holds_down_costs_no_more_than_one_quick_lp_a_side() {
    let model = least_squares(16);
    let (handlers, domain) = (Handlers::new(&model), Domain::any(&model).unwrap());
    let mut lp = McCormickSides::new(&handlers, &domain, bicut_lp::Demand::Bound);
    for (index, sign) in (0..16).flat_map(|index| [(index, 1.0), (index, -1.0)]) {
        assert!(lp.minimise(Side { variable: VarId::new(index), sign }, clock::after(600.0)).is_none());
    }
    assert!(lp.work() < 32 * 200_000, "{}", lp.work());
}
