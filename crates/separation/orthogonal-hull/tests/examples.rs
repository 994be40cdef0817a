//! The examples of section 2.

use bicut_basics::random::Random;
use bicut_orthogonal_hull::{Concave, Hull, InOut, Linear, Part};

fn by_part(point: &[f64]) -> Vec<Vec<f64>> {
    point.iter().map(|&at| vec![at]).collect()
}

fn ray_from(start: f64) -> Part<Linear> {
    Part::covering(vec![Linear(vec![1.0 / start])])
}

#[test]
fn example_2_2_gives_the_closed_hull_of_a_segment_and_a_ray() {
    let hull = Hull(vec![Part { at_least_minus_one: vec![Linear(vec![-0.5])], ..ray_from(1.0) }, ray_from(1.0)]);
    for [z1, z2] in (0..400).map(|step| [step / 20, step % 20].map(|step| f64::from(step) / 4.0 - 1.0)) {
        let printed = z1 + z2 >= 1.0 && (0.0..=2.0).contains(&z1) && z2 >= 0.0;
        let cut = hull.separate(&by_part(&[z1, z2]));
        assert_eq!(cut.is_none(), printed, "{z1} {z2}");
        for member in [[1.0, 0.0], [2.0, 0.0], [0.0, 1.0], [0.0, 1e6]] {
            assert!(cut.as_ref().is_none_or(|cut| cut.violation(&by_part(&member)) <= 0.0));
        }
    }
}

#[test]
fn example_2_4_gives_the_intersection_cut() {
    // The cone y ≤ 2x, y ≤ 2 − 2x has its apex at (1/2, 1). The split x ≤ 0 or x ≥ 1 leaves y ≤ 0.
    let slacks = |x: f64, y: f64| [2.0 * x - y, 2.0 - 2.0 * x - y];
    // In the slacks x = 1/2 + γ·μ, and the split is γ·μ ≤ −1/2 or γ·μ ≥ 1/2.
    let hull = Hull([0.25f64, -0.25].map(|gamma| ray_from((-0.5 / gamma).max(0.5 / gamma))).to_vec());
    for [x, y] in (0..289).map(|step| [step / 17, step % 17].map(|step| f64::from(step) / 4.0 - 2.0)) {
        let inside = y <= 0.0 && slacks(x, y).iter().all(|&slack| slack >= 0.0);
        assert_eq!(hull.separate(&by_part(&slacks(x, y))).is_none(), inside, "{x} {y}");
    }
    assert_eq!(hull.separate(&by_part(&slacks(0.5, 1.0))).unwrap().slopes, [[0.5], [0.5]]);
}

/// √(xy / r).
struct Root(f64);

impl Concave for Root {
    fn tangent(&self, at: &[f64]) -> Vec<f64> {
        vec![(at[1] / at[0] / self.0).sqrt() / 2.0, (at[0] / at[1] / self.0).sqrt() / 2.0]
    }
}

#[test]
fn example_2_5_gives_the_sum_of_roots() {
    let hull = Hull(vec![Part::covering(vec![Root(1.0)]), Part::covering(vec![Root(1.0)])]);
    // It misses the row, but is the midpoint of two points that meet it.
    assert_eq!(hull.separate(&[vec![0.5; 2], vec![0.5; 2]]), None);
    let (mut random, mut in_out) = (Random::new(1, "points"), InOut::default());
    for _ in 0..1000 {
        let point = [(); 2].map(|()| vec![random.unit(), random.unit()]);
        let outside = point.iter().map(|at| (at[0] * at[1]).sqrt()).sum::<f64>() < 1.0;
        assert_eq!(hull.separate(&point).is_some(), outside);
        let cut = in_out.separate(&point, |at| hull.covering_inequality(at));
        assert_eq!(cut.as_ref().is_some_and(|cut| cut.violation(&point) > 0.0), outside);
        let x = random.between(0.1, 10.0);
        assert!(cut.is_none_or(|cut| cut.violation(&[vec![0.0; 2], vec![x, 1.0 / x]]) < 1e-12));
    }
}

#[test]
fn functions_of_at_least_zero_and_sums_of_t_and_v_bind_their_own_part() {
    // The first part is x ≥ 1, y ≤ 2, y ≥ 0; a point of the hull has y ≤ 2x.
    let strip = Part {
        at_least_one: vec![Linear(vec![1.0, 0.0])],
        at_least_minus_one: vec![Linear(vec![0.0, -0.5])],
        at_least_zero: vec![Linear(vec![0.0, 1.0])],
    };
    let hull = Hull(vec![strip, ray_from(1.0)]);
    let inside = |x: f64, y: f64| hull.separate(&[vec![x, y], vec![5.0]]).is_none();
    assert_eq!([inside(0.5, 1.0), inside(0.5, 1.1), inside(0.5, -0.1)], [true, false, false]);
}
