//! A family that sees the model as a script does, so that its cuts go through every reduction of presolving.

use bicut::model::{Axis, Domain, Model, ProductId, Support, VarId};
use bicut::{Admits, Context, Cut, CutFamily, Description, Parameter, Piece, Prepared, Separator, Settings, Term};

/// Covers the rounding of the data and of the unit coordinates.
const MARGIN: f64 = 1e-9;

pub struct AsWritten;

impl CutFamily for AsWritten {
    fn describe(&self) -> Description {
        let unused = Parameter::new("line", "", Admits::Text, "");
        Description::new("as-written", "", "").parameter(unused).runs_script("line").free_factors()
    }

    fn prepare(&self, model: &Model, domain: &Domain, _: &Settings) -> Prepared {
        Ok(Box::new(All(rows(model).chain(of_the_box(model, domain)).collect())))
    }
}

/// Each side of each row. They are tight at many optima, so any slip in their mapping removes one.
fn rows(model: &Model) -> impl Iterator<Item = Cut> {
    model.rows().iter().flat_map(move |row| {
        row.sides().map(move |(sign, rhs)| {
            let linear = row
                .expression
                .linear
                .iter()
                .map(|&(id, a)| Term::new(Support::single(Axis::plain(id)), [Piece::ZERO.x(sign * a)]));
            let products = row
                .expression
                .products
                .iter()
                .map(|&(id, a)| Term::new(Support::plain_pair(model, id), [Piece::ZERO.xy(sign * a)]));
            Cut::new(linear.chain(products).collect(), rhs - MARGIN * (1.0 + rhs.abs()))
        })
    })
}

/// xy ≤ min{x, y} and xy ≤ √(xy) on the unit box, for the model's products and for some that it lacks.
fn of_the_box(model: &Model, domain: &Domain) -> Vec<Cut> {
    let neighbours = (1..model.variables().len()).map(|index| (VarId::new(index - 1), VarId::new(index)));
    let new = neighbours.filter(|&(x, y)| model.product_of(x, y) == ProductId::NEW);
    let is_wide = |id: VarId| (1e-3..1e6).contains(&domain.variables[id.index()].width());
    let mut cuts = Vec::new();
    for (x, y) in model.products().iter().copied().chain(new).filter(|&(x, y)| is_wide(x) && is_wide(y)) {
        let support =
            Support::product(Axis::new(model, domain, x), Axis::new(model, domain, y), model.product_of(x, y));
        let less_product = Piece::ZERO.xy(-1.0);
        for pieces in [vec![less_product.x(1.0), less_product.y(1.0)], vec![less_product.root(1.0)]] {
            cuts.push(Cut::new(vec![Term::new(support, pieces)], -MARGIN));
        }
    }
    cuts
}

struct All(Vec<Cut>);

impl Separator for All {
    fn separate(&mut self, _: &mut Context<'_>) -> Vec<Cut> {
        self.0.clone()
    }
}
