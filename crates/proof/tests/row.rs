//! The rule `row` against a fine grid, which shares no theorem with it.

use bicut_basics::random::Random;
use bicut_formats::parse_lp;
use bicut_proof::{FORMAT, check, model_line};

const STEPS: usize = 12;

/// Whole multiples of 0.1, for the linear terms and then for the products.
type Function = Vec<f64>;
type Blocks = &'static [&'static [usize]];

/// The blocks of four variables, and their products: two pairs, or one block that shares its factors.
const SHAPES: [(Blocks, &[[usize; 2]]); 3] = [
    (&[&[0, 1], &[2, 3]], &[[0, 1], [2, 3]]),
    (&[&[0, 1, 2, 3]], &[[0, 1], [1, 2], [2, 3], [0, 3]]),
    (&[&[0, 1], &[2], &[3]], &[[0, 1]]),
];

fn value(function: &Function, products: &[[usize; 2]], at: [f64; 4]) -> f64 {
    at.into_iter().chain(products.iter().map(|&[x, y]| at[x] * at[y])).zip(function).map(|(term, a)| a * term).sum()
}

/// The least cost on a grid of three variables, with the fourth at each end or where it makes the row tight.
fn least_on_grid([activity, cost]: [&Function; 2], products: &[[usize; 2]], demand: f64, values: &[Vec<f64>]) -> f64 {
    let mut least = f64::INFINITY;
    let points =
        values[0].iter().flat_map(|&a| values[1].iter().flat_map(move |&b| values[2].iter().map(move |&c| (a, b, c))));
    for (a, b, c) in points {
        for &d in &values[3] {
            let at = [a, b, c, d];
            for free in (0..4).filter(|&free| values[free].len() > STEPS) {
                let with = |own: f64| std::array::from_fn(|index| if index == free { own } else { at[index] });
                let (start, slope) = (value(activity, products, with(0.0)), value(activity, products, with(1.0)));
                let tight = (demand + 1e-11 - start) / (slope - start);
                if (values[free][0]..=values[free][STEPS]).contains(&tight) {
                    least = least.min(value(cost, products, with(tight)));
                }
            }
            if value(activity, products, at) >= demand {
                least = least.min(value(cost, products, at));
            }
        }
    }
    least
}

#[test]
fn the_minimum_is_never_above_a_point_and_never_far_below_all() {
    let (mut random, mut feasible) = (Random::new(1, "rows"), 0);
    for case in 0..300 {
        let (blocks, products) = SHAPES[case % 3];
        let [activity, cost]: [Function; 2] =
            [(); 2].map(|()| (0..4 + products.len()).map(|_| (random.below(41) as f64 - 20.0) / 10.0).collect());
        let demand = (random.below(41) as f64 - 10.0) / 10.0 + 0.003;
        let (mut values, mut bounds, mut integers) = (Vec::new(), String::new(), String::new());
        for index in 0..4 {
            let (lower, width, is_integer) = (random.below(3) as f64 - 1.0, 1 + random.below(2), random.chance(0.25));
            let steps = if is_integer { width } else { STEPS };
            values.push(Vec::from_iter((0..=steps).map(|step| lower + (width * step) as f64 / steps as f64)));
            bounds += &format!(" {lower} <= x{index} <= {}\n", lower + width as f64);
            integers += &if is_integer { format!(" x{index}") } else { String::new() };
        }
        let in_file = |function: &Function, factor: f64| {
            let of_products =
                products.iter().zip(&function[4..]).map(|([x, y], a)| format!(" {:+} x{x} * x{y}", factor * a));
            String::from_iter((0..4).map(|x| format!(" {:+} x{x}", function[x])))
                + " + ["
                + &String::from_iter(of_products)
                + " ]"
        };
        let (objective, row) = (in_file(&cost, 2.0), in_file(&activity, 1.0));
        let lp = format!("min\n{objective} / 2\nst\n{row} >= {demand}\nbounds\n{bounds}general\n{integers}\nend");
        let in_block = |block: &[usize], function: &Function| {
            let own = products.iter().zip(&function[4..]).filter(|(pair, _)| block.contains(&pair[0]));
            let of_products = own.map(|([x, y], a)| format!(" {a} x{}x{}", x - block[0], y - block[0]));
            String::from_iter(block.iter().map(|x| format!(" {} x{}", function[*x], x - block[0])).chain(of_products))
        };
        let block = |block: &&[usize]| {
            let variables = Vec::from_iter(block.iter().map(|x| format!(" 1 x{x}"))).join(" ,");
            format!(" |{variables} ;{} ;{}", in_block(block, &activity), in_block(block, &cost))
        };
        let (model, blocks) = (parse_lp(&lp).unwrap(), String::from_iter(blocks.iter().map(block)));
        let proof = format!("{FORMAT}\n{}\ns1 row 1000 : 1 Lr0{blocks}\nbound 1 s1\nend", model_line(&model));
        let (bound, least) =
            (check(&model, &proof).unwrap().bound, least_on_grid([&activity, &cost], products, demand, &values));
        let bound = bound.unwrap_or(f64::INFINITY);
        assert!(bound <= least + 1e-9 && bound >= least.min(1000.0) - 0.05, "{bound} against {least}\n{lp}\n{proof}");
        feasible += usize::from(least.is_finite());
    }
    assert!((200..300).contains(&feasible), "{feasible}");
}
