//! The reference instances and their independently computed values.

use std::path::{Path, PathBuf};

/// One line of `reference.csv`.
#[derive(Clone, Debug)]
pub struct Reference {
    /// The file's stem.
    pub name: String,
    /// The gzipped LP file.
    pub path: PathBuf,
    /// The McCormick bound.
    pub mccormick: f64,
    /// The bound with cut (7), on a non-negative instance.
    pub square_root: Option<f64>,
    /// The bound of one run of lifted covers.
    pub lifted_cover: f64,
    /// The row-hull bound.
    pub row_hull: f64,
    /// The best known feasible value.
    pub best_known: f64,
}

impl Reference {
    /// All 30: first the 15 non-negative ones, then the mixed ones.
    pub fn all() -> Vec<Self> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../bicut/tests/reference");
        let table = std::fs::read_to_string(folder.join("reference.csv")).expect("the table of values");
        let lines = table.lines().skip(1).map(|line| {
            let cells: Vec<&str> = line.split(',').collect();
            let [mccormick, lifted_cover, row_hull, best_known] =
                [1, 3, 4, 5].map(|column| cells[column].parse().expect("a number"));
            let path = folder.join(format!("{}.lp.gz", cells[0]));
            Self {
                name: cells[0].to_owned(),
                path,
                mccormick,
                square_root: cells[2].parse().ok(),
                lifted_cover,
                row_hull,
                best_known,
            }
        });
        lines.collect()
    }

    /// In percent.
    pub fn gap_closed(&self, bound: f64) -> f64 {
        100.0 * (bound - self.mccormick) / (self.best_known - self.mccormick)
    }
}

/// The means of 30 values in the order of [`Reference::all`]: non-negative, then mixed.
pub fn means_by_signs(values: &[f64]) -> [f64; 2] {
    [&values[..15], &values[15..]].map(|half| half.iter().sum::<f64>() / half.len() as f64)
}
