//! The reformulation-linearization technique: Sherali and Adams, A reformulation-linearization technique
//! for solving discrete and continuous nonconvex problems.
//!
//! A linear row stays valid when it is multiplied by u or by 1 − u, where u is a factor's unit coordinate.

mod product;

use bicut_basics::parameters::Settings;
use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_model::{Axis, Domain, Form, Model, Point, SeparableRow, VarId};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, ProductBudget, Separator, UnitBox};
use product::BoundFactor;
use serde::Deserialize;

/// The most cuts of a round, and the most candidates that it writes out.
const MAX_CUTS: usize = 1000;
const MAX_TRIED: usize = 20 * MAX_CUTS;

/// A smaller violation is rounding error.
const MIN_VIOLATION: f64 = 1e-14;

/// The family `rlt`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rlt;

#[derive(Clone, Copy, Deserialize)]
struct Options {
    new_products: usize,
}

impl CutFamily for Rlt {
    fn describe(&self) -> Description {
        Description::new(
            "rlt",
            "Sherali and Adams, A reformulation-linearization technique for solving discrete and continuous nonconvex problems",
            "linear rows that hold a bounded factor of a product",
        )
        .parameter(ProductBudget::parameter())
        .free_factors()
        .until_closed()
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        let (unit_box, degrees) = (UnitBox::new(model, domain), model.product_degrees());
        let factor = |id: VarId| unit_box.axis(id).filter(|_| degrees[id.index()] > 0);
        let mut rows = SeparableRow::all(model, domain, Form::Pure);
        rows.retain(|row| {
            !row.has_product() && row.blocks.iter().any(|block| factor(block.support.x.variable).is_some())
        });
        if rows.is_empty() {
            return Err(NotApplicable("no linear row holds a bounded factor".to_owned()));
        }
        let mut columns = vec![Vec::new(); degrees.len()];
        for (position, row) in rows.iter().enumerate() {
            row.blocks.iter().for_each(|block| columns[block.support.x.variable.index()].push((position, block.xy)));
        }
        let factors = (0..degrees.len()).map(VarId::new).filter_map(factor).collect();
        Ok(Box::new(Rows { options: settings.read()?, unit_box, factors, rows, columns }))
    }
}

struct Rows {
    options: Options,
    unit_box: UnitBox,
    factors: Vec<Axis>,
    rows: Vec<SeparableRow>,
    /// By variable: its rows, with its coefficients.
    columns: Vec<Vec<(usize, f64)>>,
}

struct Candidate {
    row: usize,
    factor: BoundFactor,
    efficacy: f64,
}

impl Rows {
    /// The product of a row and u is u times the row's slack, plus the row's sum of the residuals of u's products.
    /// So only rows with such a residual need a look.
    fn violated(&self, point: &Point, context: &Context<'_>) -> Vec<Candidate> {
        let (coordinates, residuals) = (self.unit_box.coordinates(point), self.unit_box.residuals(point));
        let slack = |row: &SeparableRow| {
            row.blocks.iter().map(|block| block.xy * block.support.coordinates(point)[0]).sum::<f64>() - row.rhs
        };
        let norm = |row: &SeparableRow| row.blocks.iter().fold(row.rhs, |norm, block| norm.hypot(block.xy));
        let measures: Vec<(f64, f64)> = self.rows.iter().map(|row| (slack(row).max(0.0), norm(row))).collect();
        let (mut candidates, mut sums, mut touched) = (Vec::new(), vec![0.0; self.rows.len()], Vec::new());
        for &axis in self.factors.iter().take_while(|_| !context.is_out_of_time()) {
            for &(other, residual) in &residuals[axis.variable.index()] {
                for &(row, a) in &self.columns[other.index()] {
                    touched.extend((sums[row] == 0.0).then_some(row));
                    sums[row] += a * residual;
                }
            }
            let u = coordinates[axis.variable.index()];
            for row in touched.drain(..) {
                let (sum, (slack, norm)) = (std::mem::take(&mut sums[row]), measures[row]);
                let is_upper = sum > 0.0;
                let violation = sum.abs() - slack * if is_upper { 1.0 - u } else { u };
                if violation > CUT_VIOLATION * sum.abs() {
                    candidates.push(Candidate {
                        row,
                        factor: BoundFactor { axis, is_upper },
                        efficacy: violation / norm,
                    });
                }
            }
        }
        candidates.sort_by(|a, b| b.efficacy.total_cmp(&a.efficacy));
        candidates
    }
}

/// Against the cut's terms at the point, which are tiny where the box is far wider than the values that matter.
fn is_violated(cut: &Cut, point: &Point) -> bool {
    let size =
        cut.terms.iter().map(|term| term.value(term.support.coordinates(point)).abs()).fold(cut.rhs.abs(), f64::max);
    cut.violation(point) > (CUT_VIOLATION * size).max(MIN_VIOLATION)
}

impl Separator for Rows {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let (point, mut budget) = (context.point, ProductBudget::new(context, self.options.new_products));
        let candidates =
            self.violated(point, context).into_iter().take(MAX_TRIED).take_while(|_| !context.is_out_of_time());
        let cuts = candidates.filter_map(|Candidate { row, factor, .. }| {
            let cut = factor.times(&self.rows[row], &self.unit_box, point, &mut budget);
            is_violated(&cut, point).then(|| cut.because(context, || factor.reason(&self.rows[row])))
        });
        cuts.take(MAX_CUTS).collect()
    }

    fn row_count(&self) -> Option<usize> {
        Some(SeparableRow::count_rows(&self.rows))
    }
}
