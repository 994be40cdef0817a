//! The keys `where` and `split`, which choose among the files of a class.

use std::path::Path;

use bicut_basics::parameters::{Admits, Parameter, Value};
use bicut_basics::random::Random;
use bicut_formats::{NameFiles, Powers, read_named_model};
use bicut_records::{GivenValue, is_among};
use bicut_separation::Method;

use super::document::{Entry, Read, Table};
use super::vocabulary::{choice, range};
use crate::{Program, facts};

pub const COUNTS: [&str; 18] = [
    "variables",
    "auxiliary_variables",
    "binary_variables",
    "other_integer_variables",
    "integer_variables",
    "factors",
    "factors_declared_unbounded",
    "rows",
    "quadratic_rows",
    "equalities",
    "terms",
    "objective_products",
    "products",
    "squares",
    "products_with_binary_factor",
    "product_only_pairs",
    "blocks",
    "largest_block",
];
pub const OTHER_FACTS: [(&str, Admits); 5] = [
    ("sense", Admits::Words(&["minimize", "maximize"])),
    ("structure", Admits::Words(&["linear", "separable", "bipartite", "general quadratic"])),
    ("convex", Admits::Flag),
    ("applies", Admits::Text),
    ("has_gap", Admits::Flag),
];
pub const SHARE: Admits = Admits::Reals(0.0, 1.0);

pub struct Selection {
    /// Each fact with the values that pass, the quick ones first.
    conditions: Vec<(&'static str, Vec<Value>)>,
    split: Option<Split>,
    powers: Powers,
}

struct Split {
    keeps_tuning: bool,
    /// That of the part to tune on.
    share: f64,
    seed: u64,
}

impl Selection {
    pub fn read(table: &Table, powers: Powers, program: &Program) -> Read<Self> {
        let wanted = table.section("where")?;
        let facts =
            Vec::from_iter(COUNTS.map(|name| (name, Admits::Integers(0, i64::MAX))).into_iter().chain(OTHER_FACTS));
        wanted.allow(&Vec::from_iter(facts.iter().map(|fact| fact.0)), &[])?;
        let mut conditions = Vec::new();
        for (name, admits) in facts {
            let Some(entry) = wanted.get(name) else { continue };
            let parameter = Parameter::required(name, admits, "");
            let value = |item: &Entry| match name {
                "applies" => family(item, program),
                _ if COUNTS.contains(&name) && item.table().is_ok() => range(item),
                _ => item.admitted(&parameter),
            };
            conditions.push((name, entry.items()?.iter().map(value).collect::<Read<_>>()?));
        }
        Ok(Self { conditions, powers, split: table.get("split").map(Split::read).transpose()? })
    }

    /// Why a file is left out, if it is.
    pub fn objection(&self, name: &str, path: &Path, given: Option<GivenValue>, program: &Program) -> Option<String> {
        if let Some(split) = self.split.as_ref().filter(|split| split.is_for_tuning(name) != split.keeps_tuning) {
            return Some(format!("it is in the part to {}", if split.keeps_tuning { "report" } else { "tune on" }));
        }
        self.conditions.first()?;
        let model = match read_named_model(path, &NameFiles::beside(path), self.powers) {
            Ok(model) => model,
            Err(error) => return Some(format!("it cannot be read: {}", error.cause)),
        };
        let structure = facts::structure(&model);
        self.conditions.iter().find_map(|(name, wanted)| {
            let value = match *name {
                "applies" => {
                    let applies = wanted.iter().any(|family| facts::applies(&model, &family.to_string(), program));
                    let families = Vec::from_iter(wanted.iter().map(|family| format!("`{family}`"))).join(" or ");
                    return (!applies).then(|| format!("{families} does not apply"));
                }
                "has_gap" => facts::has_gap(&model, given.map(|given| given.value)).map(Value::Flag),
                _ => serde_json::from_value::<Value>(structure[name].clone()).ok(),
            };
            let shown = value.as_ref().map_or("unknown".to_owned(), Value::to_string);
            (!is_among(value, wanted)).then(|| format!("`{name}` is {shown}"))
        })
    }
}

fn family(entry: &Entry, program: &Program) -> Read<Value> {
    let method = Method::parse(entry.text()?, &program.families).map_err(|cause| entry.error(cause))?;
    if method.families().len() > 1 {
        return Err(entry.error("`applies` takes one family, or a list of which any may apply"));
    }
    Ok(method.name().as_str().into())
}

impl Split {
    fn read(entry: &Entry) -> Read<Self> {
        let table = entry.table()?;
        table.allow(&["part", "share", "seed"], &[])?;
        Ok(Self {
            keeps_tuning: choice(table.require("part", "part = \"tune\"")?, &[("tune", true), ("report", false)])?,
            share: table.number("share", SHARE)?.unwrap_or(0.5),
            seed: table.number("seed", Admits::Integers(0, super::MAX_SEED))?.map_or(1, |seed| seed as u64),
        })
    }

    /// A model's name alone decides, so it stays in its part whatever other files come or go.
    fn is_for_tuning(&self, name: &str) -> bool {
        Random::new(self.seed, &format!("split {}", name.to_lowercase())).unit() < self.share
    }
}
