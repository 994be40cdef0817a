//! The examples of the README and the manual, run as they are printed.

use std::process::Command;

use crate::support::*;

/// How the lines start that are run. The others would install something.
const PROGRAMS: [&str; 5] = ["bicut ", "pdflatex ", "mkdir ", "tar ", "(cd "];

struct Block {
    language: String,
    /// A file name, or for a shell block the program that it needs, or `fails`.
    tag: Option<String>,
    text: String,
}

fn blocks(path: &str) -> Vec<Block> {
    let block = |fenced: &str| {
        let (info, text) = fenced.split_once('\n').unwrap();
        let mut words = info.split(' ').map(str::to_owned);
        Block { language: words.next().unwrap(), tag: words.next(), text: text.to_owned() }
    };
    page(path).split("```").skip(1).step_by(2).map(block).collect()
}

fn pages() -> Vec<String> {
    let names = std::fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let manual = names.map(|name| format!("docs/{}", name.display())).filter(|path| path.ends_with(".md"));
    manual.chain(["README.md".to_owned()]).collect()
}

/// A command may end with a comment such as `# bound 3.414`.
fn assert_stated_bound(command: &str, printed: &str) {
    let Some((_, stated)) = command.split_once("# bound ") else { return };
    let bound = printed.lines().find_map(|line| line.strip_prefix("bound ")?.split_whitespace().next()).unwrap();
    assert!((bound.parse::<f64>().unwrap() - stated.parse::<f64>().unwrap()).abs() < 5e-4, "{command}: {bound}");
}

/// Runs the shell blocks without a tag or with this one, each page that has the tag in a folder of its own, and counts the commands.
fn run_commands(tag: Option<&str>) -> usize {
    let (model, mut count) = (blocks("docs/models.md").remove(0), 0);
    for path in pages().into_iter().filter(|path| tag.is_none_or(|tag| page(path).contains(&format!("```sh {tag}")))) {
        let lab = Lab::new("");
        lab.write("model.lp", &model.text);
        if !page(&path).contains("\nbicut init") {
            lab.expect(0, "init study.toml");
        }
        for block in blocks(&path) {
            match (block.language.as_str(), block.tag.as_deref()) {
                ("sh", own) if own.is_none() || own == tag || own == Some("fails") => {
                    let is_run = |line: &&str| PROGRAMS.iter().any(|start| line.starts_with(start));
                    for line in block.text.lines().filter(is_run) {
                        let script = format!("bicut() {{ \"$BICUT\" \"$@\"; }}; {line}");
                        let mut shell = Command::new("bash");
                        shell.args(["-c", &script]).env("BICUT", lab.binary()).current_dir(lab.path(""));
                        assert_stated_bound(line, &expect(i32::from(own == Some("fails")), &mut shell));
                        count += 1;
                    }
                }
                ("sh", _) | (_, None) => {}
                (_, Some(name)) => lab.write(name, &block.text),
            }
        }
    }
    count
}

#[test]
fn every_command_succeeds() {
    assert!(run_commands(None) >= 10);
}

#[test]
#[ignore = "needs SCIP"]
fn every_command_with_scip_succeeds() {
    assert!(run_commands(Some("scip")) >= 1);
}

#[test]
#[ignore = "needs pdflatex with pgfplots"]
fn the_tutorial_ends_in_a_compiled_document() {
    assert!(run_commands(Some("latex")) >= 2);
}

#[test]
fn every_part_of_a_config_is_accepted() {
    let lab = Lab::new("");
    lab.expect(0, "init study.toml");
    lab.write("model.lp", HYPERBOLA);
    lab.write("my-solver", "");
    expect(0, Command::new("chmod").arg("+x").arg(lab.path("my-solver")));
    let all = pages().into_iter().flat_map(|path| blocks(&path));
    let parts: Vec<Block> = all.filter(|block| block.language == "toml" && block.tag.is_none()).collect();
    assert!(!parts.is_empty());
    for part in parts {
        let is_study = part.text.starts_with("[[claims]]") || part.text.starts_with("[[tables]]");
        let (study, addition) = if is_study { (part.text.as_str(), "") } else { ("", part.text.as_str()) };
        lab.write("claims.toml", study);
        lab.write("t.toml", format!("study = 'claims.toml'\n{}{addition}", lab.read("study.toml")));
        lab.expect(0, "run t.toml --dry-run");
    }
}

/// What a link calls the section that a line heads.
fn anchor(line: &str) -> Option<String> {
    let heading = line.strip_prefix('#')?.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
    Some(heading.chars().filter(|&letter| letter.is_alphanumeric() || letter == '-').collect())
}

#[test]
fn every_link_leads_to_a_file_and_its_section() {
    let studies = std::fs::read_dir(repository().join("experiments")).unwrap();
    let studies = studies.map(|entry| format!("experiments/{}/README.md", entry.unwrap().file_name().display()));
    for path in pages().into_iter().chain(studies) {
        for link in page(&path).split("](").skip(1) {
            let link = link.split(')').next().unwrap();
            let (target, section) = link.split_once('#').unwrap_or((link, ""));
            let own = repository().join(&path);
            let file = if target.is_empty() { own } else { own.with_file_name(target) };
            assert!(file.exists(), "{path} links to {target}");
            let has_section =
                || std::fs::read_to_string(&file).unwrap().lines().filter_map(anchor).any(|own| own == section);
            assert!(section.is_empty() || has_section(), "{path} links to {link}");
        }
    }
}
