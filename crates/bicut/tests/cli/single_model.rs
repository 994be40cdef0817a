//! The commands on one model.

use crate::support::*;

#[test]
fn bound_prints_one_object_in_the_sense_of_the_file() {
    let lab = Lab::new("");
    lab.write("min.lp", HYPERBOLA);
    lab.write("max.lp", HYPERBOLA.replace("min\n x + y", "max\n - x - y"));
    for (method, value) in
        [("mccormick", 0.5), ("square-root", 1.0), ("lifted-cover", 1.0), ("sdp", 0.5), ("lifted-cover+row-hull", 1.0)]
    {
        for (file, sign) in [("min.lp", 1.0), ("max.lp", -1.0)] {
            let result = lab.json(0, &format!("bound {file} --method {method} --json --audit"));
            assert_eq!([&result["method"], &result["status"]], [method, "ok"]);
            assert!((value - 1e-4..=value).contains(&(sign * result["bound"].as_f64().unwrap())), "{result}");
            assert!(
                ["cuts", "rounds", "seconds"].iter().all(|key| result[key].is_number()) && result["certified"] == true
            );
        }
    }
}

#[test]
fn bad_input_to_bound_is_refused_with_the_cause() {
    let lab = Lab::new("");
    lab.write("good.lp", HYPERBOLA);
    lab.write("broken.lp", HYPERBOLA.replace("0.25", "a"));
    assert_says(&lab.expect(2, "bound broken.lp --method mccormick"), &["broken.lp:4: "]);
    assert_says(&lab.expect(2, "bound good.lp --method rowhull"), &["the nearest is `row-hull`"]);
    assert_says(&lab.expect(2, "bound good.lp --method row-hull --set engine=fast"), &["\"lp\", \"simplex\""]);
}

#[test]
fn methods_lists_every_family_with_its_parameters() {
    let names: Vec<&str> = bicut::families().iter().map(|family| family.describe().name).collect();
    assert_says(
        &Lab::new("").expect(0, "methods"),
        &[&names[..], &["epsilon = 0.01", "min_gain=0.005", "applies to:"]].concat(),
    );
}
