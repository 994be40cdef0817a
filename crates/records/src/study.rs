//! The tables and the claims that a config asks for.

use bicut_basics::parameters::Value;
use serde::{Deserialize, Deserializer, Serialize};

use crate::{Experiment, Filter, Quantity, Statistic};

/// A table of a study, with a row for each combination of values in some columns of the runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StudyTable {
    /// The stem of its files.
    pub name: String,
    /// Its title in the report.
    pub caption: String,
    /// The columns of the runs that tell the rows apart.
    #[serde(deserialize_with = "one_or_several")]
    pub by: Vec<String>,
    /// The runs that have a row.
    #[serde(default)]
    pub filter: Filter,
    /// For a single column, its value in each row. Otherwise there are none here, and the rows are sorted.
    pub rows: Vec<Value>,
    /// The columns of numbers.
    pub columns: Vec<StudyColumn>,
}

/// A column of a [`StudyTable`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StudyColumn {
    /// Its heading.
    pub heading: String,
    /// Our runs.
    pub quantity: Quantity,
    /// How they are summed up.
    pub statistic: Statistic,
    /// The paper's number for each row, or none.
    pub paper: Vec<f64>,
    /// LaTeX to stand for its heading in the `.tex` file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub latex_heading: Option<String>,
    /// The digits after the decimal point, unless the report chooses them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub digits: Option<usize>,
    /// Whether a mean is shown without its interval.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub hides_interval: bool,
}

/// The standard table of methods that have a solver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ComparisonTable {
    /// The stem of its files.
    pub name: String,
    /// Its title in the report.
    pub caption: String,
    /// The label of the method that the others are measured against.
    pub relative_to: String,
    /// The least time of each bracket.
    pub brackets: Vec<f64>,
    /// The methods and the instances that take part.
    pub filter: Filter,
}

impl ComparisonTable {
    /// The name of the table of a config that asks for none.
    pub const NAME: &str = "comparison";

    /// The name of the subset of a bracket.
    pub fn bracket_name(seconds: f64) -> String {
        format!("[{}, limit]", seconds + 0.0)
    }

    /// The names of its subsets of the instances.
    pub fn subsets(&self) -> Vec<String> {
        let brackets = self.brackets.iter().map(|&seconds| Self::bracket_name(seconds));
        ["all", "affected", "all-optimal"].map(str::to_owned).into_iter().chain(brackets).collect()
    }

    /// That table.
    pub fn standard(relative_to: &str) -> Self {
        Self {
            name: Self::NAME.to_owned(),
            caption: "Comparison".to_owned(),
            relative_to: relative_to.to_owned(),
            brackets: vec![0.0, 1.0, 10.0, 100.0, 1000.0],
            filter: Filter::new(),
        }
    }
}

impl Experiment {
    /// The config's standard tables, or else the default one if two methods have a solver and its name is free.
    pub fn comparison_tables(&self) -> Vec<ComparisonTable> {
        let solvers = Vec::from_iter(self.methods.iter().filter(|method| method.global.is_some()));
        let is_taken = self.tables.iter().any(|table| table.name.eq_ignore_ascii_case(ComparisonTable::NAME));
        match solvers[..] {
            [first, _, ..] if self.comparisons.is_empty() && !is_taken => vec![ComparisonTable::standard(&first.label)],
            _ => self.comparisons.clone(),
        }
    }
}

/// A row of a [`ComparisonTable`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ComparedRow {
    /// The table's name.
    pub table: String,
    /// The subset of the instances.
    pub subset: String,
    /// The method's label.
    pub method: String,
}

/// A manifest may have a single name in place of a list.
fn one_or_several<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Names {
        One(String),
        Several(Vec<String>),
    }
    Ok(match Names::deserialize(deserializer)? {
        Names::One(name) => vec![name],
        Names::Several(names) => names,
    })
}

/// What a claim says of our number and the one it is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Relation {
    /// They differ by at most the tolerance.
    About,
    /// Ours is larger by more than the tolerance.
    Above,
    /// Ours is smaller by more than the tolerance.
    Below,
}

/// A statement of a paper that the records can confirm or contradict.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Claim {
    /// The statement.
    pub text: String,
    /// Where the paper makes it.
    pub source: String,
    /// That paper.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
    /// The row of a standard table that it rests on, in place of `paper` and `versus`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub compared: Option<ComparedRow>,
    /// Our runs.
    pub quantity: Quantity,
    /// How they are summed up.
    pub statistic: Statistic,
    /// The comparison.
    pub relation: Relation,
    /// The paper's number, for a claim about a value.
    pub paper: Option<f64>,
    /// Whether it is the study's own expectation, and no paper's claim.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_own: bool,
    /// What the paper says, where that is not a number.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub says: Option<String>,
    /// The other runs, for a claim about an ordering.
    pub versus: Option<Filter>,
    /// See [`Relation`].
    pub tolerance: f64,
}
