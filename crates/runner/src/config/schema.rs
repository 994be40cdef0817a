//! The JSON schema of a config, made from the parameters that the reader itself checks.

use bicut_basics::parameters::{Admits, Parameter};
use bicut_records::MEASURES;
use serde_json::{Value, json};

use super::{figures, look, selection, tables, vocabulary};
use crate::Program;

/// The schema for the families of this program. It knows keys, types and ranges; what depends on
/// other keys or on files, only the reader can tell.
pub fn config_schema(program: &Program) -> Value {
    let families: Vec<_> =
        bicut_separation::with_siblings(&program.families).iter().map(|family| family.describe()).collect();
    let names: Vec<&str> = families.iter().map(|family| family.name).collect();
    let cuts = json!({ "type": "string", "examples": names, "description": "a cut family, or several joined by +" });
    let of_families = families.iter().flat_map(|family| family.parameters.clone());
    let parameters = bicut_separation::loop_parameters()
        .into_iter()
        .chain(of_families)
        .chain(bicut_driver::solve_parameters(&program.plugins));
    let method = table(
        &["cuts"],
        json!({ "cuts": listed(cuts), "label": text("its name in tables and figures"), "ablate": value(Admits::Flag, "also run it without each of its families in turn"), "measures": listed(text("a measure that its script or command returns, for tables and figures to use")) }),
        parameters,
    );

    let measures =
        MEASURES.iter().map(|measure| measure.0).chain(families.iter().flat_map(|family| family.measures.clone()));
    let measures = json!({ "type": "string", "examples": measures.collect::<Vec<_>>() });
    let keys = json!({
        "name": text("the name of the output folders"),
        "seed": value(Admits::Integers(0, super::MAX_SEED), "of generators, separators and searches"),
        "repeats": value(super::REPEATS, "runs of each method on each instance, each with another seed"),
        "permute": value(Admits::Flag, "the later repeats also get another order of rows and columns"),
        "audit": { "type": "boolean", "description": "decide whether each cut is valid" },
        "study": text("a file of claims and tables, relative to the config"),
        "instances": listed(instances()),
        "methods": listed(method),
        "feasible_points": table(&[], json!({
            "restarts": value(super::RESTARTS, "of the local search"),
            "time_limit": value(super::SECONDS, "seconds for each instance"),
        }), []),
        "limits": table(&[], json!({
            "memory_mb": value(super::MEGABYTES, "the resident memory at which a job is stopped"),
            "job_seconds": value(super::SECONDS, "the time at which a job is killed"),
        }), []),
        "slurm": table(&[], json!({
            "max_concurrent": value(super::TASKS, "the most tasks at once"),
            "max_array_size": value(super::TASKS, "the most tasks of an array"),
            "options": listed(text("a long option of sbatch")),
        }), []),
        "figures": listed(table(&[], figure(measures), [])),
        "figure_defaults": table(&[], figure_defaults(), []),
        "tables": listed(json!({ "anyOf": [own_table(), comparison()] })),
        "instance_table": value(Admits::Flag, "a table with a row for each instance; by default, for each file"),
        "proofs": value(Admits::Flag, "store and check a proof of every root bound"),
        "save_cuts": value(Admits::Flag, "store the cuts of every run"),
    });
    let mut schema = table(&["name", "instances", "methods"], keys, []);
    (schema["$schema"], schema["title"]) = ("http://json-schema.org/draft-07/schema#".into(), "bicut config".into());
    schema
}

fn figure_defaults() -> Value {
    let colours = json!({ "type": ["object", "array", "string"], "description": "by series, such as \"#0072b2\"" });
    json!({
        "width": value(look::MILLIMETRES, "millimetres"),
        "height": value(look::MILLIMETRES, "millimetres"),
        "font_size": value(look::POINTS, "points"),
        "order": listed(json!({ "type": ["string", "number"], "description": "the series that come first" })),
        "colours": colours,
        "colors": colours,
        "labels": { "type": "object", "description": "the text to show for a column, a measure, a method or a value" },
    })
}

/// The keys that select runs and make one number of them.
fn quantity(measure: Value) -> Value {
    json!({
        "measure": measure,
        "filter": { "type": "object", "description": "for each column, the values to keep" },
        "baseline": text("a method whose value on the same instance is subtracted"),
        "statistic": { "enum": vocabulary::STATISTICS.map(|statistic| statistic.0) },
        "shift": value(vocabulary::SHIFT, "of the geometric mean"),
    })
}

fn joined<const N: usize>(objects: [Value; N]) -> Value {
    objects.iter().filter_map(Value::as_object).flatten().map(|(key, value)| (key.clone(), value.clone())).collect()
}

fn figure(measures: Value) -> Value {
    let mut own = json!({
        "name": text("the stem of its files"),
        "caption": text("its caption on the page"),
        "title": text("drawn above it"),
        "kind": { "enum": figures::KINDS.map(|kind| kind.0) },
        "x": listed(text("the columns along the x axis; in a scatter plot, a method")),
        "y": listed(text("the methods along the y axis of a scatter plot")),
        "group": listed(text("the columns that get a colour each")),
        "panels": text("the column whose values get a panel each"),
        "paper": { "type": ["array", "object", "number"], "description": "a paper's value for each x, or such lists by series" },
        "axes": listed(text("the labels of the axes of curves")),
    });
    for axis in ["x", "y"] {
        own[format!("{axis}_label")] = text("the label of the axis");
        own[format!("{axis}_range")] =
            json!({ "type": "array", "items": { "type": "number" }, "minItems": 2, "maxItems": 2 });
        own[format!("{axis}_scale")] = json!({ "enum": ["linear", "log"] });
    }
    joined([own, quantity(measures), figure_defaults()])
}

