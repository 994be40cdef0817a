//! Sequential lifting for bipartite bilinear rows: Theorem 1 of Gu, Dey and Richard, Lifting convex
//! inequalities for bipartite bilinear programs. Its work doubles with each variable of the row.

mod lifting;
mod row;
mod separation;

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Form, Model, Point, SeparableRow};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Separator};
pub use lifting::{Lifting, Refusal};
pub use row::{BipartiteRow, MAX_VARIABLES};
use serde::Deserialize;

/// What Theorem 1 is measured by, at McCormick's optimum: the seeds that it violates, those among them with a variable that
/// could not be lifted, and the largest coefficient, where a seed's own is one.
const SEEDS: &str = "seeds";
const UNLIFTED_SEEDS: &str = "unlifted_seeds";
const STEEPEST: &str = "steepest_lifting";

/// Measuring costs as much as a round, so only a model of up to this many rows is measured.
const MAX_MEASURED_ROWS: usize = 10;
const WORK_OF_AN_EVALUATION: u64 = 60;

/// The family `sequential-lifting`.
#[derive(Clone, Copy, Debug, Default)]
pub struct SequentialLifting;

/// The values of the family's parameters.
#[derive(Clone, Copy, Debug, Deserialize)]
struct Options {
    max_variables: usize,
    lifting_tolerance: f64,
}

impl CutFamily for SequentialLifting {
    fn describe(&self) -> Description {
        Description::new(
            "sequential-lifting",
            "Theorem 1 in Gu, Dey and Richard, Lifting convex inequalities for bipartite bilinear programs",
            "bounded bipartite rows with a product and at most `max_variables` variables",
        )
        .free_factors()
        .measure(SEEDS)
        .measure(UNLIFTED_SEEDS)
        .measure(STEEPEST)
        .parameter(Parameter::new(
            "max_variables",
            6,
            Admits::Integers(2, MAX_VARIABLES as i64),
            "the most variables of a row",
        ))
        .parameter(Parameter::new(
            "lifting_tolerance",
            1e-6,
            Admits::Reals(1e-9, 1e-2),
            "what each lifting may add to its coefficient and take off the right-hand side",
        ))
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        let options: Options = settings.read()?;
        let limit = options.max_variables;
        let sides = SeparableRow::all(model, domain, Form::Paired).into_iter().filter(SeparableRow::has_product);
        let small = sides
            .filter_map(|side| Some((BipartiteRow::new(&side).ok().filter(|row| row.axes().len() <= limit)?, side)));
        let (rows, sides): (Vec<_>, Vec<_>) = small.unzip();
        if rows.is_empty() {
            return Err(NotApplicable(format!(
                "no bounded row with a product is bipartite and has at most {limit} variables"
            )));
        }
        Ok(Box::new(Rows { rows, count: SeparableRow::count_rows(&sides), tolerance: options.lifting_tolerance }))
    }
}

struct Rows {
    rows: Vec<BipartiteRow>,
    count: usize,
    tolerance: f64,
}

impl Separator for Rows {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let in_time = self.rows.iter().take_while(|_| !context.is_out_of_time());
        let of_row = |row: &BipartiteRow| {
            row.evaluations.set(0);
            let cuts = separation::cuts(row, context.point, self.tolerance);
            context.charge(WORK_OF_AN_EVALUATION * row.evaluations.get());
            cuts
        };
        in_time.flat_map(of_row).collect()
    }

    fn measure(&self, point: &Point) -> Vec<(&'static str, f64)> {
        if self.count > MAX_MEASURED_ROWS {
            return Vec::new();
        }
        let liftings: Vec<_> =
            self.rows.iter().flat_map(|row| separation::liftings(row, point, self.tolerance)).collect();
        let steepest = liftings.iter().flatten().map(Cut::scale).fold(f64::NAN, f64::max);
        let unlifted = liftings.iter().filter(|lifting| lifting.is_err()).count();
        vec![(SEEDS, liftings.len() as f64), (UNLIFTED_SEEDS, unlifted as f64), (STEEPEST, steepest)]
    }

    fn row_count(&self) -> Option<usize> {
        Some(self.count)
    }
}
