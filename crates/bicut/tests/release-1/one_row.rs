//! One family, called on one row and one point.

use bicut::model::{Interval, ModelBuilder, Point, Quadratic};
use bicut::{Context, Method, Random};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // 2 x₀y₀ + 3 x₁y₁ ≥ 4 on the unit box.
    let (mut builder, mut terms) = (ModelBuilder::default(), Quadratic::default());
    for (i, a) in [2.0, 3.0].into_iter().enumerate() {
        let [x, y] = ["x", "y"].map(|letter| builder.add_variable(format!("{letter}{i}"), Interval::UNIT));
        terms.add_product(a, x, y);
    }
    builder.add_row("demand", terms, Interval::at_least(4.0));
    let model = builder.build()?;

    let method = Method::named("lifted-cover", &bicut::families())?;
    let (_, prepared) = method.prepare(&model, &method.domain(&model)?).remove(0);
    let mut separator = prepared.map_err(|reason| reason.0)?;

    // A point of McCormick's relaxation: x₀, y₀, x₁, y₁, and what it takes for the two products.
    let point = Point::new(vec![0.5, 0.5, 1.0, 1.0], vec![0.5, 1.0]);
    let cuts = separator.separate(&mut Context::new(&point, &mut Random::new(1, "example")));
    let cut = cuts.first().ok_or("the point was not separated")?;
    for (i, term) in cut.terms.iter().enumerate() {
        let pieces = term.pieces.iter().map(|piece| format!("{:.3} √(x{i} y{i}) {:+.3}", piece.root, piece.constant));
        println!("+ min({})", pieces.collect::<Vec<_>>().join(", "));
    }
    println!("≥ {:.3}, which the point misses by {:.3}", cut.rhs, cut.violation(&point));
    Ok(())
}
