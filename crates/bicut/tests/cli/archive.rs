//! The archive, as its author makes it and a referee runs it.

use std::process::Command;

use crate::evidence::with_models;
use crate::support::*;

#[test]
fn an_archive_runs_again_in_an_empty_folder_without_the_authors_files() {
    let lab = with_models(
        "where = { has_gap = true, convex = false }\noptima = 'known.solu'\naddress = 'https://example.org/{file}'",
    );
    let script = "[[methods]]\ncuts = 'script'\nscript = \"sh 'my code/cut.sh'\"\n";
    lab.write("t.toml", format!("repeats = 2\nstudy = 'claims.toml'\n{}{script}", lab.read("t.toml")));
    std::fs::create_dir(lab.path("my code")).unwrap();
    lab.write(
        "my code/cut.sh",
        ". \"$(dirname \"$0\")/answer.sh\"\nread -r model\nwhile read -r point; do answer; done\n",
    );
    lab.write("my code/answer.sh", "answer() { echo '{\"cuts\": [{\"linear\": [[0, 1], [1, 1]], \"rhs\": 0.9}]}'; }\n");
    lab.write("my code/private.sh", "");
    lab.write("known.solu", "=opt= hyperbola 1\n");
    lab.write("claims.toml", "[[claims]]\ntext = 'Most'\nrelation = 'above'\nexpected = 50\n");
    lab.write("LICENSE", "Ours");
    lab.expect(0, "run t.toml");
    // What ran is archived, and not what was edited since.
    std::fs::remove_dir_all(lab.path("my code")).unwrap();
    assert_says(&lab.expect(0, "archive results/t --out t.tar.gz"), &["journals ask for a file AUTHORS"]);

    let unpacked = |archive: &str| {
        let referee = Lab::new("");
        expect(0, Command::new("tar").arg("xzf").arg(lab.path(archive)).current_dir(referee.path("")));
        referee
    };
    let referee = unpacked("t.tar.gz");
    let steps = referee.read("README.md");
    let printed = Vec::from_iter(
        steps
            .lines()
            .filter_map(|line| line.strip_prefix("    bicut "))
            .filter(|line| !line.starts_with('0') && !line.starts_with("was built"))
            .map(|line| referee.expect(0, line)),
    );
    assert_says(&printed.concat(), &["all agree", "t: 5 jobs to run", "4 runs agree", "0 differ"]);
    assert!(!printed.concat().contains("other settings"));
    assert_says(&steps, &["disc: `convex` is true"]);
    assert!(referee.path("LICENSE").exists() && !referee.path("scripts/private.sh").exists());

    lab.expect(0, "archive results/t --out lean.tar.gz --without-models");
    let referee = unpacked("lean.tar.gz");
    assert_says(&referee.read("README.md"), &["--output models/hyperbola.lp --url https://example.org/hyperbola.lp"]);
    referee.expect(0, "verify recorded/results/t");
    std::fs::create_dir(referee.path("models")).unwrap();
    referee.write("models/hyperbola.lp", HYPERBOLA);
    expect(0, Command::new("sha256sum").args(["--check", "models.sha256"]).current_dir(referee.path("")));

    std::fs::remove_dir_all(lab.path("results/t/source")).unwrap();
    assert_says(&lab.expect(2, "archive results/t --out t.tar.gz"), &["add --config FILE"]);
    assert_says(&lab.expect(2, "archive results/t --out t.zip"), &["end it in .tar.gz"]);
}

#[test]
fn an_edited_module_is_never_archived_beside_the_results_of_the_earlier_one() {
    let lab = with_models("where = { has_gap = true, convex = false }");
    lab.write("t.toml", lab.read("t.toml") + "[[methods]]\ncuts = 'script'\nscript = 'sh cut.sh'\n");
    lab.write("cut.sh", ". ./lib/answer.sh\nread -r model\nwhile read -r point; do answer; done\n");
    std::fs::create_dir(lab.path("lib")).unwrap();
    let set_rhs = |rhs: f64| {
        let cut = serde_json::json!({"cuts": [{"linear": [[0, 1], [1, 1]], "rhs": rhs}]});
        lab.write("lib/answer.sh", format!("answer() {{ echo '{cut}'; }}\n"));
    };
    let (edited, archive) = ("a module that `script` loads was edited", "archive results/t --out t.tar.gz");
    set_rhs(0.6);
    lab.expect(0, "run t.toml");
    set_rhs(0.9);
    assert_says(&lab.expect(0, "run t.toml"), &[edited]);
    assert_says(&lab.expect(2, archive), &[edited, "--fresh"]);
    assert_says(&lab.expect(2, &format!("{archive} --config t.toml")), &["other instances, methods or scripts"]);
    set_rhs(0.6);
    assert!(!lab.expect(0, "run t.toml").contains(edited));
    lab.expect(0, archive);

    // Once both have run, neither stands for the results.
    set_rhs(0.9);
    lab.write("t.toml", format!("repeats = 2\n{}", lab.read("t.toml")));
    lab.expect(0, "run t.toml");
    set_rhs(0.6);
    assert_says(&lab.expect(0, "run t.toml"), &[edited]);
    lab.expect(0, "run t.toml --fresh");
    lab.expect(0, archive);
    assert!(lab.read("results/t/source/scripts/lib/answer.sh").contains("0.6"));
}
