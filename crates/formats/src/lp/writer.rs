//! A model as LP text.

use std::collections::{HashMap, HashSet};

use bicut_model::{Expression, Interval, Model, Sense};

use super::names::{constant_comment, portable, renaming_comment};

/// Some readers cut lines at 255 characters.
const LINE_WIDTH: usize = 100;
/// SCIP and Gurobi agree on an objective's constant only as the cost of a variable that is fixed to one.
const CONSTANT: &str = "objective_constant";

/// The text of an LP file that bicut, SCIP and Gurobi read as the same model; bicut to the last bit.
///
/// A row with two different bounds becomes two rows. A name that one of them would not take is replaced,
/// and a comment at the head of the file gives the original, which bicut reads back.
pub fn write_lp(model: &Model) -> String {
    let sides: Vec<_> =
        model.rows().iter().flat_map(|row| relations(row.bounds).into_iter().map(move |side| (row, side))).collect();
    let variables = || model.variables().iter().map(|variable| variable.name.as_str());
    let rows = || sides.iter().map(|(row, _)| row.name.as_str());
    let names = portable(variables());
    let mut row_names = portable(rows());
    // One written name must not stand for two originals.
    let meanings: HashMap<String, &str> = names.iter().cloned().zip(variables()).collect();
    let mut taken: HashSet<String> = names.iter().chain(&row_names).cloned().collect();
    let mut unused = |mut name: String| {
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    };
    for (written, original) in row_names.iter_mut().zip(rows()) {
        if meanings.get(written).is_some_and(|meaning| *meaning != original) {
            *written = unused(written.clone());
        }
    }
    let constant = (model.cost_constant() != 0.0).then(|| unused(CONSTANT.to_owned()));

    let mut comments = Vec::from_iter(constant.as_deref().map(constant_comment));
    let renamed = names.iter().zip(variables()).chain(row_names.iter().zip(rows()));
    comments.extend(renamed.filter_map(|(written, original)| renaming_comment(written, original)));
    for open in model.rewriting().open_denominators.iter().filter(|open| open.margin > 0.0) {
        let name = &names[open.denominator.index()];
        comments.push(format!("\\ This model assumes that the denominator {name} stays {:e} from zero.", open.margin));
    }
    let mut out = Writer { model, names, constant, text: String::new(), line_start: 0 };
    comments.iter().for_each(|comment| out.line(comment));
    out.objective();
    out.line("Subject To");
    for (name, (row, side)) in row_names.iter().zip(&sides) {
        out.line(&format!(" {name}:"));
        out.row(&row.expression);
        out.word(side);
    }
    out.declarations();
    out.line("End\n");
    out.text
}

fn relations(Interval { lower, upper }: Interval) -> Vec<String> {
    match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => vec![format!("= {}", number(lower))],
        (true, true) => vec![format!(">= {}", number(lower)), format!("<= {}", number(upper))],
        (false, true) => vec![format!("<= {}", number(upper))],
        (_, false) => vec![format!(">= {}", number(lower))],
    }
}

/// The shortest text that reads back exactly.
fn number(value: f64) -> String {
    match value {
        f64::INFINITY => "+inf".to_owned(),
        _ if value != 0.0 && value.abs() < 1e-5 => format!("{value:e}"),
        _ => format!("{}", value + 0.0),
    }
}

fn signed(value: f64) -> String {
    format!("{} {}", if value < 0.0 { '-' } else { '+' }, number(value.abs()))
}

struct Writer<'m> {
    model: &'m Model,
    names: Vec<String>,
    constant: Option<String>,
    text: String,
    line_start: usize,
}

impl Writer<'_> {
    fn line(&mut self, start: &str) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.line_start = self.text.len();
        self.text.push_str(start);
    }

    fn word(&mut self, word: &str) {
        if self.text.len() - self.line_start + word.len() > LINE_WIDTH {
            self.line("  ");
        }
        self.text.push(' ');
        self.text.push_str(word);
    }

    /// Every variable is listed, since a reader numbers them as they appear.
    fn objective(&mut self) {
        let (model, sign) = (self.model, self.model.sense().sign());
        self.line(if model.sense() == Sense::Minimize { "Minimize" } else { "Maximize" });
        self.line(" obj:");
        let mut costs = vec![0.0; self.names.len()];
        model.cost().linear.iter().for_each(|&(id, cost)| costs[id.index()] = sign * cost);
        for (index, cost) in costs.into_iter().enumerate() {
            self.word(&format!("{} {}", signed(cost), self.names[index]));
        }
        if let Some(constant) = &self.constant {
            self.word(&format!("{} {constant}", signed(sign * model.cost_constant())));
        }
        self.bracket(model.cost(), 2.0 * sign, "] / 2");
    }

    fn row(&mut self, expression: &Expression) {
        for &(id, coefficient) in &expression.linear {
            self.word(&format!("{} {}", signed(coefficient), self.names[id.index()]));
        }
        if expression.linear.is_empty() && expression.products.is_empty() && !self.names.is_empty() {
            self.word(&format!("0 {}", self.names[0]));
        }
        self.bracket(expression, 1.0, "]");
    }

    fn bracket(&mut self, expression: &Expression, factor: f64, close: &str) {
        if expression.products.is_empty() {
            return;
        }
        self.word("+ [");
        for &(id, coefficient) in &expression.products {
            let (x, y) = self.model.products()[id.index()];
            let second = if x == y { "^2".to_owned() } else { format!("* {}", self.names[y.index()]) };
            self.word(&format!("{} {} {second}", signed(factor * coefficient), self.names[x.index()]));
        }
        self.word(close);
    }

    fn declarations(&mut self) {
        let variables = self.model.variables();
        self.line("Bounds");
        for (index, variable) in variables.iter().enumerate() {
            self.line(&format!(
                " {} <= {} <= {}",
                number(variable.bounds.lower),
                self.names[index],
                number(variable.bounds.upper)
            ));
        }
        if let Some(constant) = &self.constant {
            self.line(&format!(" {constant} = 1"));
        }
        if variables.iter().any(|variable| variable.integer) {
            self.line("Generals");
            for index in (0..variables.len()).filter(|&index| variables[index].integer) {
                self.line(&format!(" {}", self.names[index]));
            }
        }
    }
}
