//! A callback's questions and bicut's answers, as lines of JSON. They are those of a script, with the roles exchanged.

use std::time::Instant;

use bicut_cut_loop::{Callback, RoundError};
use bicut_model::{Domain, Interval, Model, Point};
use bicut_separation::{LinearCut, Quantity};
use serde::{Deserialize, Serialize};

/// Why a question has no answer.
#[derive(Debug, thiserror::Error)]
pub enum Unanswered {
    /// It is no question.
    #[error("the point cannot be read: {0}")]
    Unreadable(#[from] serde_json::Error),
    /// It is about another model.
    #[error("`{key}` has {found} values, but the model needs {needed}")]
    Length {
        /// The list.
        key: &'static str,
        /// Its length.
        found: usize,
        /// The model's count.
        needed: usize,
    },
    /// A family has failed.
    #[error(transparent)]
    Round(#[from] RoundError),
}

/// A missing bound is `null`, and so may all be.
type Ends = Option<Vec<Option<f64>>>;

#[derive(Deserialize)]
struct Question {
    variables: Vec<f64>,
    products: Vec<f64>,
    lower: Ends,
    upper: Ends,
    product_lower: Ends,
    product_upper: Ends,
    #[serde(default)]
    depth: usize,
}

#[derive(Serialize)]
struct Answer {
    cuts: Vec<IndexedCut>,
}

#[derive(Serialize)]
struct IndexedCut {
    name: &'static str,
    linear: Vec<(usize, f64)>,
    products: Vec<(usize, f64)>,
    rhs: f64,
}

fn of_length<T>(key: &'static str, values: Vec<T>, needed: usize) -> Result<Vec<T>, Unanswered> {
    let found = values.len();
    (found == needed).then_some(values).ok_or(Unanswered::Length { key, found, needed })
}

fn ranges(ends: [(&'static str, Ends); 2], count: usize) -> Result<Vec<Interval>, Unanswered> {
    let [lower, upper] = ends.map(|(key, ends)| of_length(key, ends.unwrap_or_else(|| vec![None; count]), count));
    let range = |(lower, upper): (Option<f64>, Option<f64>)| {
        Interval::new(lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY))
    };
    Ok(lower?.into_iter().zip(upper?).map(range).collect())
}

/// The line that answers a line.
pub fn answer(model: &Model, callback: &mut Callback<'_>, line: &str, deadline: Instant) -> Result<String, Unanswered> {
    let question: Question = serde_json::from_str(line)?;
    let (variables, products) = (model.variables().len(), model.products().len());
    let point = Point::new(
        of_length("variables", question.variables, variables)?,
        of_length("products", question.products, products)?,
    );
    let mut domain: Domain = callback.separation.domain().clone();
    domain.variables = ranges([("lower", question.lower), ("upper", question.upper)], variables)?;
    domain.products =
        ranges([("product_lower", question.product_lower), ("product_upper", question.product_upper)], products)?;
    let cuts = callback.separate(&point, &domain, question.depth, deadline)?;
    let cuts = cuts.into_iter().map(|(family, cut)| indexed(model, family, &cut)).collect();
    Ok(serde_json::to_string(&Answer { cuts })?)
}

fn indexed(model: &Model, name: &'static str, cut: &LinearCut) -> IndexedCut {
    let mut indexed = IndexedCut { name, linear: Vec::new(), products: Vec::new(), rhs: cut.rhs };
    for &(quantity, a) in &cut.terms {
        match quantity {
            Quantity::Variable(x) => indexed.linear.push((x.index(), a)),
            Quantity::Product(x, y) => indexed.products.push((model.product_of(x, y).index(), a)),
        }
    }
    indexed
}
