//! Cuts from a program in any language. It gets the model and each optimum as lines of JSON (`questions`), and
//! answers with cuts (`answers`).

mod answers;
mod process;
mod questions;

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_command::CommandLine;
use bicut_model::{Domain, Model};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Prepared, Separator};
use process::{Failure, Process};
pub use questions::model as model_message;

/// The work of a round, and of each byte of its two messages. It is a guess, but the same in every run.
const WORK_OF_A_ROUND: u64 = 100_000;
const WORK_OF_A_BYTE: u64 = 100;

/// The family `script`, or a further one of its kind, so that a method can join several.
#[derive(Clone, Copy, Debug)]
pub struct Script {
    /// Also that of the parameter with its command line.
    name: &'static str,
}

impl Script {
    /// The family `script`.
    pub const FIRST: Self = Self { name: "script" };
}

impl CutFamily for Script {
    fn describe(&self) -> Description {
        Description::new(self.name, "your own program, in any language; script2 and script3 join more", "every model")
            .parameter(Parameter::new(
                self.name,
                "",
                Admits::Text,
                "its command line, such as \"python3 separator.py\"",
            ))
            .parameter(Parameter::new("answer_time_limit", 30.0, Admits::Positive(1e7), "seconds for one answer"))
            .runs_script(self.name)
            .free_factors()
            .until_closed()
    }

    fn siblings(&self) -> Vec<Arc<dyn CutFamily>> {
        let names = ["script2", "script3"].into_iter().filter(|_| self.name == Self::FIRST.name);
        names.map(|name| Arc::new(Self { name }) as Arc<dyn CutFamily>).collect()
    }

    fn prepare(&self, model: &Model, domain: &Domain, settings: &Settings) -> Prepared {
        let refused = |cause| NotApplicable(format!("`{}` {cause}", self.name));
        Ok(Box::new(Dialogue {
            command: CommandLine::parse(settings.word(self.name)).map_err(refused)?,
            answer_time_limit: Duration::from_secs_f64(settings.real("answer_time_limit")),
            model: model.clone(),
            first_domain: domain.clone(),
            domain: domain.clone(),
            process: None,
            failure: None,
            has_warned: false,
            measures: BTreeMap::new(),
            name: self.name,
        }))
    }
}

struct Dialogue {
    command: CommandLine,
    answer_time_limit: Duration,
    model: Model,
    /// It holds every later one.
    first_domain: Domain,
    domain: Domain,
    /// It starts with the first question, since a separator may be prepared and never asked.
    process: Option<Process>,
    failure: Option<Failure>,
    has_warned: bool,
    /// The last value of each of its own measures.
    measures: BTreeMap<&'static str, f64>,
    name: &'static str,
}

impl Dialogue {
    fn ask(&mut self, context: &mut Context<'_>) -> Result<Vec<Cut>, Failure> {
        let process = match &mut self.process {
            Some(process) => process,
            None => {
                let model = questions::model(&self.model, context.random.below(1 << 31));
                self.process.insert(Process::start(&self.command, model)?)
            }
        };
        let question = questions::point(context, &self.model, &self.domain);
        context.charge(WORK_OF_A_ROUND + WORK_OF_A_BYTE * question.len() as u64);
        let Some(line) = process.ask(question, self.answer_time_limit, context.deadline)? else {
            // The method's time is up, and a late answer must not be taken for the next one.
            self.process = None;
            return Ok(Vec::new());
        };
        context.charge(WORK_OF_A_BYTE * line.len() as u64);
        let reader = answers::Reader { model: &self.model, domain: &self.domain, first_domain: &self.first_domain };
        let mut ignored = BTreeSet::new();
        let cuts = reader.cuts(&line, &mut ignored, &mut self.measures);
        if !ignored.is_empty() && !self.has_warned {
            // The protocol lets keys be added, but this one may be a misspelt part of the cut.
            let keys = process::quoted(Vec::from_iter(ignored.iter().map(String::as_str)).join("`, `").as_bytes());
            writeln!(io::stderr(), "warning: the script's cuts have keys that bicut ignores: `{keys}`").ok();
            self.has_warned = true;
        }
        cuts.map_err(|cause| Failure::Nonsense { cause, line: process::quoted(&line) })
    }
}

impl Separator for Dialogue {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        self.ask(context).unwrap_or_else(|failure| {
            self.failure = Some(failure);
            self.process = None;
            Vec::new()
        })
    }

    fn move_to(&mut self, _: &Model, domain: &Domain) -> bool {
        self.domain.clone_from(domain);
        true
    }

    fn failure(&self) -> Option<String> {
        self.failure.as_ref().map(|failure| {
            format!(
                "{} {failure}",
                if self.name == Script::FIRST.name { "the script".to_owned() } else { format!("`{}`", self.name) }
            )
        })
    }

    fn final_measures(&self) -> Vec<(&'static str, f64)> {
        let of_script = |name: &'static str| {
            if self.name == Script::FIRST.name {
                name
            } else {
                bicut_basics::measures::lasting(&format!("{}_{name}", self.name))
            }
        };
        self.measures.iter().map(|(&name, &value)| (of_script(name), value)).collect()
    }
}
