//! `auto` among the built-in families, and the first-order engine.

use bicut::{Method, Run, Settings, Status, relax};
use bicut_testkit::{Kind, Reference, assert_valid_on_grids, assert_valid_without_audit, random_model};

fn method(name: &str, settings: Settings) -> Method {
    Method::parse(name, &bicut::families()).unwrap().configured(&settings).unwrap()
}

fn auto(effort: f64) -> Method {
    method("auto", Settings::default().with("effort", effort))
}

#[test]
fn no_cut_of_auto_removes_a_feasible_point() {
    let gains = assert_valid_on_grids(&auto(0.02), 150);
    assert!(gains >= 50, "{gains}");
    assert_valid_without_audit(&auto(0.02), 4);
}

#[test]
fn its_effort_is_counted_and_not_timed() {
    let model = bicut::read_model(&Reference::all()[15].path).unwrap();
    let bounds = |effort| {
        Vec::from_iter(relax(&model, &auto(effort), &Run::default()).rounds.iter().map(|round| round.bound.value))
    };
    let (short, long) = (bounds(0.05), bounds(0.2));
    assert!(short.len() < long.len() && long.starts_with(&short), "{short:?} {long:?}");
    let busy = std::thread::scope(|scope| [(); 4].map(|()| scope.spawn(|| bounds(0.2))).map(|run| run.join().unwrap()));
    assert!(busy.iter().all(|bounds| *bounds == long));
}

#[test]
fn the_first_order_engine_is_valid_and_comes_near_the_simplex_method() {
    let on = |name, engine: &str| method(name, Settings::default().with("engine", engine));
    assert_valid_on_grids(&on("row-hull+rlt", "first-order"), 40);
    for (name, reference) in
        [("row-hull", 0), ("lifted-cover", 0), ("row-hull", 15)].map(|(name, at)| (name, Reference::all().remove(at)))
    {
        let model = bicut::read_model(&reference.path).unwrap();
        let [rough, exact] = ["first-order", "simplex"].map(|engine| relax(&model, &on(name, engine), &Run::default()));
        assert!(rough.status == Status::Ok && rough.certified);
        let [rough, exact] = [rough, exact].map(|result| reference.gap_closed(result.bound().unwrap()));
        assert!(rough != exact && (rough - exact).abs() < 3.0, "{name}: {rough} {exact}");
    }
    let infeasible = relax(&random_model(Kind::Infeasible, 0, 2, 1.0), &on("row-hull", "first-order"), &Run::default());
    assert_eq!(infeasible.status, Status::Infeasible);
}

#[test]
fn no_family_starts_below_mccormick_where_that_takes_tangents() {
    let text = "min\n 8 x + 600 y - 310 x * y + 5.5 x * x\nst\n 20000 y * y + 6 x >= 40\nbounds\n y <= 1e6\nend";
    let model = bicut::parse_pip(text).unwrap();
    let first = |name, settings| relax(&model, &method(name, settings), &Run::default()).rounds[0].bound;
    assert_eq!(
        first("lifted-cover", Settings::default().with("aggregate", 3)),
        first("mccormick", Settings::default())
    );
}

#[test]
fn a_member_that_refuses_its_settings_is_named() {
    // Without the wrapper that sums rows, `row-hull` lacks the setting `aggregate`.
    let auto = Method::of(bicut_auto::Auto::among(vec![std::sync::Arc::new(bicut_row_hull::RowHull)])).unwrap();
    let result = relax(&random_model(Kind::Covering, 0, 2, 1.0), &auto, &Run::default());
    assert_eq!(result.status, Status::NotApplicable);
    assert!(result.message.is_some_and(|message| message.contains("`row-hull`") && message.contains("`aggregate`")));
}

#[test]
fn no_member_is_prepared_past_the_deadline() {
    let (model, method) = (random_model(Kind::Covering, 0, 2, 1.0), auto(1.0));
    let domain = method.domain(&model).unwrap();
    let members = |seconds| {
        let deadline = bicut_basics::clock::after(seconds);
        method.families()[0].prepare_by(&model, &domain, method.settings(), deadline).unwrap().members()
    };
    assert!(!members(600.0).is_empty() && members(0.0).is_empty());
}
