//! The tables `[[tables]]` of the kind `comparison`.

use bicut_records::{ComparisonTable, is_range, level_texts};

use super::document::{Read, Table};
use super::vocabulary::{Vocabulary, number};

pub fn read(table: &Table, vocabulary: &Vocabulary<'_>) -> Read<ComparisonTable> {
    table.allow(&["kind", "name", "caption", "relative_to", "brackets", "filter"], &[])?;
    let filter = vocabulary.filter(table.section("filter")?)?;
    let is_of_instance = |column: &str| column.starts_with("model_") || ["mccormick", "best_known"].contains(&column);
    let is_result =
        |(column, wanted): &(&String, &Vec<_>)| *column == "status" || (is_range(wanted) && !is_of_instance(column));
    if let Some((column, _)) = filter.iter().find(is_result) {
        let cause = format!("a subset that is chosen by `{column}` is biased against some method; use `brackets`");
        return Err(table.section("filter")?.error(cause));
    }
    let experiment = vocabulary.experiment;
    let selected = Vec::from_iter(experiment.levels(&["method".to_owned()], &filter).iter().flat_map(level_texts));
    let solvers =
        experiment.methods.iter().filter(|method| method.global.is_some() && selected.contains(&method.label));
    let labels = Vec::from_iter(solvers.map(|method| method.label.as_str()));
    if labels.len() < 2 {
        return Err(table.error("a comparison needs two methods that have a `solver`; add one, or widen the filter"));
    }
    let mut comparison = ComparisonTable { filter, ..ComparisonTable::standard(labels[0]) };
    if let Some(entry) = table.get("relative_to") {
        comparison.relative_to = vocabulary.known_value("method", entry)?.to_string();
        if !labels.contains(&comparison.relative_to.as_str()) {
            return Err(entry.error(format!(
                "`{}` has no `solver`, or the filter leaves it out; choose another",
                comparison.relative_to
            )));
        }
    }
    if let Some(entry) = table.get("brackets") {
        comparison.brackets = entry.items()?.iter().map(number).collect::<Read<_>>()?;
        if !comparison.brackets.is_sorted_by(|a, b| a < b) || comparison.brackets.iter().any(|&seconds| seconds < 0.0) {
            return Err(entry.error("`brackets` are seconds from zero on, in rising order, such as [0, 1, 10]"));
        }
    }
    if let Some(entry) = table.get("name") {
        comparison.name = entry.file_name()?.to_owned();
        comparison.caption.clone_from(&comparison.name);
    }
    comparison.caption = table.text("caption")?.map_or(comparison.caption, str::to_owned);
    Ok(comparison)
}
