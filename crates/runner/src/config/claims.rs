//! The tables `[[claims]]` of a study.

use bicut_basics::parameters::{Admits, Value};
use bicut_records::{Claim, ComparedRow, ComparisonTable, Relation, Statistic};

use super::document::{Read, Table};
use super::vocabulary::{ANY_NUMBER, Vocabulary, choice, one_of, statistic};

pub fn read(
    table: &Table,
    vocabulary: &Vocabulary<'_>,
    reference: Option<&str>,
    comparisons: &[ComparisonTable],
) -> Read<Claim> {
    let keys = [
        "text",
        "source",
        "measure",
        "filter",
        "baseline",
        "statistic",
        "relation",
        "paper",
        "expected",
        "versus",
        "tolerance",
        "shift",
        "own",
        "says",
        "reference",
        "comparison",
        "method",
        "subset",
    ];
    table.allow(&keys, &[])?;
    let relations = [("about", Relation::About), ("above", Relation::Above), ("below", Relation::Below)];
    let claim = Claim {
        text: table.require("text", "text = \"The cuts close 60% of the gap\"")?.text()?.to_owned(),
        source: table.text("source")?.unwrap_or_default().to_owned(),
        reference: table.text("reference")?.or(reference).map(str::to_owned),
        compared: compared_row(table, vocabulary, comparisons)?,
        quantity: vocabulary.quantity(
            table,
            if table.get("comparison").is_some() { "seconds" } else { "gap_closed" },
            &[],
        )?,
        statistic: statistic(table)?.unwrap_or(Statistic::Mean),
        relation: choice(table.require("relation", "relation = \"above\"")?, &relations)?,
        paper: table.number("paper", ANY_NUMBER)?.or(table.number("expected", ANY_NUMBER)?),
        is_own: table.get("expected").is_some() || table.optional("own", Admits::Flag)? == Some(Value::Flag(true)),
        says: table.text("says")?.map(str::to_owned),
        versus: table.get("versus").map(|entry| vocabulary.filter(entry.table()?)).transpose()?,
        tolerance: table.number("tolerance", Admits::Reals(0.0, 1e15))?.unwrap_or(0.0),
    };
    if ["paper", "expected", "versus", "comparison"].iter().filter_map(|key| table.get(key)).count() != 1 {
        return Err(table
            .error("a claim compares with a number or with other runs; give one of `paper`, `expected`, `versus` and `comparison`"));
    }
    let is_tested =
        ["seconds", "solved"].contains(&claim.quantity.measure.as_str()) && claim.relation != Relation::About;
    if claim.compared.is_some() && !is_tested {
        return Err(table
            .error("a claim on a `comparison` says that `seconds` or `solved` is `above` or `below` the reference's"));
    }
    Ok(claim)
}

fn compared_row(
    table: &Table,
    vocabulary: &Vocabulary<'_>,
    comparisons: &[ComparisonTable],
) -> Read<Option<ComparedRow>> {
    let (stray, entry) = match table.get("comparison") {
        Some(entry) => (&["filter", "baseline", "statistic", "shift", "tolerance"][..], Some(entry)),
        None => (&["method", "subset"][..], None),
    };
    if let Some(stray) = stray.iter().find_map(|key| table.get(key)) {
        let with = if entry.is_some() { "without" } else { "with" };
        return Err(stray.error(format!("`{}` is for a claim {with} `comparison`; remove it", stray.key)));
    }
    let Some(entry) = entry else { return Ok(None) };
    let name = one_of("comparison", entry, entry.text()?, comparisons.iter().map(|table| table.name.as_str()))?;
    let subsets =
        Vec::from_iter(comparisons.iter().filter(|table| table.name == name).flat_map(ComparisonTable::subsets));
    let subset =
        table.get("subset").map(|entry| one_of("subset", entry, entry.text()?, subsets.iter().map(String::as_str)));
    let entry = table.require("method", "method = \"my cut\"")?;
    let method = vocabulary.known_value("method", entry)?.to_string();
    if comparisons.iter().any(|table| table.name == name && table.relative_to == method) {
        return Err(entry.error(format!("`{method}` is the reference of that table; name a method that meets it")));
    }
    Ok(Some(ComparedRow { table: name.to_owned(), subset: subset.transpose()?.unwrap_or("all").to_owned(), method }))
}
