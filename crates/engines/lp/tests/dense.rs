//! Our own simplex method against HiGHS, through the changes that a tree makes.

use bicut_basics::clock;
use bicut_basics::random::Random;
use bicut_lp::{LpStatus, ScaledLp};
use bicut_model::Interval;
use bicut_relaxation::{Column, Lagrangian, LinearRow, Scaling};

/// Small whole numbers make for many ties.
fn number(random: &mut Random, is_degenerate: bool) -> f64 {
    if is_degenerate { random.below(5) as f64 - 2.0 } else { random.between(-2.0, 2.0) }
}

fn bounds(random: &mut Random) -> Interval {
    let lower = random.below(3) as f64 - 2.0;
    Interval::new(lower, lower + [0.0, 2.0, 3.0, 4.0, 4.0][random.below(5)])
}

fn row(random: &mut Random, columns: usize, is_degenerate: bool) -> LinearRow {
    let mut entries = Vec::new();
    for column in 0..columns {
        let coefficient = number(random, is_degenerate);
        if coefficient != 0.0 && random.chance(0.4) {
            entries.push((column, coefficient));
        }
    }
    let side = number(random, is_degenerate);
    let kinds = [
        Interval::point(side),
        Interval::new(side - 2.0, side),
        Interval::at_least(side - 2.0),
        Interval::at_most(side + 2.0),
    ];
    LinearRow {
        entries,
        bounds: kinds[if random.chance(0.2) { random.below(2) } else { 2 + random.below(2) }],
        error: 0.0,
    }
}

/// Returns whether the program is feasible.
fn solve_and_compare(dense: &mut ScaledLp, columns: &[Column], rows: &[LinearRow]) -> bool {
    let mut highs = ScaledLp::new(columns);
    highs.add_rows(rows);
    let status = dense.solve(clock::after(60.0));
    assert_eq!(status, highs.solve(clock::after(60.0)));
    if status == LpStatus::Infeasible {
        let mut lagrangian = Lagrangian::without_cost(columns);
        rows.iter().zip(dense.dual_ray().unwrap()).for_each(|(row, multiplier)| lagrangian.add_row(row, multiplier));
        assert!(lagrangian.proves_infeasibility());
        return false;
    }
    let value = |lp: &ScaledLp| columns.iter().zip(&lp.values).map(|(column, value)| column.cost * value).sum::<f64>();
    let mut lagrangian = Lagrangian::new(columns, 0.0);
    rows.iter().zip(&dense.duals).for_each(|(row, &multiplier)| lagrangian.add_row(row, multiplier));
    assert!((value(dense) - value(&highs)).abs() < 1e-5);
    assert!((lagrangian.bound().unwrap().value - value(&highs)).abs() < 1e-5);
    assert!(rows.iter().all(|row| row.violation(&dense.values) < 1e-7));
    true
}

#[test]
fn every_answer_is_that_of_highs_and_comes_with_its_proof() {
    let mut outcomes = [0; 2];
    for seed in 0..150 {
        let (random, is_degenerate) = (&mut Random::new(seed, "dense"), seed % 2 == 0);
        let count = 2 + random.below(25);
        let column = |_| {
            let bounds = bounds(random);
            Column { cost: number(random, is_degenerate), bounds, needed_bounds: bounds }
        };
        let mut columns: Vec<Column> = (0..count).map(column).collect();
        let (mut dense, mut rows) = (ScaledLp::dense(&columns, Scaling::plain(&columns)), Vec::new());
        let mut earlier = None;
        for _ in 0..30 {
            let column = random.below(count);
            match random.below(6) {
                0 if !rows.is_empty() => {
                    let position = random.below(rows.len());
                    rows.remove(position);
                    dense.delete_rows(&[position]);
                    earlier = None;
                }
                1 => {
                    columns[column].bounds = bounds(random);
                    dense.set_bounds(&[(column, columns[column].bounds)]);
                }
                2 => {
                    columns[column].cost = number(random, is_degenerate);
                    dense.set_costs(&Vec::from_iter(columns.iter().map(|column| column.cost)));
                }
                3 => match earlier.take() {
                    Some(basis) => dense.set_basis(&basis),
                    None => earlier = dense.basis(),
                },
                _ => {
                    let new = [(); 2].map(|()| row(random, count, is_degenerate));
                    dense.add_rows(&new);
                    rows.extend(new);
                }
            }
            outcomes[usize::from(solve_and_compare(&mut dense, &columns, &rows))] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}
