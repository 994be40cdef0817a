//! `bicut STUB -AMPL`: the way in which AMPL, Pyomo and JuMP call a solver (Gay, Hooking your solver to AMPL).

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;

use bicut_basics::status::Status;
use bicut_driver::SolveResult;
use bicut_formats::{AmplAnswer, InputError, SolWriter};
use bicut_model::Model;
use bicut_records::write_atomically;
use bicut_runner::Program;
use clap::Parser;

use super::arguments::{Arguments, Command, SolveArguments};
use super::{Error, Outcome, say, solve};

const VARIABLE: &str = "bicut_options";

/// The options that are flags of `solve`. Any other is a setting.
const FLAGS: [(&str, &str); 6] = [
    ("method", "a family, or several joined by +; auto by default"),
    ("time_limit", "seconds; 1800 by default"),
    ("node_limit", "the most nodes"),
    ("threads", "of the builtin solver; 1 by default"),
    ("seed", "of randomised separators; 1 by default"),
    ("solver", "builtin, highs, scip or gurobi"),
];

/// `None` unless the words of the command line are of this protocol.
pub fn dispatch(words: &[OsString], program: &Program) -> Option<Result<Outcome, Error>> {
    match words {
        [flag] if flag == "-v" => say(format!("bicut {}", program.version)),
        [flag] if flag == "-=" => {
            FLAGS.iter().for_each(|(name, about)| say(format!("{name:<12}{about}")));
            say("Any setting of the method or of the solver is an option too; `bicut methods` lists them.");
        }
        [stub, flag, options @ ..] if flag == "-AMPL" => return Some(answer(stub, options, program)),
        _ => return None,
    }
    Some(Ok(Outcome::Done))
}

/// Any status is an answer, and so ends with the exit status 0. Without an answer there is no `.sol` file.
fn answer(stub: &OsString, options: &[OsString], program: &Program) -> Result<Outcome, Error> {
    let mut file = PathBuf::from(stub);
    if file.extension().is_none_or(|extension| extension != "nl") {
        file.as_mut_os_string().push(".nl");
    }
    let sol = file.with_extension("sol");
    // An earlier answer must not pass for this one.
    std::fs::remove_file(&sol).ok();
    let arguments = as_arguments(file.clone(), read_options(options)?)?;
    let writer = SolWriter::for_model(&file)?;
    let (model, _, result) = solve::search(&arguments, program)?;
    let answer = AmplAnswer {
        message: &message(&model, &result, program),
        code: code(&result),
        solution: result.solution.as_ref().map(|solution| &solution.point().variables[..]),
        bound: solve::bounds(&model, &result.end)[0],
    };
    write_atomically(&sol, writer.text(&answer).as_bytes())?;
    Ok(Outcome::Done)
}

/// Those of the environment, and then those of the command line. Each is `name=value` or `name value`.
fn read_options(given: &[OsString]) -> Result<BTreeMap<String, String>, InputError> {
    let text = std::env::var_os(VARIABLE).unwrap_or_default();
    let words = shlex::split(&text.to_string_lossy());
    let words = words.ok_or_else(|| InputError::new(format!("`{VARIABLE}` has a quote that is not closed")))?;
    let mut words = words.into_iter().chain(given.iter().map(|word| word.to_string_lossy().into_owned()));
    let mut options = BTreeMap::new();
    while let Some(word) = words.next() {
        let (name, value) = word.split_once('=').unwrap_or((&word, ""));
        let value = match value {
            "" => words.find(|word| word != "=").map(|word| word.trim_start_matches('=').to_owned()),
            value => Some(value.to_owned()),
        };
        let value =
            value.ok_or_else(|| InputError::new(format!("the option `{name}` has no value; write {name}=VALUE")))?;
        // Pyomo keeps the name `solver` for itself, and writes a truth value as Python does.
        let name = name.to_lowercase().replace("subsolver", "solver");
        options.insert(name, if ["True", "False"].contains(&value.as_str()) { value.to_lowercase() } else { value });
    }
    // It asks for the file that is always written.
    options.remove("wantsol");
    Ok(options)
}

fn as_arguments(file: PathBuf, options: BTreeMap<String, String>) -> Result<SolveArguments, InputError> {
    let as_flag = |(name, value): (String, String)| match FLAGS.iter().any(|flag| flag.0 == name) {
        true => format!("--{}={value}", name.replace('_', "-")),
        false => format!("--set={name}={value}"),
    };
    let flags = ["bicut".to_owned(), "solve".to_owned()].into_iter().chain(options.into_iter().map(as_flag));
    match Arguments::try_parse_from(flags.map(OsString::from).chain(["--".into(), file.into()])) {
        Ok(Arguments { command: Command::Solve(arguments) }) => Ok(arguments),
        Ok(_) => unreachable!("the command is `solve`"),
        Err(mistake) => {
            let text = mistake.to_string();
            Err(InputError::new(text.lines().next().unwrap_or_default().trim_start_matches("error: ")))
        }
    }
}

/// AMPL's hundreds: solved, infeasible, unbounded, limit and failure. From 470, a limit has left no solution.
fn code(result: &SolveResult) -> u16 {
    match result.status {
        Status::Optimal => 0,
        Status::Infeasible => 200,
        Status::Unbounded => 300,
        status if status.is_limit() && result.solution.is_some() => 400,
        status if status.is_limit() => 470,
        _ => 500,
    }
}

fn message(model: &Model, result: &SolveResult, program: &Program) -> String {
    let [dual, primal] = solve::bounds(model, &result.end);
    let mut parts = vec![format!("bicut {}: {}", program.version, result.status)];
    parts.extend(primal.map(|value| format!("objective {value}")));
    parts.extend(dual.map(|bound| {
        format!("dual bound {bound} ({})", super::verdict::proof(result.end.certified, &result.families))
    }));
    parts.push(bicut_basics::spelling::counted(result.end.nodes, "node", "nodes"));
    parts.extend(result.message.clone());
    parts.join("; ")
}
