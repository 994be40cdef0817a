//! A model as LP text.

use std::collections::HashSet;

use bicut_model::{Expression, Interval, Model, Sense};

use super::lexer::is_plain_name;

/// Some readers cut lines at 255 characters.
const LINE_WIDTH: usize = 100;

/// The text of an LP file that reads back as the same model, to the last bit. Two things change:
/// a name that the format cannot hold is replaced, and a row with two different bounds becomes two rows.
pub fn write_lp(model: &Model) -> String {
    let names = plain_names(model.variables().iter().map(|variable| variable.name.as_str()), "x");
    let mut out = Writer { model, names, text: String::new(), line_start: 0 };
    out.objective();
    out.line("Subject To");
    let sides: Vec<_> =
        model.rows().iter().flat_map(|row| relations(row.bounds).into_iter().map(move |side| (row, side))).collect();
    for (name, (row, side)) in plain_names(sides.iter().map(|(row, _)| row.name.as_str()), "r").iter().zip(&sides) {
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

fn plain_names<'n>(names: impl Iterator<Item = &'n str> + Clone, prefix: &str) -> Vec<String> {
    let taken: HashSet<&str> = names.clone().collect();
    let mut used = HashSet::new();
    let plain = names.enumerate().map(|(index, name)| {
        if is_plain_name(name) && used.insert(name) {
            return name.to_owned();
        }
        let mut substitute = format!("{prefix}_{index}");
        while taken.contains(substitute.as_str()) {
            substitute.push('_');
        }
        substitute
    });
    plain.collect()
}

struct Writer<'m> {
    model: &'m Model,
    names: Vec<String>,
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
        self.bracket(model.cost(), 2.0 * sign, "] / 2");
        if model.cost_constant() != 0.0 {
            self.word(&signed(sign * model.cost_constant()));
        }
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
        if variables.iter().any(|variable| variable.integer) {
            self.line("Generals");
            for index in (0..variables.len()).filter(|&index| variables[index].integer) {
                self.line(&format!(" {}", self.names[index]));
            }
        }
    }
}
