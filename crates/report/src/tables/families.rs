//! Where the cuts and the time of each method went.

use polars::prelude::{DataFrame, PolarsResult};

use super::column;
use crate::accounts::{self, MEASURES};
use crate::grid::{Grid, fixed};
use crate::results::Results;
use crate::statistics::mean;

pub const NAME: &str = "by-family";
pub const NOTE: &str =
    "Means over the instances on which the method gave a bound. Binding cuts are tight at the root's last optimum.";

pub struct Table<'r> {
    /// The method, the family, its instances, and the mean of each measure.
    rows: Vec<(&'r str, &'r str, usize, [f64; 4])>,
}

impl<'r> Table<'r> {
    pub fn new(results: &'r Results) -> Self {
        let shares = accounts::by_family(results.runs()).into_iter().map(|share| {
            let means = share.values.each_ref().map(|values| mean(values).unwrap_or(0.0));
            (results.label(share.method), share.family, share.values[0].len(), means)
        });
        Self { rows: shares.collect() }
    }

    /// With one family a method, it would only repeat the summary.
    pub fn is_empty(&self) -> bool {
        self.rows.windows(2).all(|pair| pair[0].0 != pair[1].0)
    }

    pub fn grid(&self) -> Grid {
        let rows = self.rows.iter().map(|&(method, family, instances, means)| {
            let numbers = means.into_iter().zip([1, 1, 1, 3]).map(|(mean, digits)| fixed(mean, digits));
            [method.to_owned(), family.to_owned(), instances.to_string()].into_iter().chain(numbers).collect()
        });
        Grid::new(
            &[&["method", "family", "instances"][..], &MEASURES.map(|measure| measure.1)].concat(),
            2,
            rows.collect(),
        )
    }

    pub fn frame(&self) -> PolarsResult<DataFrame> {
        let mut columns = vec![
            column("method", &self.rows, |row| row.0.to_owned()),
            column("family", &self.rows, |row| row.1.to_owned()),
            column("instances", &self.rows, |row| row.2 as i64),
        ];
        columns.extend(
            MEASURES.iter().enumerate().map(|(index, measure)| column(measure.0, &self.rows, |row| row.3[index])),
        );
        DataFrame::new(self.rows.len(), columns)
    }
}
