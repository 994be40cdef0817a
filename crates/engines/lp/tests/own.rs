//! Our own simplex method against HiGHS, through the changes that a tree makes.

use std::collections::BTreeSet;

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
        fact: Default::default(),
    }
}

/// Returns whether the program is feasible.
fn solve_and_compare(own: &mut ScaledLp, columns: &[Column], rows: &[LinearRow]) -> bool {
    let mut highs = ScaledLp::new(columns);
    highs.add_rows(rows);
    let status = own.solve(clock::after(60.0));
    assert_eq!(status, highs.solve(clock::after(60.0)));
    if status == LpStatus::Infeasible {
        let mut lagrangian = Lagrangian::without_cost(columns);
        rows.iter().zip(own.dual_ray().unwrap()).for_each(|(row, multiplier)| lagrangian.add_row(row, multiplier));
        assert!(lagrangian.proves_infeasibility());
        return false;
    }
    let value = |lp: &ScaledLp| columns.iter().zip(&lp.values).map(|(column, value)| column.cost * value).sum::<f64>();
    let mut lagrangian = Lagrangian::new(columns, 0.0);
    rows.iter().zip(&own.duals).for_each(|(row, &multiplier)| lagrangian.add_row(row, multiplier));
    assert!((value(own) - value(&highs)).abs() < 1e-5);
    assert!((lagrangian.bound().unwrap().value - value(&highs)).abs() < 1e-5);
    assert!(rows.iter().all(|row| row.violation(&own.values) < 1e-7));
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
        let (mut own, mut rows) = (ScaledLp::own(&columns, Scaling::plain(&columns)), Vec::new());
        let mut earlier = None;
        for _ in 0..30 {
            let column = random.below(count);
            match random.below(6) {
                0 if !rows.is_empty() => {
                    let position = random.below(rows.len());
                    rows.remove(position);
                    own.delete_rows(&[position]);
                    earlier = None;
                }
                1 => {
                    columns[column].bounds = bounds(random);
                    own.set_bounds(&[(column, columns[column].bounds)]);
                }
                2 => {
                    columns[column].cost = number(random, is_degenerate);
                    own.set_costs(&Vec::from_iter(columns.iter().map(|column| column.cost)));
                }
                3 => match earlier.take() {
                    Some(basis) => own.set_basis(&basis),
                    None => earlier = own.basis(),
                },
                _ => {
                    let new = [(); 2].map(|()| row(random, count, is_degenerate));
                    own.add_rows(&new);
                    rows.extend(new);
                }
            }
            outcomes[usize::from(solve_and_compare(&mut own, &columns, &rows))] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}

/// Rows of three entries, so that a kernel of some hundred of them is factored.
fn short_row(random: &mut Random, planted: &[f64], is_degenerate: bool) -> LinearRow {
    let columns = BTreeSet::from_iter([(); 3].map(|()| random.below(planted.len())));
    let mut entries = Vec::from_iter(columns.into_iter().map(|column| (column, number(random, is_degenerate))));
    entries.retain(|entry| entry.1 != 0.0);
    let activity: f64 = entries.iter().map(|&(column, a)| a * planted[column]).sum();
    let bounds = if random.chance(0.2) { Interval::point(activity) } else { Interval::at_least(activity - 0.25) };
    LinearRow::new(entries, bounds)
}

#[test]
fn a_large_sparse_program_has_the_answers_of_highs() {
    let mut outcomes = [0; 2];
    for seed in 0..6 {
        let (random, is_degenerate) = (&mut Random::new(seed, "sparse"), seed % 2 == 0);
        let planted = Vec::from_iter((0..400).map(|_| random.below(3) as f64 - 1.0));
        let wide = Interval::new(-3.0, 3.0);
        let column = |_| Column { cost: number(random, is_degenerate), bounds: wide, needed_bounds: wide };
        let mut columns = Vec::from_iter((0..planted.len()).map(column));
        let (mut own, mut rows) = (ScaledLp::own(&columns, Scaling::plain(&columns)), Vec::new());
        let mut earlier = None;
        for round in 0..30 {
            let count = if round == 0 { 500 } else { 30 };
            let new = Vec::from_iter((0..count).map(|_| short_row(random, &planted, is_degenerate)));
            own.add_rows(&new);
            rows.extend(new);
            match round % 3 {
                0 => {
                    let deleted = Vec::from_iter((0..rows.len()).filter(|_| random.chance(0.1)));
                    deleted.iter().rev().for_each(|&position| _ = rows.remove(position));
                    own.delete_rows(&deleted);
                    earlier = own.basis();
                }
                2 => own.set_basis(earlier.as_ref().unwrap()),
                _ => {}
            }
            for (index, column) in columns.iter_mut().enumerate().take(8) {
                column.bounds = if round % 2 == 0 { wide } else { bounds(random).intersect(wide) };
                own.set_bounds(&[(index, column.bounds)]);
            }
            outcomes[usize::from(solve_and_compare(&mut own, &columns, &rows))] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}

#[test]
fn an_unbounded_program_gives_its_ray() {
    let columns =
        [-1.0, 0.0].map(|cost| Column { cost, bounds: Interval::at_least(0.0), needed_bounds: Interval::ALL });
    let mut own = ScaledLp::own(&columns, Scaling::plain(&columns));
    own.add_rows(&[LinearRow::new(vec![(0, 1.0), (1, -2.0)], Interval::point(1.0))]);
    assert_eq!(own.solve(clock::never()), LpStatus::Unbounded);
    let ray = own.primal_ray().unwrap();
    assert!(ray[1] > 0.0 && ray[0] == 2.0 * ray[1], "{ray:?}");
}

#[test]
fn the_basis_of_another_program_is_a_start_even_if_it_is_singular() {
    for seed in 0..40 {
        let (random, wide) = (&mut Random::new(seed, "singular"), Interval::new(-3.0, 3.0));
        let column = |_| Column { cost: number(random, true), bounds: wide, needed_bounds: wide };
        let (columns, mut basis) = (Vec::from_iter((0..60).map(column)), None);
        for _ in 0..2 {
            let rows = Vec::from_iter((0..90).map(|_| short_row(random, &[0.0; 60], true)));
            let mut own = ScaledLp::own(&columns, Scaling::plain(&columns));
            own.add_rows(&rows);
            basis.iter().for_each(|basis| own.set_basis(basis));
            assert!(solve_and_compare(&mut own, &columns, &rows));
            basis = own.basis();
        }
    }
}
