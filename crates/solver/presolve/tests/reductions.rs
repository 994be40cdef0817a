//! Each reduction on a model worked out by hand, and all of them against enumeration.

use bicut_basics::clock;
use bicut_basics::random::Random;
use bicut_formats::parse_pip;
use bicut_model::{FeasiblePoint, Interval, Model, ModelBuilder, Quadratic, Sense};
use bicut_presolve::{Presolved, components};

fn model(text: &str) -> Model {
    parse_pip(text).unwrap()
}

fn presolve(model: &Model) -> Option<Presolved<'_>> {
    bicut_presolve::presolve(model, clock::after(600.0))
}

fn names(model: &Model) -> Vec<&str> {
    model.variables().iter().map(|variable| variable.name.as_str()).collect()
}

#[test]
fn the_objectives_variable_a_fixed_one_and_a_copy_go_and_come_back() {
    let original = model(
        "max\n t + 1\nst\n t - x * y - 3 f * x <= 2\n c - 2 y = 1\n c + x <= 4\nbounds\n t free\n f = 2\n x <= 3\n c <= 9\n y <= 9\nend",
    );
    let presolved = presolve(&original).unwrap();
    assert_eq!(names(&presolved.model), ["x", "y"]);
    let reduced = presolved.model.solution(vec![2.0, 0.5]).unwrap();
    let restored = original.solution(presolved.original_values(&reduced.point().variables)).unwrap();
    assert_eq!((reduced.cost(), restored.cost()), (-16.0, -16.0));
    assert_eq!(presolved.forward(&restored), Some(reduced));
}

#[test]
fn a_substitution_that_would_round_is_not_made() {
    let original = model("min\n x * y - y\nst\n 3 x - 0.7 y = 0\nbounds\n x <= 5\n y <= 3\nend");
    assert_eq!(names(&presolve(&original).unwrap().model), ["x", "y"]);
}

#[test]
fn shares_that_sum_to_one_cancel_and_shares_that_nearly_do_leave_no_row_of_their_rest() {
    let splitter = "max\n a + f * q\nst\n a - 0.45 f = 0\n b - 0.55 f = 0\n a + b - f = 0\n f * q <= 22\nend";
    let reduced = presolve(&model(splitter)).unwrap().model;
    assert_eq!((names(&reduced), reduced.rows().len()), (vec!["f", "q"], 1));
    let reduced = presolve(&model(&splitter.replace("0.55", "0.55000001"))).unwrap().model;
    assert!(reduced.rows().iter().all(|row| row.expression.scale() > 0.1));
}

#[test]
fn a_square_in_a_row_near_zero_is_not_multiplied_out() {
    let original = model("min\n t + u\nst\n x * x - t <= 0\n y * y - u * z <= 0\n x + y = 4\nbinary\n z\nend");
    let reduced = presolve(&original).unwrap().model;
    assert!(names(&reduced).contains(&"y"));
}

#[test]
fn nothing_is_presolved_past_the_deadline() {
    let original = model("min\n x * y - x\nst\n x - y = 0\nend");
    assert!(presolve(&original).is_some() && bicut_presolve::presolve(&original, clock::after(0.0)).is_none());
}

#[test]
fn a_big_m_shrinks_to_the_bound_and_the_switch_leaves_its_product() {
    let original = model("min\n z - x * z + z * z\nst\n x - 1e9 z <= 0\nbounds\n x <= 8\nbinary\n z\nend");
    let reduced = presolve(&original).unwrap().model;
    assert!(reduced.products().is_empty());
    assert_eq!(reduced.rows()[0].expression.scale(), 8.0);
    assert_eq!(reduced.solution(vec![1.0, 8.0]).unwrap().cost(), -6.0);
}

#[test]
fn only_a_concave_variable_of_a_box_becomes_binary() {
    let original = model("min\n x - y - 2 x * x + y * y + 3 x * y\nbounds\n x <= 1\n y <= 1\nend");
    let reduced = presolve(&original).unwrap().model;
    assert_eq!(Vec::from_iter(reduced.variables().iter().map(|variable| variable.integer)), [true, false]);
}

#[test]
fn parts_are_joined_by_rows_and_by_products() {
    let text = "min\n a * b + c * d + e + s\nst\n c + e >= 1\n a + b >= 1\nend";
    let parts = components(&model(text)).unwrap();
    assert_eq!(Vec::from_iter(parts.iter().map(|part| part.variables.len())), [2, 4]);
    assert!(components(&model(&text.replace("a + b", "a + e"))).is_none());
}

