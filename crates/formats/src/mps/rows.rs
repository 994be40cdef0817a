//! The sections ROWS, RHS and RANGES.

use std::collections::HashMap;

use bicut_basics::compensated;
use bicut_model::{Interval, ModelBuilder, Quadratic, Sense, VarId};

use crate::numbers::{self, INFINITE_BOUND};
use crate::polynomial::Polynomial;
use crate::refusals;
use crate::rewrite::{Place, Statement};

pub struct Row<'t> {
    name: &'t str,
    /// N, L, G or E.
    kind: u8,
    pub terms: Quadratic,
    pub last_column: Option<VarId>,
    pub has_matrix: bool,
    rhs: Option<f64>,
    range: Option<f64>,
    /// The binary column of an indicator row, and whether the row holds when that is one.
    condition: Option<(VarId, bool)>,
}

impl Row<'_> {
    fn bounds(&self) -> Interval {
        let rhs = self.rhs.unwrap_or(0.0);
        match (self.kind, self.range) {
            (b'N', _) => Interval::ALL,
            (b'L', None) => Interval::at_most(rhs),
            (b'G', None) => Interval::at_least(rhs),
            (_, None) => Interval::point(rhs),
            (b'L', Some(range)) | (b'E', Some(range @ ..0.0)) => {
                Interval::new(compensated::sum([rhs, -range.abs()]), rhs)
            }
            (_, Some(range)) => Interval::new(rhs, compensated::sum([rhs, range.abs()])),
        }
    }
}

#[derive(Default)]
pub struct Rows<'t> {
    pub all: Vec<Row<'t>>,
    positions: HashMap<&'t str, usize>,
    /// The name that OBJNAME gave, or else that of the first row of type N.
    pub objective: Option<&'t str>,
}

impl<'t> Rows<'t> {
    pub fn declare(&mut self, fields: &[&'t str]) -> Result<(), String> {
        let (kind, name) = match *fields {
            [kind, name] => (kind.to_ascii_uppercase(), name),
            ["N" | "n", _, _, _, _, _] => return Err(refusals::OBJECTIVES.to_owned()),
            _ => return Err("expected the type of a row and its name".to_owned()),
        };
        let &[kind @ (b'N' | b'L' | b'G' | b'E')] = kind.as_bytes() else {
            return Err(format!("`{kind:.60}` is no type of row; write N, L, G or E"));
        };
        if self.positions.insert(name, self.all.len()).is_some() {
            return Err(format!("two rows are named `{name:.60}`; rename one"));
        }
        self.objective = self.objective.or((kind == b'N').then_some(name));
        self.all.push(Row {
            name,
            kind,
            terms: Quadratic::default(),
            last_column: None,
            has_matrix: false,
            rhs: None,
            range: None,
            condition: None,
        });
        Ok(())
    }

    pub fn has(&self, name: &str) -> bool {
        self.positions.contains_key(name)
    }

    pub fn position(&self, name: &str) -> Result<usize, String> {
        self.positions.get(name).copied().ok_or_else(|| format!("`{name:.60}` is not a row of the section ROWS"))
    }

    /// Sets a right-hand side, or else a range.
    pub fn set_side(&mut self, name: &str, value: &str, is_rhs: bool) -> Result<(), String> {
        let position = self.position(name)?;
        let row = &mut self.all[position];
        let value = if row.kind == b'N' { numbers::coefficient(value) } else { numbers::bound(value, INFINITE_BOUND) }?;
        if if is_rhs { &mut row.rhs } else { &mut row.range }.replace(value).is_some() {
            return Err(format!("row `{name:.60}` has a value in this section already; remove one"));
        }
        if row.range.is_some() && (row.kind == b'N' || row.rhs.is_some_and(f64::is_infinite)) {
            return Err(format!("row `{name:.60}` has no finite side that a range could start from"));
        }
        numbers::attainable(row.bounds()).map(drop)
    }

    pub fn set_condition(&mut self, name: &str, switch: VarId, is_on: bool) -> Result<(), String> {
        let position = self.position(name)?;
        let row = &mut self.all[position];
        if row.kind == b'N' {
            return Err(format!("row `{name:.60}` is of type N; an indicator needs L, G or E"));
        }
        if row.condition.replace((switch, is_on)).is_some() {
            return Err(format!("row `{name:.60}` has an indicator already; give each a row of its own"));
        }
        Ok(())
    }

    /// Adds the objective and the plain rows, and returns the indicator rows. The objective's right-hand side is its
    /// negated constant.
    pub fn add_to(self, builder: &mut ModelBuilder, sense: Sense) -> Result<Vec<(Place, Statement)>, String> {
        if let Some(name) =
            self.objective.filter(|name| !self.position(name).is_ok_and(|row| self.all[row].kind == b'N'))
        {
            return Err(format!("OBJNAME names `{name:.60}`, which is no row of type N"));
        }
        builder.set_objective(sense, Quadratic::default(), 0.0);
        let mut indicators = Vec::new();
        for row in self.all {
            if Some(row.name) == self.objective {
                builder.set_objective(sense, row.terms, -row.rhs.unwrap_or(0.0));
            } else if let Some((switch, is_on)) = row.condition {
                let (body, bounds) = (Polynomial::from(&row.terms), row.bounds());
                indicators.push((Place::row(row.name), Statement::Indicator { switch, is_on, body, bounds }));
            } else {
                let bounds = row.bounds();
                builder.add_row(row.name, row.terms, bounds);
            }
        }
        Ok(indicators)
    }
}
