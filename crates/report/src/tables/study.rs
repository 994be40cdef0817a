//! A study's own tables: our numbers, with the paper's beside them.

use bicut_records::{StudyColumn, StudyTable};
use polars::prelude::{DataFrame, PolarsResult};

use super::frames::column;
use crate::aggregate::{Number, number};
use crate::grid::{Grid, bound_text, decimals_for, with_margin};
use crate::results::Results;
use crate::statistics::Estimate;

const MAX_OWN_DECIMALS: usize = 3;

/// Our number for each row.
fn ours(results: &Results, table: &StudyTable, column: &StudyColumn) -> Vec<Option<Number>> {
    let numbers = table.rows.iter().map(|value| {
        let mut filter = column.quantity.filter.clone();
        let admitted = filter.insert(table.by.clone(), vec![value.clone()]);
        let is_admitted = admitted.is_none_or(|values| values.iter().any(|other| other.same_as(value)));
        number(results, &column.quantity, column.statistic, &filter).filter(|_| is_admitted)
    });
    numbers.collect()
}

/// The same for a whole column: none for whole numbers, and otherwise three digits or more of the largest.
fn decimals(values: impl Iterator<Item = f64> + Clone) -> usize {
    let largest = values.clone().map(f64::abs).fold(1e-6, f64::max);
    match values.into_iter().all(|value| value.fract() == 0.0) {
        true => 0,
        false => (3.0 - (5.0 * largest).log10().floor()).max(0.0) as usize,
    }
}

pub fn grid(results: &Results, table: &StudyTable) -> Grid {
    let mut grid = Grid::new(&[&table.by], 1, table.rows.iter().map(|value| vec![value.to_string()]).collect());
    let mut add = |heading: &str, cells: Vec<String>| {
        grid.header.push(heading.to_owned());
        grid.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
    };
    for column in &table.columns {
        let numbers = ours(results, table, column);
        let digits = decimals(numbers.iter().flatten().map(|number| number.0).chain(column.paper.iter().copied()));
        let cell = |number: Option<Number>| match number {
            Some((mean, margin)) if column.quantity.measure == "bound" => {
                bound_text(mean) + &margin.map_or_else(String::new, |margin| format!(" ± {}", bound_text(margin)))
            }
            Some((mean, margin)) => {
                // A small value beside a large one keeps two digits of its own.
                let own = if mean.fract() == 0.0 { 0 } else { decimals_for(mean, 2).min(MAX_OWN_DECIMALS) };
                with_margin(Some(Estimate { count: 0, mean, margin }), digits.max(own))
            }
            None => "-".to_owned(),
        };
        add(&column.heading, numbers.into_iter().map(cell).collect());
        if !column.paper.is_empty() {
            add("paper", column.paper.iter().map(|&value| cell(Some((value, None)))).collect());
        }
    }
    grid
}

pub fn frame(results: &Results, table: &StudyTable) -> PolarsResult<DataFrame> {
    let mut columns = vec![column(&table.by, &table.rows, ToString::to_string)];
    for own in &table.columns {
        columns.push(column(&own.heading, &ours(results, table, own), |number| number.map(|number| number.0)));
        if !own.paper.is_empty() {
            columns.push(column(&format!("{} (paper)", own.heading), &own.paper, |&value| value));
        }
    }
    DataFrame::new(table.rows.len(), columns)
}
