//! A model with its cuts as rows, for any other solver.

use std::collections::HashMap;

use bicut_model::{Axis, Domain, Interval, MAX_MAGNITUDE, Model, ModelBuilder, ModelError, Quadratic, Support, VarId};
use bicut_separation::{Cut, FoundCut, LinearCut, Method, Piece, Quantity, SquareRoot, SquareRootKey, coefficients};

use crate::bounds::take_bounds;
use crate::error::SetupError;

/// Refuses a method whose relaxation an LP file cannot hold.
pub fn check_exportable(method: &Method) -> Result<(), SetupError> {
    match method.families().iter().map(|family| family.describe()).find(|family| family.conic_only) {
        Some(family) => Err(SetupError::NotExportable(family.name)),
        None => Ok(()),
    }
}

/// On a box that has shrunk to almost nothing, a cut's numbers in the model's own coordinates pass what a file may hold.
fn is_writable(cut: &Cut) -> bool {
    let magnification = |axis: &Axis| (1.0 + axis.origin.abs()) / axis.span;
    let of_term =
        |Support { x, y, .. }: &Support| magnification(x) * y.map_or(1.0, |(y, _)| magnification(&y).max(1.0));
    4.0 * cut.terms.iter().map(|term| of_term(&term.support)).sum::<f64>() < MAX_MAGNITUDE
}

/// A start for new names, which no name of a model has.
pub fn unused_prefix(model: &Model, start: &str) -> String {
    let names =
        || model.variables().iter().map(|variable| &variable.name).chain(model.rows().iter().map(|row| &row.name));
    let mut prefix = start.to_owned();
    while names().any(|name| name.starts_with(&prefix)) {
        prefix.push('_');
    }
    prefix
}

/// A model with its cuts.
pub struct Extended {
    /// The cuts' rows and variables follow its own.
    pub model: Model,
    /// How many cuts have numbers too large for a file.
    pub left_out: usize,
}

/// The model with the bounds that some cuts are, followed by the other ones and their auxiliary variables. A minimum of pieces is a variable
/// below each piece. A square root is a variable v in the second-order cone v² + d² ≤ s², where s and d are
/// half the sum and half the difference of its factors: the form that SCIP and Gurobi know to be convex.
pub fn with_cuts(model: &Model, cuts: &[FoundCut]) -> Result<Extended, ModelError> {
    let prefix = unused_prefix(model, "cut");
    let mut export = Export { builder: ModelBuilder::from(model), prefix, square_roots: HashMap::new() };
    // A model without a box has no cuts.
    let Ok(first) = Domain::any(model) else { return Ok(Extended { model: export.builder.build()?, left_out: 0 }) };
    let mut domain = first.clone();
    let (_, rows) = take_bounds(model, &mut domain, cuts);
    export.narrow(&first, &domain);
    let mut left_out = 0;
    for (index, cut) in rows.into_iter().map(|found| &found.cut).enumerate() {
        if let Some(linear) = LinearCut::of(cut, &domain) {
            export.linear_row(&index.to_string(), &linear);
            continue;
        }
        if !is_writable(cut) {
            left_out += 1;
            continue;
        }
        let (mut sum, unit) = (Sum::default(), cut.scale());
        for (position, term) in cut.terms.iter().enumerate() {
            if let [piece] = term.pieces[..] {
                export.add_piece(&mut sum, &term.support, piece, unit);
                continue;
            }
            let reach = term
                .pieces
                .iter()
                .map(|piece| piece.constant.abs() + coefficients(piece).map(f64::abs).iter().sum::<f64>());
            let reach = reach.fold(0.0, f64::max) / unit * extent(&term.support);
            let least = export.variable(&format!("{index}_min{position}"), Interval::new(-reach, reach));
            sum.terms.add_linear(1.0, least);
            for (number, &piece) in term.pieces.iter().enumerate() {
                let mut above = Sum::default();
                above.terms.add_linear(-1.0, least);
                export.add_piece(&mut above, &term.support, piece, unit);
                export.row(&format!("{index}_min{position}_{number}"), above, Interval::at_least(0.0));
            }
        }
        export.row(&index.to_string(), sum, Interval::at_least(cut.rhs / unit));
    }
    Ok(Extended { model: export.builder.build()?, left_out })
}

