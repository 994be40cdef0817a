//! Cuts from sums of rows against enumeration and the audit, and bounds that were worked out by hand.

use bicut_aggregation::Aggregated;
use bicut_basics::status::Status;
use bicut_cut_loop::{Run, relax};
use bicut_lifted_cover::LiftedCover;
use bicut_row_hull::RowHull;
use bicut_separation::Method;
use bicut_testkit::{Kind, assert_valid_on_every_kind, assert_valid_on_grids, bound, method, model, random_model};

fn methods(aggregate: usize) -> [Method; 2] {
    let settings = format!("aggregate={aggregate} max_rounds=30 patience=3");
    [method(Aggregated::new(RowHull), &settings), method(Aggregated::from_zero(LiftedCover), &settings)]
}

/// The covering row is linear in w, and two other rows define w.
const DEFINED: &str = "min\n x + y + u + v\nst\n w - x * y = 0\n z - u * v = 0\n w + z >= 0.25\n\
    bounds\n x <= 1\n y <= 1\n u <= 1\n v <= 1\nend";

#[test]
fn no_cut_removes_a_feasible_point() {
    for method in methods(4) {
        assert!(assert_valid_on_grids(&method, 200) > 0);
        assert_valid_on_every_kind(&method, 4);
    }
}

#[test]
fn substituting_the_definitions_brings_back_the_covering_row() {
    // McCormick gives 1/2, and the optimum is 2 √(1/4).
    assert!(methods(1).iter().all(|single| (bound(single, DEFINED) - 0.5).abs() < 1e-6));
    let [hull, covers] = methods(2).map(|summed| bound(&summed, DEFINED));
    assert!((hull - 1.0).abs() < 1e-5, "{hull}");
    assert!((0.59..=1.0).contains(&covers), "{covers}");
}

#[test]
fn a_negative_multiplier_cancels_a_variable() {
    // The first row minus the second is xy ≥ 1/4. Alone, the first is met by s and t.
    let text = "min\n x + y\nst\n x * y + s + t >= 0.75\n s + t <= 0.5\nbounds\n x <= 1\n y <= 1\n 0.1 <= s <= 1\n 0.1 <= t <= 1\nend";
    let reached = [1, 3].map(|aggregate| bound(&methods(aggregate)[0], text));
    assert!(reached[0] < 0.9 && (reached[1] - 1.0).abs() < 1e-3, "{reached:?}");
}

#[test]
fn the_audit_decides_every_cut_of_a_sum() {
    let mut run = Run::default();
    run.audit = true;
    let random = [Kind::Mixed, Kind::AnyBox, Kind::Equality, Kind::Shared]
        .into_iter()
        .flat_map(|kind| (0..6).map(move |seed| random_model(kind, seed, 3, 1.0)));
    let mut derived = 0;
    for model in random.chain([model(DEFINED)]) {
        for method in methods(3) {
            let result = relax(&model, &method, &run);
            assert!(!result.status.is_failure(), "{:?}", result.message);
            assert!(result.audited_cuts == result.cuts.len() || result.status != Status::Ok);
            derived += result.cuts.iter().filter(|found| found.cut.derivation.is_some()).count();
        }
    }
    assert!(derived > 50, "{derived}");
}

#[test]
fn the_audit_refuses_a_cut_that_its_multipliers_do_not_give() {
    let (model, [method, _]) = (model(DEFINED), methods(2));
    let result = relax(&model, &method, &Run::default());
    let cut = result.cuts.iter().map(|found| &*found.cut).find(|cut| cut.derivation.is_some()).unwrap();
    let domain = bicut_model::Domain::of(&model).unwrap();
    let mut auditor = bicut_row_oracle::Auditor::new(&model, &domain);
    assert_eq!(auditor.audit(cut), bicut_row_oracle::Verdict::Valid);
    let mut raised = cut.clone();
    raised.rhs += 0.1 * raised.scale();
    assert_ne!(auditor.audit(&raised), bicut_row_oracle::Verdict::Valid);
}
