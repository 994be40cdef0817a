//! `bicut inspect`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use bicut_driver::note_on_denominators;
use bicut_formats::{InputError, read_model};
use bicut_model::Model;
use bicut_model::rewriting::Rewritten;
use bicut_report::defused;
use bicut_runner::{MAX_TRIED_SIZE, Program, facts, has_gap};
use serde_json::{Value, json};

use super::{Error, Outcome, say, tell};

/// The text names this many places of each kind of construct, and the JSON all.
const MAX_PLACES: usize = 3;

pub fn inspect(files: &[PathBuf], as_json: bool, program: &Program) -> Result<Outcome, Error> {
    if as_json && files.len() > 1 {
        return Err(InputError::new("--json takes one file; for several, use --csv").into());
    }
    for file in files {
        let model = read_model(file)?;
        let mut facts = facts(&model, program);
        facts["rewritten"] = model.rewriting().constructs.iter().map(construct_as_json).collect();
        facts["assumption"] = note_on_denominators(&model).into();
        let heading = if files.len() > 1 { format!("\n{}\n", file.display()) } else { String::new() };
        say(if as_json { facts.to_string() } else { heading + &as_text(&model, &facts) });
    }
    Ok(Outcome::Done)
}

/// A row for each file. One that cannot be read has only its `error`, and does not stop the others.
pub fn as_csv(files: &[PathBuf], program: &Program) -> Outcome {
    let rows = Vec::from_iter(files.iter().map(|file| row(file, program)));
    let read = rows.iter().find(|row| row["error"].is_null()).or(rows.first()).and_then(Value::as_object);
    let header = Vec::from_iter(read.into_iter().flat_map(|row| row.keys()));
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(&header).expect("memory takes any record");
    for row in &rows {
        let text = |key: &&String| match &row[key.as_str()] {
            Value::Null => String::new(),
            Value::String(text) => defused(text),
            other => other.to_string(),
        };
        writer.write_record(header.iter().map(text)).expect("memory takes any record");
    }
    say(String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).trim_end());
    Outcome::failed_if(rows.iter().any(|row| !row["error"].is_null()))
}

fn row(file: &Path, program: &Program) -> Value {
    let unpacked = bicut_formats::unpacked_path(file);
    let mut row = json!({ "instance": unpacked.file_stem().unwrap_or_default().to_string_lossy(), "file": file.to_string_lossy() });
    let model = match read_model(file) {
        Ok(model) => model,
        Err(error) => {
            tell(format!("error: {error}"));
            row["error"] = error.to_string().into();
            return row;
        }
    };
    let mut facts = facts(&model, program);
    let families = facts["families"].take();
    for (key, value) in facts.as_object().into_iter().flatten().filter(|(key, _)| *key != "families") {
        row[key] = value.clone();
    }
    row["has_gap"] = has_gap(&model, None).into();
    for (index, family) in program.families.iter().map(|family| family.describe()).enumerate() {
        if family.has_cuts && family.script.is_none() && family.members.is_empty() {
            row[family.name] = families[index]["applies"].clone();
        }
    }
    row["error"] = Value::Null;
    row
}

fn construct_as_json(rewritten: &Rewritten) -> Value {
    let Rewritten { construct, place, binaries, .. } = rewritten;
    json!({ "construct": construct, "place": **place, "form": form(rewritten), "binaries": binaries })
}

fn form(rewritten: &Rewritten) -> &'static str {
    if rewritten.has_product { "product" } else { "linear" }
}

/// A line for each kind of construct and its form.
fn rewritten_lines(model: &Model) -> String {
    let mut kinds: BTreeMap<_, Vec<&Rewritten>> = BTreeMap::new();
    for rewritten in &model.rewriting().constructs {
        kinds.entry((rewritten.construct, form(rewritten))).or_default().push(rewritten);
    }
    let line = |((construct, form), all): ((&str, &str), Vec<&Rewritten>)| {
        let mut places = Vec::from_iter(all.iter().map(|rewritten| &*rewritten.place));
        places.dedup();
        let more = if places.len() > MAX_PLACES { " and more" } else { "" };
        places.truncate(MAX_PLACES);
        let binaries = match all.iter().map(|rewritten| rewritten.binaries).sum() {
            0 => String::new(),
            1 => " with 1 new binary".to_owned(),
            count => format!(" with {count} new binaries"),
        };
        format!("rewritten   {construct}: {} in {form} form{binaries}; in {}{more}\n", all.len(), places.join(", "))
    };
    kinds.into_iter().map(line).chain(note_on_denominators(model).map(|note| format!("assumption  {note}\n"))).collect()
}

fn as_text(model: &Model, facts: &Value) -> String {
    let shown = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
    let layout = "\
        objective   {sense}, with {objective_products} products\n\
        variables   {variables}: {binary_variables} binary, {other_integer_variables} other integers, {factors} factors of products\n\
        rows        {rows}: {quadratic_rows} quadratic, {equalities} equalities, {terms} terms in all\n\
        products    {products}: {squares} squares, {products_with_binary_factor} with a binary factor, {product_only_pairs} product-only pairs\n\
        structure   {structure}; connected blocks: {blocks}, the largest of {largest_block} variables\n";
    let fields = facts.as_object().into_iter().flatten();
    let mut text =
        fields.fold(layout.to_owned(), |text, (key, value)| text.replace(&format!("{{{key}}}"), &shown(value)));
    text += match facts["convex"].as_bool() {
        Some(true) => "convex      yes, integrality aside\n",
        Some(false) => "convex      no\n",
        None => "convex      not tested at this size\n",
    };
    text += &match (&facts["bounds_problem"], facts["factors_declared_unbounded"].as_u64()) {
        (Value::String(problem), _) => format!("bounds      {problem}\n"),
        (_, Some(0)) => "bounds      declared for every factor\n".to_owned(),
        _ => format!("bounds      derived from the rows for {} factors\n", facts["factors_declared_unbounded"]),
    };
    text += &rewritten_lines(model);
    if facts["families"].is_null() {
        text += &format!("families    not tried above {MAX_TRIED_SIZE} terms and variables; `bicut bound` tries one");
    }
    for family in facts["families"].as_array().into_iter().flatten() {
        let verdict = match (&family["reason"], &family["rows"]) {
            (Value::String(_), _) if family["reason"] == facts["bounds_problem"] => {
                "does not apply: see the bounds above".to_owned()
            }
            (Value::String(reason), _) => format!("does not apply: {reason}"),
            _ if let Some(names) = family["chooses"].as_array() => match names.is_empty() {
                true => "chooses no cuts".to_owned(),
                false => format!("chooses {}", Vec::from_iter(names.iter().map(shown)).join(", ")),
            },
            (_, Value::Null) => "applies to the model as a whole".to_owned(),
            (_, rows) => format!("applies to {rows} of {} rows", facts["rows"]),
        };
        text += &format!("\n{:<19} {verdict}", shown(&family["name"]));
    }
    text
}
