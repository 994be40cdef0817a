//! Cuts for polynomial covering rows: Theorem 3.3 of Tawarmalani, Richard and Chung, Strong valid
//! inequalities for orthogonal disjunctions and polynomial covering sets, as tangent planes.

mod inequality;
mod set;

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Model, Monomials, RowId};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Separator};
use inequality::{Kind, Planes};
use serde::Deserialize;
use set::CoveringSet;

/// The family `polynomial-cover`.
#[derive(Clone, Copy, Debug, Default)]
pub struct PolynomialCover;

/// The values of the family's parameters.
#[derive(Clone, Copy, Debug, Deserialize)]
struct Options {
    polynomial_cuts: Selection,
    upper_bounds: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Selection {
    All,
    Plain,
    Homogeneous,
    Monomial,
}

impl CutFamily for PolynomialCover {
    fn describe(&self) -> Description {
        Description::new(
            "polynomial-cover",
            "Theorem 3.3 in Tawarmalani, Richard and Chung, Strong valid inequalities for orthogonal disjunctions and polynomial covering sets",
            "covering rows of monomials in non-negative variables; upper bounds may be absent",
        )
        .parameter(Parameter::new(
            "polynomial_cuts",
            "all",
            Admits::Words(&["all", "plain", "homogeneous", "monomial"]),
            "(28), (29), or (30) with each monomial as a block; all is the last two, which imply the first",
        ))
        .parameter(Parameter::new("upper_bounds", true, Admits::Flag, "tighten (30) by the upper bounds, as in (24)"))
.unbounded_factors()
        .until_closed()
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        let options: Options = settings.read()?;
        let kinds: &[Kind] = match options.polynomial_cuts {
            Selection::Plain => &[Kind::Plain],
            Selection::Homogeneous => &[Kind::Homogeneous],
            Selection::Monomial => &[Kind::Monomial],
            Selection::All => &[Kind::Homogeneous, Kind::Monomial],
        };
        let (monomials, mut rows) = (Monomials::new(model), Vec::new());
        for (index, row) in model.rows().iter().enumerate() {
            let sets =
                row.sides().filter_map(|side| CoveringSet::new(model, domain, &monomials, RowId::new(index), side));
            let planes: Vec<Planes> = sets
                .flat_map(|set| {
                    kinds.iter().map(move |&kind| Planes::new(&set, kind, options.upper_bounds.then_some(domain)))
                })
                .collect();
            rows.extend((!planes.is_empty()).then_some(planes));
        }
        if rows.is_empty() {
            return Err(NotApplicable("no covering row has a monomial of non-negative variables".to_owned()));
        }
        Ok(Box::new(Rows(rows)))
    }
}

struct Rows(Vec<Vec<Planes>>);

impl Separator for Rows {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let in_time = self.0.iter_mut().flatten().take_while(|_| !context.is_out_of_time());
        in_time.filter_map(|planes| planes.separate(context)).collect()
    }

    fn row_count(&self) -> Option<usize> {
        Some(self.0.len())
    }
}
