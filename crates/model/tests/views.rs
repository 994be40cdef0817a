//! Propagation and the separable form never lose a feasible point.

use bicut_basics::random::Random;
use bicut_model::{Domain, Form, Propagator, SeparableRow};
use bicut_testkit::{Kind, feasible_points, random_model};

#[test]
fn every_feasible_point_survives_propagation_and_meets_the_separable_rows() {
    let (mut tightened, mut checked) = (0, 0);
    for (kind, seed) in Kind::ALL.into_iter().flat_map(|kind| (0..60).map(move |seed| (kind, seed))) {
        let model = random_model(kind, seed, 1, 1.0);
        let domain = Domain::of(&model).unwrap();
        let mut tight = domain.clone();
        let feasible = Propagator::new(&model).tighten_all(&mut tight);
        assert!(kind != Kind::Infeasible || !feasible);
        tightened += usize::from(tight != domain);
        let rows = [Form::Pure, Form::Paired].map(|form| SeparableRow::all(&model, &domain, form)).concat();
        for point in
            feasible_points(&model, &mut Random::new(seed, "points"), 100).into_iter().map(|values| model.lift(values))
        {
            let mut inside =
                tight.variables.iter().zip(&point.variables).chain(tight.products.iter().zip(&point.products));
            assert!(feasible && inside.all(|(bounds, &value)| bounds.distance(value) < 1e-9), "{kind:?} {seed}");
            for row in &rows {
                let blocks = row.blocks.iter().map(|block| {
                    let [x, y, xy] = block.support.coordinates(&point);
                    block.x * x + block.y * y + block.xy * xy
                });
                assert!(blocks.sum::<f64>() >= row.rhs - 1e-12, "{kind:?} {seed}");
                checked += 1;
            }
        }
    }
    assert!(tightened > 100 && checked > 10_000, "{tightened} {checked}");
}

#[test]
fn the_least_cost_of_a_product_is_attained_and_not_beaten() {
    let model = random_model(Kind::Covering, 1, 1, 1.0);
    for (cost, step) in
        model.only_pair_costs().unwrap().into_iter().flat_map(|cost| (1..=20).map(move |step| (cost, step)))
    {
        let w = f64::from(step) / 20.0;
        let (x, y) = cost.factors(w);
        assert!((x * y - w).abs() < 1e-12 && (cost.x * x + cost.y * y - cost.least(w)).abs() < 1e-12);
        assert!(
            (0..=100)
                .map(|i| w + (1.0 - w) * f64::from(i) / 100.0)
                .all(|x| cost.x * x + cost.y * w / x >= cost.least(w) - 1e-12)
        );
    }
    assert!(random_model(Kind::AnyBox, 1, 1, 1.0).only_pair_costs().is_none());
}
