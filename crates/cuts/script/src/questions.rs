//! The lines that a script gets. JSON has no infinity, so a missing bound becomes `null`.

use bicut_model::{Domain, Expression, Model, Sense};
use bicut_separation::Context;
use serde::Serialize;
use serde_json::{Value, json};

fn terms(expression: &Expression, sign: f64) -> Value {
    let linear: Vec<_> = expression.linear.iter().map(|&(id, a)| (id.index(), sign * a)).collect();
    let products: Vec<_> = expression.products.iter().map(|&(id, a)| (id.index(), sign * a)).collect();
    json!({ "linear": linear, "products": products })
}

/// The first line.
pub fn model(model: &Model, seed: usize) -> String {
    let variables = model.variables().iter().map(|variable| {
        let bounds = variable.bounds;
        json!({ "name": variable.name, "lower": bounds.lower, "upper": bounds.upper, "integer": variable.integer })
    });
    let rows = model.rows().iter().map(|row| {
        let mut fields = terms(&row.expression, 1.0);
        fields["name"] = json!(row.name);
        fields["lower"] = json!(row.bounds.lower);
        fields["upper"] = json!(row.bounds.upper);
        fields
    });
    let mut objective = terms(model.cost(), model.sense().sign());
    objective["constant"] = json!(model.sense().sign() * model.cost_constant() + 0.0);
    objective["maximize"] = json!(model.sense() == Sense::Maximize);
    let message = json!({
        "type": "model",
        "variables": Vec::from_iter(variables),
        "products": Vec::from_iter(model.products().iter().map(|(x, y)| [x.index(), y.index()])),
        "rows": Vec::from_iter(rows),
        "objective": objective,
        "seed": seed,
    });
    format!("{message}\n")
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "point")]
struct PointMessage<'p> {
    round: usize,
    variables: Vec<f64>,
    products: &'p [f64],
    lower: Vec<f64>,
    upper: Vec<f64>,
    product_lower: Vec<f64>,
    product_upper: Vec<f64>,
    /// Those that cuts have brought into the relaxation: two factors and a value.
    new_products: Vec<(usize, usize, f64)>,
    depth: usize,
    best: Option<f64>,
}

/// The values are moved into their bounds, which an LP misses by its tolerance: a script may take a square root.
pub fn point(context: &Context<'_>, model: &Model, domain: &Domain) -> String {
    let values = context.point.variables.iter().zip(&domain.variables);
    let message = PointMessage {
        round: context.round,
        variables: values.map(|(&value, bounds)| bounds.nearest(value)).collect(),
        products: &context.point.products,
        lower: domain.variables.iter().map(|bounds| bounds.lower).collect(),
        upper: domain.variables.iter().map(|bounds| bounds.upper).collect(),
        product_lower: domain.products.iter().map(|bounds| bounds.lower).collect(),
        product_upper: domain.products.iter().map(|bounds| bounds.upper).collect(),
        new_products: context
            .point
            .new_products
            .iter()
            .map(|(&(x, y), &value)| (x.index(), y.index(), value))
            .collect(),
        depth: context.depth,
        best: context.best.map(|cost| model.sense().sign() * cost),
    };
    serde_json::to_string(&message).expect("numbers and lists are JSON") + "\n"
}