fn own_table() -> Value {
    let column = json!({
        "heading": text("plain text"),
        "latex_heading": text("LaTeX that stands for the heading in the .tex file"),
        "digits": value(tables::DIGITS, "after the decimal point"),
        "interval": value(Admits::Flag, "show the 95% interval of a mean"),
        "paper": listed(value(vocabulary::ANY_NUMBER, "a paper's number for each row")),
    });
    let keys = json!({
        "name": text("the stem of its files"),
        "caption": text("its caption"),
        "by": listed(text("the columns whose values get a row each")),
        "filter": { "type": "object", "description": "for each column, the values to keep" },
        "columns": listed(table(&[], joined([column, quantity(text("any column of runs"))]), [])),
    });
    table(&["name", "by", "columns"], keys, [])
}

fn comparison() -> Value {
    let keys = json!({
        "kind": { "const": "comparison" },
        "name": text("the stem of its files"),
        "caption": text("its caption"),
        "relative_to": text("the label of the reference method"),
        "brackets": listed(value(super::vocabulary::SHIFT, "the least seconds of a bracket")),
        "filter": { "type": "object", "description": "for each column, the values to keep" },
    });
    table(&["kind"], keys, [])
}

fn conditions() -> Value {
    let count = value(Admits::Integers(0, super::MAX_SEED), "");
    let range = table(&[], json!({ "min": { "type": "number" }, "max": { "type": "number" } }), []);
    let counts = selection::COUNTS.map(|name| (name, json!({ "anyOf": [listed(count.clone()), range] })));
    let others = selection::OTHER_FACTS.map(|(name, admits)| (name, listed(value(admits, "as in bicut inspect"))));
    table(&[], counts.into_iter().chain(others).collect(), [])
}

fn instances() -> Value {
    let generated = bicut_generator::all().into_iter().map(|generator| {
        let length = value(super::instances::ROW_LENGTH, "expected terms in a row");
        let keys = json!({
            "family": { "const": generator.name(), "description": generator.about() },
            "count": value(super::instances::COUNT, "instances of each class"),
            "row_length": table(&[], json!({ "min": length, "max": length }), []),
        });
        let parameters = generator.parameters();
        let required =
            parameters.iter().filter(|parameter| parameter.default.is_none()).map(|parameter| parameter.name);
        table(&required.chain(["family"]).collect::<Vec<_>>(), keys, parameters.clone())
    });
    let files = json!({
        "files": listed(text("a path or a pattern, relative to the config")),
        "label": text("the name of the class"),
        "where": conditions(),
        "split": table(&["part"], json!({
            "part": { "enum": ["tune", "report"] },
            "share": value(selection::SHARE, "of the part to tune on"),
            "seed": value(Admits::Integers(0, super::MAX_SEED), "of the split"),
        }), []),
        "address": text("where others get the files, with {file} for the name of one"),
        "optima": text("a .solu or CSV file of known values"),
        "expand_powers": value(Admits::Flag, "multiply out every whole power of a sum in an NL or OSiL file"),
    });
    json!({ "anyOf": generated.chain([table(&["files"], files, [])]).collect::<Vec<_>>() })
}

/// A table with some keys, and with parameters that can be swept.
fn table(required: &[&str], mut keys: Value, parameters: impl IntoIterator<Item = Parameter>) -> Value {
    for parameter in parameters {
        keys[parameter.name] = listed(value(parameter.admits, parameter.about));
    }
    json!({ "type": "object", "required": required, "additionalProperties": false, "properties": keys })
}

/// One value, or a list of them.
fn listed(mut item: Value) -> Value {
    let about = item.as_object_mut().and_then(|item| item.shift_remove("description"));
    let mut either = json!({ "anyOf": [item, { "type": "array", "minItems": 1, "items": item }] });
    about.into_iter().for_each(|about| either["description"] = about);
    either
}

fn text(about: &str) -> Value {
    value(Admits::Text, about)
}

fn value(admits: Admits, about: &str) -> Value {
    let mut schema = match admits {
        Admits::Flag => json!({ "type": "boolean" }),
        Admits::Integers(from, to) => json!({ "type": "integer", "minimum": from, "maximum": to }),
        Admits::Reals(from, to) => json!({ "type": "number", "minimum": from, "maximum": to }),
        Admits::Positive(to) => json!({ "type": "number", "exclusiveMinimum": 0, "maximum": to }),
        Admits::Table => {
            json!({ "type": "object", "additionalProperties": { "type": ["boolean", "number", "string"] } })
        }
        Admits::Words(words) => json!({ "enum": words }),
        _ => json!({ "type": "string" }),
    };
    schema["description"] = about.into();
    schema
}