/// How large the coordinates of a support can be.
fn extent(support: &Support) -> f64 {
    if support.is_unbounded() { f64::INFINITY } else { 1.0 }
}

#[derive(Default)]
struct Sum {
    terms: Quadratic,
    constant: f64,
}

impl Sum {
    fn add_axis(&mut self, axis: Option<&Axis>, coefficient: f64) {
        self.constant += axis.map_or(coefficient, |axis| -coefficient * axis.origin / axis.span);
        axis.inspect(|axis| _ = self.terms.add_linear(coefficient / axis.span, axis.variable));
    }
}

struct Export {
    builder: ModelBuilder,
    /// Starts every new name, and no name of the model.
    prefix: String,
    square_roots: HashMap<SquareRootKey, VarId>,
}

impl Export {
    fn variable(&mut self, name: &str, bounds: Interval) -> VarId {
        self.builder.add_variable(format!("{}{name}", self.prefix), bounds)
    }

    fn row(&mut self, name: &str, sum: Sum, bounds: Interval) {
        let shifted = Interval::new(bounds.lower - sum.constant, bounds.upper - sum.constant);
        self.builder.add_row(format!("{}{name}", self.prefix), sum.terms, shifted);
    }

    /// Declares the ends at which two boxes differ.
    fn narrow(&mut self, first: &Domain, last: &Domain) {
        for (index, (first, last)) in first.variables.iter().zip(&last.variables).enumerate() {
            let bounds = &mut self.builder.variable_mut(VarId::new(index)).bounds;
            if last.lower > first.lower {
                bounds.lower = last.lower;
            }
            if last.upper < first.upper {
                bounds.upper = last.upper;
            }
        }
    }

    fn linear_row(&mut self, name: &str, cut: &LinearCut) {
        let mut sum = Sum::default();
        for &(quantity, a) in &cut.terms {
            match quantity {
                Quantity::Variable(x) => sum.terms.add_linear(a, x),
                Quantity::Product(x, y) => sum.terms.add_product(a, x, y),
            };
        }
        self.row(name, sum, Interval::at_least(cut.rhs));
    }

    fn add_piece(&mut self, sum: &mut Sum, support: &Support, piece: Piece, unit: f64) {
        let (x, y) = (&support.x, support.y.as_ref().map(|(axis, _)| axis));
        sum.constant += piece.constant / unit;
        sum.add_axis(Some(x), piece.x / unit);
        sum.add_axis(y, piece.y / unit);
        if let Some(y) = y {
            let weight = piece.xy / unit / (x.span * y.span);
            sum.terms
                .add_product(weight, x.variable, y.variable)
                .add_linear(-weight * y.origin, x.variable)
                .add_linear(-weight * x.origin, y.variable);
            sum.constant += weight * x.origin * y.origin;
        } else {
            sum.add_axis(Some(x), piece.xy / unit);
        }
        if let Some(square_root) = SquareRoot::of(support, &piece) {
            sum.terms.add_linear(piece.root / unit, self.square_root(&square_root));
        }
    }

    fn square_root(&mut self, square_root: &SquareRoot) -> VarId {
        let support = &square_root.support;
        if let Some(&root) = self.square_roots.get(&square_root.key()) {
            return root;
        }
        let name = format!("_root{}", self.square_roots.len());
        let (positive, centred) =
            (Interval::UNIT.scaled(extent(support)), Interval::new(-0.5, 0.5).scaled(extent(support)));
        let root = self.variable(&name, positive);
        let mut cone = Sum::default();
        cone.terms.add_product(1.0, root, root);
        for (part, sign, bounds) in [("sum", 1.0, positive), ("difference", -1.0, centred)] {
            let (half, mut definition) = (self.variable(&format!("{name}_{part}"), bounds), Sum::default());
            definition.terms.add_linear(-2.0, half);
            self.add_piece(&mut definition, support, square_root.linear(1.0, sign), 1.0);
            self.row(&format!("{name}_{part}_is"), definition, Interval::point(0.0));
            cone.terms.add_product(-sign, half, half);
        }
        self.row(&format!("{name}_cone"), cone, Interval::at_most(0.0));
        self.square_roots.insert(square_root.key(), root);
        root
    }
}
