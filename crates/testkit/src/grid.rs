//! Models of several rows on wide and shifted boxes, with their feasible points on a grid.

use bicut_basics::random::Random;
use bicut_basics::status::Status;
use bicut_cut_loop::{Run, relax};
use bicut_model::{Interval, Model, ModelBuilder, Quadratic, Sense, VarId};
use bicut_separation::Method;

use crate::oracle::{cost, slack, value};

const VARIABLES: usize = 5;

/// Asserts that no cut removes a feasible point of the grid, and that no bound passes one. Returns the
/// number of models on which the method is above McCormick's bound.
pub fn assert_valid_on_grids(method: &Method, seeds: u64) -> usize {
    let gains = |&seed: &u64| {
        let (model, solutions) = grid_model(seed);
        let result = relax(&model, method, &Run::default());
        let context = format!("seed {seed}: {} {:?}", result.status, result.message);
        if result.status == Status::NotApplicable {
            return false;
        }
        assert!(result.status == Status::Ok && result.certified, "{context}");
        let (first, bound) = (result.rounds[0].bound.value, result.bound().expect("a bound"));
        for point in &solutions {
            assert!(bound <= cost(&model, point), "{context}: {bound} passes {point:?}");
            for cut in result.cuts.iter().map(|found| &found.cut) {
                let size = cut.rhs.abs().max(cut.scale());
                assert!(slack(cut, point) >= -1e-12 * size, "{context}: {point:?} {cut:?}");
            }
        }
        bound > first + 1e-3
    };
    (0..seeds).filter(gains).count()
}

/// A model, and its solutions on the grid. Every number has few binary digits, so that rows and costs are exact on the grid. Each row is tight at or near one point of it.
pub fn grid_model(seed: u64) -> (Model, Vec<Vec<f64>>) {
    let (random, mut builder) = (&mut Random::new(seed, "grid"), ModelBuilder::default());
    let (mut grid, mut steps) = (vec![Vec::new()], Vec::new());
    for index in 0..VARIABLES {
        let is_integer = random.chance(0.5);
        let step = if is_integer { 1.0 } else { [1.0 / 1024.0, 0.25, 1.0, 65536.0][random.below(4)] };
        let (lower, count) =
            (step * [0.0, 0.0, -2.0, 100.0][random.below(4)], if is_integer { 1 + random.below(3) } else { 4 });
        let id = builder.add_variable(format!("v{index}"), Interval::new(lower, lower + step * count as f64));
        builder.variable_mut(id).integer = is_integer;
        let values = (0..=count).map(|position| lower + step * position as f64);
        grid = values.flat_map(|value| grid.iter().map(move |start| [start, &[value][..]].concat())).collect();
        steps.push(step);
    }
    let planted = grid[random.below(grid.len())].clone();
    let expression = |random: &mut Random, density: f64| {
        let (mut terms, mut activity) = (Quadratic::default(), 0.0);
        for x in 0..VARIABLES {
            let a = (random.below(9) as f64 - 4.0) / steps[x];
            terms.add_linear(a, VarId::new(x));
            activity += a * planted[x];
            for y in 0..=x {
                let a = f64::from(random.chance(density)) * (random.below(9) as f64 - 4.0) / steps[x] / steps[y];
                terms.add_product(a, VarId::new(x), VarId::new(y));
                activity += a * planted[x] * planted[y];
            }
        }
        (terms, activity)
    };
    builder.set_objective(Sense::Minimize, expression(random, 0.8).0, 0.0);
    for row in 0..random.below(4) {
        let (terms, activity) = expression(random, if row == 1 { 0.2 } else { 0.0 });
        let bounds = [Interval::point(activity), Interval::at_least(activity), Interval::at_most(activity + 0.5)]
            [random.below(3)];
        builder.add_row(format!("r{row}"), terms, bounds);
    }
    let model = builder.build().expect("a valid model");
    grid.retain(|point| {
        model.rows().iter().all(|row| row.bounds.distance(value(&model, &row.expression, point)) == 0.0)
    });
    (model, grid)
}
