//! Reading configs.

use crate::support::*;

#[test]
fn a_bad_config_is_refused_before_any_work_with_line_and_cure() {
    let good = config(1, &["lifted-cover"]);
    let extended = |more: &str| format!("{good}{more}\n");
    for (text, line, cure) in [
        (good.replace("density", "densty"), 6, "the nearest is `density`"),
        (good.replace("family", "famly"), 3, "the nearest is `family`"),
        (good.replace("cuts", "cut"), 9, "the nearest is `cuts`"),
        (good.replace("lifted-cover", "lifted-covers"), 9, "the nearest is `lifted-cover`"),
        (good.replace("0.25", "[0.5,\n 1.5]"), 7, "(0, 1]"),
        (good.replace("0.25", "0"), 6, "(0, 1]"),
        (good.replace("0.25", "nan"), 6, "(0, 1]"),
        (good.replace("0.25", "0,25"), 6, "not valid TOML"),
        (good.replace("m = 20", "m = []"), 4, "at least one value"),
        (good.replace("m = 20", "m = [20, 20]"), 4, "twice"),
        (good.replace("m = 20", "m = \"20\""), 4, "whole number"),
        (good.replace("m = 20\n", ""), 2, "`m` is missing"),
        (good.replace("= 20", "= 100000"), 2, "too large"),
        (good.replace("count = 1", "row_length = { min = 50 }"), 7, "empty sweep"),
        (good.replace("\"t\"", "\"../t\""), 1, "names a file"),
        (extended("epsilonn = 0.1"), 10, "the nearest is `epsilon`"),
        (extended("[[methods]]\ncuts = \"lifted-cover\""), 10, "same cuts and settings"),
        (extended("[[methods]]\ncuts = \"sdp\"\nengine = \"lp\""), 10, "conic engine only"),
        (extended("[[instances]]\nfiles = [\"models/*.lp\"]"), 11, "no file matches"),
        (extended("[[figures]]\nmeasure = \"gap\""), 11, "unknown measure"),
        (extended("[[figures]]\nfilter = { m = 30 }"), 11, "the nearest is `20`"),
        (extended("[limits]\nmemory = 100"), 11, "the nearest is `memory_mb`"),
    ] {
        let lab = Lab::new(&text);
        assert_says(&lab.expect(2, "run t.toml"), &[&format!("t.toml:{line}: "), cure]);
        assert!(!lab.path("results").exists());
    }
    assert_says(&Lab::new("").expect(2, "run absent.toml"), &["absent.toml: cannot be opened"]);
}

#[test]
fn a_config_as_windows_saves_it_means_the_same() {
    let plain = config(1, &["row-hull"]);
    let lab = Lab::new(&plain);
    let expected = lab.expect(0, "run t.toml --dry-run");
    let typed = format!("\u{feff}# Größe\n{}", plain.replace("0.25", "[25e-2]").replace("m = 20", "m = 20.0"))
        .replace('\n', "\r\n");
    lab.write("t.toml", typed.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert_eq!(lab.expect(0, "run t.toml --dry-run"), expected);
    lab.write("t.toml", [b"# caf\xe9\n", plain.as_bytes()].concat());
    assert_eq!(lab.expect(0, "run t.toml --dry-run"), expected);
    lab.write("t.toml", [plain.as_bytes(), b"label = 'caf\xe9'"].concat());
    assert_says(&lab.expect(2, "run t.toml"), &["t.toml:10: ", "UTF-8"]);
}

#[test]
fn lists_are_swept_in_methods_too() {
    let lab = Lab::new(&(config(1, &["lifted-cover"]) + "engine = [\"lp\", \"conic\"]\n"));
    assert_says(
        &lab.expect(0, "run t.toml --dry-run"),
        &["/ lifted-cover engine=lp", "/ lifted-cover engine=conic", "3 jobs would run"],
    );
}

#[test]
fn every_shipped_config_is_accepted() {
    // The public models are not part of a clone, so one small model stands in for each.
    let lab = Lab::new("");
    expect(0, std::process::Command::new("cp").arg("-R").arg(repository().join("experiments")).arg(lab.path("")));
    for model in ["minlplib", "public-models", "pooling"]
        .iter()
        .flat_map(|study| lab.table(&format!("experiments/{study}/models.csv")))
    {
        let file = model["file"].replace(".qplib", ".lp").replace(".nl", ".lp");
        lab.write(&format!("models/{}/{file}", model["folder"]), HYPERBOLA);
    }
    // The study of callbacks passes over models as small as that.
    let class = bicut::Settings::default().with("m", 25).with("n", 25).with("density", 0.2);
    let larger = bicut::generator("sparse-separable").unwrap().generate(&class, 1, 0).unwrap();
    lab.write("models/minlplib-tuning/alkyl.lp", bicut::write_lp(&larger));
    for name in std::fs::read_dir(repository().join("configs")).unwrap().map(|entry| entry.unwrap().file_name()) {
        let config = format!("configs/{}", name.display());
        lab.write(&config, page(&config));
        let printed = lab.expect(0, &format!("run --dry-run {config}"));
        assert_says(
            &printed,
            &[if config.ends_with("sparse-separable-root.toml") { "2100 jobs would run" } else { "jobs would run" }],
        );
    }
}

#[test]
fn an_instance_does_not_depend_on_the_rest_of_the_grid() {
    let lab = Lab::new(&config(2, &["mccormick"]));
    lab.expect(0, "generate t.toml --out narrow");
    lab.write("t.toml", config(3, &["mccormick"]).replace("m = 20", "m = [5, 20]"));
    lab.expect(0, "generate t.toml --out wide");
    let file = "sparse-separable-m20-n20-density0.25-non-negative-1.lp";
    assert_eq!(lab.read(&format!("narrow/{file}")), lab.read(&format!("wide/{file}")));
}