fn random_model(random: &mut Random) -> Model {
    let mut builder = ModelBuilder::default();
    let variables = Vec::from_iter((0..5).map(|index| {
        let (lower, width) = [(0.0, 1.0), (0.0, 1.0), (0.0, 3.0), (-2.0, 3.0), (1.0, 0.0)][random.below(5)];
        let id = builder.add_variable(format!("x{index}"), Interval::new(lower, lower + width));
        builder.variable_mut(id).integer = true;
        id
    }));
    let sum = |random: &mut Random, terms: usize| {
        let mut sum = Quadratic::default();
        for _ in 0..terms {
            let a = [-20.0, -2.0, -1.0, -1.0, 1.0, 1.0, 3.0, 20.0][random.below(8)];
            let [x, y] = [(); 2].map(|()| variables[random.below(5)]);
            if random.chance(0.3) {
                sum.add_product(a, x, y)
            } else {
                sum.add_linear(a, x)
            };
        }
        sum
    };
    for index in 0..random.below(4) {
        let (side, terms) = (random.below(5) as f64 - 2.0, 2 + random.below(3));
        let bounds = [Interval::point(side), Interval::at_least(side), Interval::at_most(side)][random.below(3)];
        builder.add_row(format!("r{index}"), sum(random, terms), bounds);
    }
    builder.set_objective([Sense::Minimize, Sense::Maximize][random.below(2)], sum(random, 8), 3.0);
    builder.build().unwrap()
}

fn solutions(model: &Model) -> Vec<FeasiblePoint> {
    let mut points = vec![Vec::new()];
    for variable in model.variables() {
        let values = variable.bounds.lower as i32..=variable.bounds.upper as i32;
        points = values
            .flat_map(|value| points.iter().map(move |start| [&start[..], &[f64::from(value)]].concat()))
            .collect();
    }
    points.into_iter().filter_map(|values| model.solution(values).ok()).collect()
}

#[test]
fn the_optimum_stays_and_every_solution_leads_back_to_one_of_the_same_value() {
    let least = |solutions: &[FeasiblePoint]| solutions.iter().map(FeasiblePoint::cost).reduce(f64::min);
    let mut reduced = 0;
    for seed in 0..4000 {
        let original = random_model(&mut Random::new(seed, "presolve"));
        let Some(presolved) = presolve(&original) else { continue };
        let found = solutions(&presolved.model);
        assert_eq!(least(&found), least(&solutions(&original)), "{seed}");
        for solution in &found {
            let restored = original.solution(presolved.original_values(&solution.point().variables));
            assert_eq!(restored.map(|restored| restored.cost()), Ok(solution.cost()), "{seed}");
        }
        reduced += 1;
    }
    assert!(reduced > 500, "{reduced}");
}

#[test]
fn an_open_range_is_closed_only_where_its_rows_hold_whatever_the_others_are() {
    // The cost of z opposes what the row wants of it, so that dual fixing leaves it.
    let upper_of_t = |cost_of_z: &str, rows: &str| {
        let text = format!("min\n t - x {cost_of_z}\nst\n {rows}\nbounds\n x <= 3\nbinary\n z\nend");
        let original = parse_pip(&text).unwrap();
        let presolved = bicut_presolve::presolve(&original, bicut_basics::clock::never());
        let model = presolved.as_ref().map_or(&original, |presolved| &presolved.model);
        model.variables().iter().find(|variable| variable.name == "t").unwrap().bounds.upper
    };
    // At x = 3, the decimals need exactly t = 9.
    assert!((9.0..=10.0).contains(&upper_of_t("+ z", "[ 0.1 t * z - 0.1 x^2 ] >= 0")));
    // With z = 1, this needs t = 90, although each term in t alone would be content with 9 or less.
    assert!(upper_of_t("- z", "1.1 t + [ - t * z - x^2 ] >= 0") >= 90.0);
}

#[test]
fn a_product_of_integers_is_an_integer_only_with_whole_numbers_in_its_row() {
    let is_marked = |row: &str| {
        let original =
            model(&format!("min\n w * x - y\nst\n {row}\n w + x >= 0.5\nbounds\n x <= 3\nbinary\n y z\nend"));
        presolve(&original).is_some_and(|presolved| presolved.reductions.contains("implied integers"))
    };
    assert!(is_marked("w - y * z = 0") && is_marked("- w + 3 y * z + z = -2"));
    for row in ["2 w - y * z = 0", "w - 0.5 y * z = 0", "w - y * z = 0.5", "w - y * z >= 0", "w - y * x = 0"] {
        assert!(!is_marked(row), "{row}");
    }
}
