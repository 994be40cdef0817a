//! The variables of an MPS file, and its section BOUNDS.

use std::collections::HashMap;

use bicut_model::{Interval, ModelBuilder, VarId};

use crate::InputError;
use crate::numbers::{self, INFINITE_BOUND};
use crate::rewrite::{Place, Statement};

#[derive(Clone, Copy, Default)]
struct Column {
    has_bound: bool,
    has_lower: bool,
    /// The line of its last bound.
    line: usize,
    /// Whether it occurs outside BOUNDS.
    is_used: bool,
    is_semi_continuous: bool,
}

#[derive(Default)]
pub struct Columns<'t> {
    builder: ModelBuilder,
    ids: HashMap<&'t str, VarId>,
    all: Vec<Column>,
    /// Between the markers INTORG and INTEND.
    pub integers_follow: bool,
}

impl<'t> Columns<'t> {
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn has(&self, name: &str) -> bool {
        self.ids.contains_key(name)
    }

    fn id(&mut self, name: &'t str) -> VarId {
        *self.ids.entry(name).or_insert_with(|| {
            self.all.push(Column::default());
            self.builder.add_variable(name, Interval::at_least(0.0))
        })
    }

    /// The variable of a line of COLUMNS. A marked integer is binary until it gets a bound.
    pub fn declare(&mut self, name: &'t str) -> Result<VarId, String> {
        let id = self.id(name);
        if id.index() + 1 != self.all.len() {
            return Err(format!("column `{name:.60}` was listed earlier; keep its entries together"));
        }
        self.all[id.index()].is_used = true;
        if self.integers_follow {
            let variable = self.builder.variable_mut(id);
            (variable.integer, variable.bounds) = (true, Interval::UNIT);
        }
        Ok(id)
    }

    /// A variable of one of the later sections. Some writers declare it in BOUNDS only.
    pub fn used(&mut self, name: &str) -> Result<VarId, String> {
        let id = *self.ids.get(name).ok_or_else(|| format!("`{name:.60}` is not a column of COLUMNS or BOUNDS"))?;
        self.all[id.index()].is_used = true;
        Ok(id)
    }

    pub fn set_bound(&mut self, kind: &str, name: &'t str, value: Option<&str>, line: usize) -> Result<(), String> {
        let value = || numbers::bound(value.ok_or("this bound lacks its value")?, INFINITE_BOUND);
        let id = self.id(name);
        let (column, variable) = (&mut self.all[id.index()], self.builder.variable_mut(id));
        let Interval { lower, upper } = if column.has_bound { variable.bounds } else { Interval::at_least(0.0) };
        variable.bounds = numbers::attainable(match kind {
            "LO" | "LI" => Interval::new(value()?, upper),
            "UP" | "UI" => Interval::new(lower, value()?),
            "FX" => Interval::point(value()?),
            "FR" => Interval::ALL,
            "MI" => Interval::at_most(upper),
            "PL" => Interval::at_least(lower),
            "BV" => Interval::new(lower, upper).intersect(Interval::UNIT),
            "SC" | "SI" if value()? == 0.0 && lower >= 0.0 => {
                return Err("some solvers read an upper bound of zero here as none; write 1e30 for that".to_owned());
            }
            "SC" | "SI" => Interval::new(lower, value()?),
            _ => {
                return Err(format!(
                    "`{kind:.60}` is no type of bound; write LO, UP, FX, FR, MI, PL, BV, LI, UI, SC or SI"
                ));
            }
        })?;
        variable.integer |= matches!(kind, "LI" | "UI" | "BV" | "SI");
        column.is_semi_continuous |= matches!(kind, "SC" | "SI");
        column.has_lower |= !matches!(kind, "UP" | "UI" | "PL" | "SC" | "SI");
        (column.has_bound, column.line) = (true, line);
        Ok(())
    }

    /// Adds a statement for each semi-continuous column.
    pub fn finish(mut self, statements: &mut Vec<(Place, Statement)>) -> Result<ModelBuilder, InputError> {
        for (index, column) in self.all.iter().enumerate() {
            let variable = self.builder.variable_mut(VarId::new(index));
            if column.is_semi_continuous {
                statements
                    .push((Place::semi_continuous(&variable.name), Statement::semi_continuous(VarId::new(index))));
            }
            let fault = match (column.is_used, !column.has_lower && variable.bounds.upper < 0.0) {
                (false, _) => "occurs in BOUNDS only; check its spelling",
                (_, true) => {
                    "has a negative upper bound and no lower one, which solvers read differently; add LO or MI"
                }
                _ => continue,
            };
            return Err(InputError::at(column.line, format!("column `{:.60}` {fault}", variable.name)));
        }
        Ok(self.builder)
    }
}
