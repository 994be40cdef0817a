//! The rows of the handlers, at points whose products are true.

use std::collections::BTreeSet;

use bicut_basics::random::Random;
use bicut_model::{Domain, Interval, Model, Point, VarId};
use bicut_relaxation::{Dimension, Handlers, Layout, LinearRow, Needs};
use bicut_testkit::{Kind, model, random_model};

/// The columns of a point, in a layout that has the factors.
fn columns(model: &Model, handlers: &Handlers<'_>, layout: &Layout, point: &Point) -> Vec<f64> {
    let mut values = vec![0.0; layout.columns.len()];
    values[..point.products.len()].copy_from_slice(&point.products);
    (0..point.variables.len()).for_each(|index| values[layout.own_column(VarId::new(index))] = point.variables[index]);
    for (&(x, y), product) in
        model.products().iter().zip(&point.products).filter(|((x, _), _)| !handlers.may_narrow(*x))
    {
        [x, y].into_iter().for_each(|factor| values[layout.own_column(factor)] -= product);
    }
    values
}

fn draw(model: &Model, domain: &Domain, random: &mut Random) -> Point {
    let mut value = |bounds: &Interval| {
        let inside = random.between(bounds.lower, bounds.upper);
        random.choose(&[bounds.lower, bounds.upper, inside]).unwrap()
    };
    model.lift(domain.variables.iter().map(&mut value).collect())
}

#[test]
fn no_envelope_or_tangent_removes_a_true_point_of_a_branch() {
    let mut checked = 0;
    for (kind, seed) in Kind::ALL.into_iter().flat_map(|kind| (0..10).map(move |seed| (kind, seed))) {
        let (model, mut random) = (random_model(kind, seed, 2, 1.0), Random::new(seed, "handlers"));
        let (handlers, Ok(mut domain)) = (Handlers::new(&model), Domain::of(&model)) else { continue };
        let (layout, _) = handlers.mccormick(&domain, Needs::Factors);
        let dimensions = Vec::from_iter(handlers.iter().flat_map(|handler| handler.dimensions()));
        let (dimension, point) = (random.choose(&dimensions).unwrap(), draw(&model, &domain, &mut random));
        let (range, at) = (dimension.of(&domain), dimension.at(&point));
        dimension.set(&mut domain, Interval::new(random.between(range.lower, at), random.between(at, range.upper)));

        let mut wrong = draw(&model, &domain, &mut random);
        wrong.products.iter_mut().for_each(|product| *product -= 10.0);
        let mut rows: Vec<LinearRow> = Vec::new();
        for handler in handlers.iter() {
            rows.extend(handler.mccormick_rows(&layout, &domain));
            rows.extend(handler.envelopes_along(&layout, &domain, dimension));
            // The tangent of a cone has no product, and holds only where the cone's row does.
            let tangents = handler.tangents(&layout, &domain, &wrong, 1e-7, false).into_iter();
            rows.extend(tangents.filter(|row| row.entries[0].0 < model.products().len()));
        }
        let values = columns(&model, &handlers, &layout, &point);
        for row in &rows {
            assert!(row.bounds.distance(row.activity(&values)) <= 1e-9, "{kind:?} {seed}: {row:?}");
        }
        checked += rows.len();
    }
    assert!(checked > 1000, "{checked}");
}

#[test]
fn a_product_only_pair_is_branched_on_its_product_capped_and_repaired() {
    let pair = model("min\n x + 4 y\nst\n [ x * y ] >= 0.09\nbounds\n x <= 1\n y <= 1\nend");
    let (handlers, mut domain) = (Handlers::new(&pair), Domain::of(&pair).unwrap());
    assert!(handlers.repairs_every_point() && !handlers.may_narrow(VarId::new(0)));
    assert!(matches!(
        Vec::from_iter(handlers.iter().flat_map(|handler| handler.dimensions()))[..],
        [Dimension::Product(_)]
    ));
    assert!(handlers.iter().any(|handler| handler.tighten_by_dominance(&mut domain)));
    assert!((0.09..0.09 + 1e-9).contains(&domain.products[0].upper));
    let mut values = [0.09; 2];
    handlers.iter().for_each(|handler| handler.repair(&Point::new(vec![0.09; 2], vec![0.09]), &mut values));
    assert!((values[0] - 0.6).abs() < 1e-9 && (values[1] - 0.15).abs() < 1e-9, "{values:?}");
}

