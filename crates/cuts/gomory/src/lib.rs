//! Gomory's mixed-integer cuts, and mixed-integer rounding of single rows (Marchand and Wolsey, Aggregation
//! and mixed integer rounding to solve MIPs). Both round a combination of rows, in interval arithmetic.

mod quantities;
mod reason;
mod rounding;

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Model, Row, RowId};
use bicut_separation::{
    Context, Cut, CutFamily, Description, Fact, LpRow, NotApplicable, Quantity, Separator, Tableau,
};
use quantities::Quantities;
use rounding::{MIN_FRACTION, Rounded, round};
use serde::Deserialize;

/// The most rows of the tableau that a round looks at, and the most cuts of each kind that it keeps.
const MAX_TRIED: usize = 500;
const MAX_CUTS: usize = 100;
/// The most coefficients of a row by which it is divided.
const MAX_DIVISORS: usize = 8;
const WORK_OF_A_TERM: u64 = 400;

/// The family `gomory`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gomory;

#[derive(Clone, Copy, Deserialize)]
struct Options {
    gomory_cuts: Source,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Source {
    All,
    Tableau,
    Rows,
}

impl CutFamily for Gomory {
    fn describe(&self) -> Description {
        Description::new(
            "gomory",
            "Gomory, An algorithm for the mixed integer problem; Marchand and Wolsey, Aggregation and mixed integer rounding to solve MIPs",
            "models with an integer variable",
        )
        .parameter(Parameter::new(
            "gomory_cuts",
            "all",
            Admits::Words(&["all", "tableau", "rows"]),
            "round the rows of the simplex tableau, those of the model, or both",
        ))
        .free_factors()
        .uses_tableau()
        .loop_default("max_rounds", 50)
        .loop_default("patience", 10)
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        if !model.variables().iter().any(|variable| variable.integer) {
            return Err(NotApplicable("the model has no integer variable".to_owned()));
        }
        let (quantities, options): (_, Options) = (Quantities::new(model, domain), settings.read()?);
        let as_lp_row = |(index, row): (usize, &Row)| {
            let linear = row.expression.linear.iter().map(|&(id, a)| (Quantity::Variable(id), a));
            let products = row.expression.products.iter().map(|&(id, a)| (model.products()[id.index()], a));
            let terms = linear.chain(products.map(|((x, y), a)| (Quantity::Product(x, y), a)));
            let mut own = LpRow::new(terms.collect(), row.bounds);
            own.fact = Some(Fact::row(RowId::new(index), 1.0));
            own
        };
        let rows = model.rows().iter().enumerate().filter(|_| options.gomory_cuts != Source::Tableau).map(as_lp_row);
        let rows = rows.filter(|row| row.terms.iter().any(|term| quantities.is_integer(term.0))).collect();
        Ok(Box::new(Rounding { quantities, rows, uses_tableau: options.gomory_cuts != Source::Rows }))
    }
}

struct Rounding {
    quantities: Quantities,
    rows: Vec<LpRow>,
    uses_tableau: bool,
}

impl Rounding {
    /// The best cut from a row divided by a coefficient of an integer that lies inside its bounds, or by a part of that.
    fn round_row(&self, row: &LpRow, context: &Context<'_>) -> Option<Rounded> {
        let is_inside =
            |quantity| self.quantities.is_integer(quantity) && self.quantities.is_inside(quantity, context.point);
        let mut divisors: Vec<f64> =
            row.terms.iter().filter(|term| is_inside(term.0)).map(|term| term.1.abs()).collect();
        divisors.sort_by(|a, b| b.total_cmp(a));
        divisors.dedup();
        let multipliers = divisors
            .into_iter()
            .take(MAX_DIVISORS)
            .flat_map(|divisor| [1.0, -1.0, 2.0, -2.0, 4.0, -4.0].map(|parts| parts / divisor));
        let cuts = multipliers.filter_map(|multiplier| round(&[(multiplier, row)], &self.quantities, context));
        cuts.max_by(|a, b| a.efficacy.total_cmp(&b.efficacy))
    }
}

fn most_efficacious(mut cuts: Vec<Rounded>) -> Vec<Cut> {
    cuts.sort_by(|a, b| b.efficacy.total_cmp(&a.efficacy));
    cuts.into_iter().take(MAX_CUTS).map(|rounded| rounded.cut).collect()
}

impl Separator for Rounding {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let rows = self.rows.iter().take_while(|_| !context.is_out_of_time());
        most_efficacious(rows.filter_map(|row| self.round_row(row, context)).collect())
    }

    fn separate_from_tableau(&mut self, context: &mut Context<'_>, tableau: &dyn Tableau) -> Vec<Cut> {
        let of_rows = self.separate(context);
        let fraction = |quantity| {
            let value = self.quantities.value(quantity, context.point);
            (value - value.round()).abs()
        };
        let mut basic: Vec<Quantity> =
            self.quantities.integers().filter(|&id| self.uses_tableau && fraction(id) > MIN_FRACTION).collect();
        basic.sort_by(|&a, &b| fraction(b).total_cmp(&fraction(a)));
        let cuts = basic.into_iter().take(MAX_TRIED).take_while(|_| !context.is_out_of_time()).filter_map(|quantity| {
            let combination = tableau.combination(quantity)?;
            context.charge(WORK_OF_A_TERM * combination.iter().map(|(_, row)| row.terms.len() as u64).sum::<u64>());
            round(
                &Vec::from_iter(combination.iter().map(|(multiplier, row)| (*multiplier, row))),
                &self.quantities,
                context,
            )
        });
        [of_rows, most_efficacious(cuts.collect())].concat()
    }
}
