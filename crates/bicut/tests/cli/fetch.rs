//! `just fetch-models` against a server on loopback, and publishing without the models.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Command;

use sha2::{Digest, Sha256};

use crate::support::*;

/// Haverly's first pool, whose pq bound is −500 and whose optimum is −400.
const POOL: &str = r#"{"graph": {"nodes": [
  {"id": "a", "type": "input", "C": 300, "lambda": {"k1": 3}}, {"id": "b", "type": "input", "C": 300, "lambda": {"k1": 1}},
  {"id": "c", "type": "input", "C": 300, "lambda": {"k1": 2}}, {"id": "p", "type": "pool", "C": 300},
  {"id": "x", "type": "output", "C": 100, "overbeta": {"k1": 2.5}}, {"id": "y", "type": "output", "C": 200, "overbeta": {"k1": 1.5}}],
  "links": [{"source": 0, "target": 3, "cost": 6}, {"source": 1, "target": 3, "cost": 16}, {"source": 2, "target": 4, "cost": 1},
  {"source": 2, "target": 5, "cost": -5}, {"source": 3, "target": 4, "cost": -9}, {"source": 3, "target": 5, "cost": -15}]}}"#;

/// Its address. It answers until the tests end.
fn serve() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    let whole = |body: &str| format!("200 OK\r\nContent-Length: {}\r\n\r\n{body}", body.len());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head: Vec<String> =
                BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
            let answer = match head[0].split(' ').nth(1).unwrap() {
                "/whole.lp" => whole(HYPERBOLA),
                "/pool.json" => whole(POOL),
                "/box.in" => whole("2\n1 0\n-2 1\n1 -2\n"),
                "/page.lp" => whole("<html>Log in</html>"),
                "/short.lp" => whole(HYPERBOLA).replace(" y <= 1\n", ""),
                "/unsized.lp" => format!("200 OK\r\n\r\n{}", &HYPERBOLA[..40]),
                _ => "404 Not Found\r\n\r\n".to_owned(),
            };
            write!(stream, "HTTP/1.0 {answer}").unwrap();
        }
    });
    address
}

fn fetch(lab: &Lab, status: i32, bases: &[&str]) -> String {
    let mut command = Command::new("python3");
    command
        .arg(repository().join("experiments/fetch/fetch.py"))
        .args(["--list", "list.csv", "--into", "models"])
        .args(bases);
    expect(status, command.current_dir(lab.path("")).env("no_proxy", "127.0.0.1"))
}

#[test]
#[ignore = "needs Python"]
fn only_whole_models_are_kept_and_a_second_run_fetches_the_rest() {
    let (lab, server) = (Lab::new(""), serve());
    let broken = ["absent", "page", "short", "unsized"];
    lab.write(
        "list.csv",
        broken
            .iter()
            .fold("file,folder,address\nwhole.lp,kind,\n".to_owned(), |list, name| list + name + ".lp,kind,\n"),
    );
    assert_says(
        &fetch(&lab, 1, &[&server]),
        &[
            "absent.lp: HTTP Error 404",
            "page.lp: it is a web page",
            "short.lp: the download was cut off",
            "unsized.lp: it does not close",
            "1 fetched",
            "4 missing",
        ],
    );
    assert_eq!(std::fs::read_dir(lab.path("models/kind")).unwrap().count(), 1);
    assert_eq!(lab.read("models/kind/whole.lp"), HYPERBOLA);
    broken.iter().for_each(|name| lab.write(&format!("mirror/{name}.lp"), HYPERBOLA));
    assert_says(&fetch(&lab, 0, &[&server, "mirror"]), &["4 fetched, 1 there already, 0 missing"]);
}

#[test]
#[ignore = "needs Python"]
fn a_file_without_its_listed_hash_is_kept_only_on_request() {
    let (lab, hash) =
        (Lab::new(""), String::from_iter(Sha256::digest(HYPERBOLA).iter().map(|byte| format!("{byte:02x}"))));
    lab.write("list.csv", format!("File, folder, SHA256, address\nm.lp, a, {hash},\n  \n"));
    lab.write("old/m.lp", HYPERBOLA);
    lab.write("new/m.lp", HYPERBOLA.replace("0.25", "0.26"));
    assert_says(&fetch(&lab, 1, &["new"]), &["new/m.lp: it is not the file that the study ran", "--accept-changed"]);
    assert!(!lab.path("models/a/m.lp").exists());
    fetch(&lab, 0, &["new", "--accept-changed"]);
    assert_says(&fetch(&lab, 1, &["old"]), &["models/a/m.lp: it is not the file", "delete it"]);
    std::fs::remove_file(lab.path("models/a/m.lp")).unwrap();
    fetch(&lab, 0, &["new", "old"]);
    assert_eq!(lab.read("models/a/m.lp"), HYPERBOLA);
}

#[test]
#[ignore = "needs Python"]
fn data_files_become_the_models_that_they_describe() {
    let (lab, server) = (Lab::new(""), serve());
    lab.write("list.csv", format!("file,folder,address\npool.lp,a,{server}/pool.json\nbox.lp,a,{server}/box.in\n"));
    fetch(&lab, 0, &[]);
    // The box QP is x − x² + xy − y², which is largest at (2/3, 1/3).
    for (arguments, key, value) in [
        ("bound models/a/pool.lp -m mccormick", "bound", -500.0),
        ("solve models/a/pool.lp", "primal_bound", -400.0),
        ("solve models/a/box.lp", "primal_bound", 1.0 / 3.0),
    ] {
        let reached = lab.json(0, &format!("{arguments} --json"))[key].as_f64().unwrap();
        assert!((reached / value - 1.0).abs() < 1e-4, "{arguments}: {reached}");
    }
}

#[test]
fn a_published_run_keeps_the_hashes_of_its_models_and_not_the_files() {
    let lab = Lab::new("name = 't'\n[[instances]]\nfiles = ['m.lp']\n[[methods]]\ncuts = 'row-hull'\n");
    lab.write("m.lp", HYPERBOLA);
    lab.expect(0, "run t.toml");
    expect(0, Command::new(repository().join("scripts/publish")).arg(lab.binary()).arg("t").current_dir(lab.path("")));
    assert_eq!(std::fs::read_dir(lab.path("results/published/t/instances")).unwrap().count(), 1);
    assert_says(&lab.expect(0, "verify results/published/t"), &["published without 1 model files"]);
    lab.expect(0, "compare results/t results/published/t");
    std::fs::remove_file(lab.path("results/published/t/instances/left-out.sha256")).unwrap();
    assert_says(&lab.expect(1, "verify results/published/t"), &["cannot be made again"]);
}