#[test]
fn only_a_convex_form_without_bounds_needs_tangents() {
    let far_tangents = |objective: &str, bounds: &str| {
        let model = model(&format!("min\n [ {objective} ] / 2\nst\n x + y >= 1\nbounds\n {bounds}\nend"));
        let (handlers, domain) = (Handlers::new(&model), Domain::any(&model).unwrap());
        let (layout, _) = handlers.mccormick(&domain, Needs::Factors);
        let tangents =
            handlers.iter().flat_map(|handler| handler.far_tangents(&layout, &domain, &BTreeSet::new(), 1.0));
        (handlers.needs_tangents(&domain), tangents.count())
    };
    // Two for each square, and two for each axis of the whole form.
    assert_eq!(far_tangents("x ^ 2 + x * y + y ^ 2", "x free\n y free"), (true, 8));
    assert_eq!(far_tangents("x ^ 2 + 3 x * y + y ^ 2", "x free\n y free"), (true, 4));
    assert_eq!(far_tangents("x ^ 2 + x * y + y ^ 2", "x <= 1\n y <= 1"), (false, 0));
}

/// Draws points of the box. Returns how many get a tangent that cuts them off, and asserts that none cuts off a solution.
fn separated_points(text: &str) -> usize {
    let (model, mut random) = (model(text), Random::new(1, text));
    let (handlers, domain) = (Handlers::new(&model), Domain::of(&model).unwrap());
    let (layout, _) = handlers.mccormick(&domain, Needs::Factors);
    let points = Vec::from_iter((0..300).map(|_| draw(&model, &domain, &mut random)));
    let is_solution =
        |point: &Point| model.rows().iter().all(|row| row.bounds.distance(row.expression.value(point)) == 0.0);
    let solutions = points.iter().map(|point| model.rounded(point.variables.clone())).filter(is_solution);
    let solutions = Vec::from_iter(solutions.map(|point| columns(&model, &handlers, &layout, &point)));
    assert!(solutions.len() > 10, "{text}");
    let is_separated = |point: &&Point| {
        let tangents =
            Vec::from_iter(handlers.iter().flat_map(|handler| handler.tangents(&layout, &domain, point, 1e-7, false)));
        for (row, values) in tangents.iter().flat_map(|row| solutions.iter().map(move |values| (row, values))) {
            assert!(row.violation(values) <= row.error, "{text}: {row:?}");
        }
        tangents.iter().any(|row| row.violation(&columns(&model, &handlers, &layout, point)) > 0.0)
    };
    points.iter().filter(is_separated).count()
}

#[test]
fn a_cone_has_tangents_only_where_the_box_meets_one_half_of_it() {
    for (row, [x, y, z], is_cone) in [
        ("[ x^2 + 2 y^2 - z^2 ] <= 0", [[-2.0, 2.0], [-1.0, 2.0], [0.0, 3.0]], true),
        ("[ x^2 + 2 y^2 - z^2 ] <= 0", [[-2.0, 2.0], [-1.0, 2.0], [-3.0, 0.0]], true),
        ("[ x^2 + 2 y^2 - z^2 ] <= 0", [[-2.0, 2.0], [-1.0, 2.0], [-3.0, 3.0]], false),
        ("[ 0.3 x^2 - y * z ] <= 0", [[-1e6, 1e6], [0.0, 1e6], [0.0, 1e6]], true),
        ("[ x * y ] >= 1e8", [[9999.0, 10001.0], [9999.0, 10001.0], [0.0, 1.0]], true),
        ("[ x * y ] >= 1", [[-3.0, 3.0], [-3.0, 3.0], [0.0, 1.0]], false),
        ("x - y + [ x * y ] <= 0", [[0.0, 3.0], [0.0, 9.0], [0.0, 1.0]], true),
        ("[ x * y ] <= 1", [[0.0, 3.0], [0.0, 3.0], [0.0, 1.0]], false),
        ("[ x^2 - y^2 - z^2 ] <= 0", [[0.0, 3.0], [0.0, 2.0], [0.0, 2.0]], false),
        ("[ x * y ] >= 0.2", [[0.0, 1.0]; 3], false),
    ] {
        let bounds =
            [("x", x), ("y", y), ("z", z)].map(|(name, [lower, upper])| format!(" {lower} <= {name} <= {upper}\n"));
        let text = format!("min\n x + y + z\nst\n {row}\nbounds\n{}end", bounds.concat());
        assert_eq!(separated_points(&text) > 30, is_cone, "{text}");
    }
}

#[test]
fn a_square_has_a_perspective_only_if_its_switch_forces_zero() {
    for (row, lower, is_switched) in [
        ("x - 4 z <= 0", 0, true),
        ("x + 4 z <= 4", 0, true),
        ("x - 4 z <= 0.5", 0, false),
        ("x - 4 z <= 0", -1, false),
    ] {
        let text = format!("min\n z + [ 2 x^2 ] / 2\nst\n {row}\nbounds\n {lower} <= x <= 4\nbinary\n z\nend");
        assert_eq!(separated_points(&text) > 30, is_switched, "{text}");
    }
}
