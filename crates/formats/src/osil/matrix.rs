//! The linear part of the rows: a compressed matrix, by rows or by columns.

use bicut_model::VarId;

use super::elements::{Element, Elements, Parsed};
use crate::limits::Counted;
use crate::numbers;

/// Calls `add` with the row, the variable and the coefficient of each entry.
pub fn read(
    file: &mut Elements<'_>,
    section: &Element<'_>,
    variables: usize,
    rows: usize,
    mut add: impl FnMut(usize, VarId, f64),
) -> Parsed<()> {
    let (mut vectors, mut is_by_rows) = ([None, None, None], false);
    while let Some(element) = file.child()? {
        let place = match element.name() {
            "start" => 0,
            "rowIdx" | "colIdx" => 1,
            "value" => 2,
            other => {
                return Err(format!("found `<{other:.60}>`, expected `<start>`, `<rowIdx>`, `<colIdx>` or `<value>`"));
            }
        };
        is_by_rows |= element.name() == "colIdx";
        if vectors[place].replace(vector(file)?).is_some() {
            return Err(format!("`<{}>` repeats a part of the matrix", element.name()));
        }
    }
    let [starts, indices, values] = vectors.map(Option::unwrap_or_default);
    section.check_count("numberOfValues", values.len())?;
    if values.is_empty() && indices.is_empty() {
        return Ok(());
    }
    let (lines, across) = if is_by_rows { (rows, variables) } else { (variables, rows) };
    let is_index = |number: &f64, count: usize| number.fract() == 0.0 && (0.0..count as f64).contains(number);
    let spans_values = starts.first() == Some(&0.0) && starts.last() == Some(&(values.len() as f64));
    if !(spans_values && starts.len() <= lines + 1 && starts.is_sorted() && starts.iter().all(|at| at.fract() == 0.0)) {
        return Err(format!("`<start>` must rise from 0 to {} in up to {} whole numbers", values.len(), lines + 1));
    }
    if indices.len() != values.len() || !indices.iter().all(|index| is_index(index, across)) {
        return Err(format!("the matrix needs {} indices from 0 to below {across}", values.len()));
    }
    for (line, ends) in starts.windows(2).enumerate() {
        for entry in ends[0] as usize..ends[1] as usize {
            let (row, variable) =
                if is_by_rows { (line, indices[entry] as usize) } else { (indices[entry] as usize, line) };
            add(row, VarId::new(variable), values[entry]);
        }
    }
    Ok(())
}

/// An element may stand for `mult` numbers that rise by `incr`.
fn vector(file: &mut Elements<'_>) -> Parsed<Vec<f64>> {
    let mut numbers = Vec::new();
    while let Some(element) = file.child()? {
        element.expect("el")?;
        let (copies, step) = (element.copies()?, element.coefficient("incr", 0.0)?);
        Counted::Terms.admit(numbers.len() + copies)?;
        let first = numbers::coefficient(&file.content()?)?;
        numbers.extend((0..copies).map(|index| first + index as f64 * step));
    }
    Ok(numbers)
}
