//! A polynomial program as the test holds it. It shares no code with bicut's model, and reaches bicut as a PIP file.

use std::fmt;

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
}

/// A coefficient times some variables; a constant if there are none.
#[derive(Clone, Debug)]
pub struct Term {
    pub coefficient: f64,
    pub factors: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<Term>,
    pub relation: Relation,
    pub rhs: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Instance {
    pub variables: Vec<Variable>,
    pub rows: Vec<Row>,
    /// What is minimised. The file of a maximisation holds its negation.
    pub objective: Vec<Term>,
    pub maximises: bool,
}

impl Relation {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::Equal => "=",
        }
    }
}

impl Row {
    /// By how much a point misses it.
    pub fn miss(&self, point: &[f64]) -> f64 {
        let excess = sum(&self.terms, point) - self.rhs;
        match self.relation {
            Relation::AtMost => excess,
            Relation::AtLeast => -excess,
            Relation::Equal => excess.abs(),
        }
    }
}

impl Term {
    pub fn new(coefficient: f64, factors: &[usize]) -> Self {
        let mut factors = factors.to_vec();
        factors.sort_unstable();
        Self { coefficient, factors }
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.factors.iter().fold(self.coefficient, |product, &factor| product * point[factor])
    }
}

pub fn sum(terms: &[Term], point: &[f64]) -> f64 {
    terms.iter().map(|term| term.value(point)).sum()
}

/// The largest absolute value of a term.
pub fn size(terms: &[Term], point: &[f64]) -> f64 {
    terms.iter().map(|term| term.value(point).abs()).fold(0.0, f64::max)
}

impl Instance {
    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.rows.iter_mut().flat_map(|row| &mut row.terms).chain(&mut self.objective)
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.rows.iter().flat_map(|row| &row.terms).chain(&self.objective)
    }

    /// What a point fails, by the rule of docs/guarantees.md.
    pub fn violated(&self, point: &[f64]) -> Option<String> {
        for (variable, &value) in self.variables.iter().zip(point) {
            if value < variable.lower || value > variable.upper || (variable.integer && value.fract() != 0.0) {
                return Some(format!("variable {}", variable.name));
            }
        }
        let is_missed = |row: &Row| {
            let size = size(&row.terms, point).max(row.rhs.abs());
            let of_integers = row.terms.iter().filter(|term| term.factors.iter().all(|&at| self.variables[at].integer));
            let side = row.rhs - of_integers.map(|term| term.value(point)).sum::<f64>();
            row.miss(point) > 1.001 * (1e-6 * size.min(1.0)).max(1e-10 * side.abs()).max(4e-15 * size).max(1e-12)
        };
        self.rows.iter().position(is_missed).map(|index| format!("row r{index}"))
    }

    fn write_terms(&self, out: &mut fmt::Formatter<'_>, terms: &[Term], sign: f64) -> fmt::Result {
        for term in terms {
            write!(out, " {:+e}", sign * term.coefficient)?;
            term.factors.iter().try_for_each(|&factor| write!(out, " {}", self.variables[factor].name))?;
        }
        Ok(())
    }
}

impl fmt::Display for Instance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}\n obj:", if self.maximises { "Maximize" } else { "Minimize" })?;
        // A reader numbers the variables as they appear.
        self.variables.iter().try_for_each(|variable| write!(out, " +0 {}", variable.name))?;
        self.write_terms(out, &self.objective, if self.maximises { -1.0 } else { 1.0 })?;
        write!(out, "\nSubject To")?;
        for (index, row) in self.rows.iter().enumerate() {
            write!(out, "\n r{index}:")?;
            self.write_terms(out, &row.terms, 1.0)?;
            write!(out, " {} {:e}", row.relation.symbol(), row.rhs)?;
        }
        writeln!(out, "\nBounds")?;
        for Variable { name, lower, upper, .. } in &self.variables {
            writeln!(out, " {lower:e} <= {name} <= {upper:e}")?;
        }
        writeln!(out, "Generals")?;
        for variable in self.variables.iter().filter(|variable| variable.integer) {
            writeln!(out, " {}", variable.name)?;
        }
        writeln!(out, "End")
    }
}
