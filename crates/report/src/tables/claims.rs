//! A study's claims, judged from the records.

use bicut_records::{Claim, Relation};

use crate::aggregate::{Number, number};
use crate::grid::{Grid, bound_text, significant};
use crate::results::Results;

/// A row for each claim: the statement, the paper's side, ours, and the verdict.
pub fn grid(results: &Results) -> Grid {
    let rows = results.manifest.config.claims.iter().map(|claim| {
        let ours = number(results, &claim.quantity, claim.statistic, &claim.quantity.filter);
        let versus = claim.versus.as_ref().map(|filter| number(results, &claim.quantity, claim.statistic, filter));
        let text = if claim.quantity.measure == "bound" { bound_text } else { significant };
        let show = |number| show(number, text);
        let other = versus.unwrap_or(claim.paper.map(|value| (value, None)));
        let tolerance = if claim.tolerance > 0.0 {
            format!(" (tolerance {})", significant(claim.tolerance))
        } else {
            String::new()
        };
        let (word, order) = match claim.relation {
            Relation::Above => ("above", "first above second"),
            Relation::Below => ("below", "first below second"),
            _ => ("about", "both equal"),
        };
        let paper = claim.paper.map_or(order.to_owned(), |value| format!("{word} {}", text(value))) + &tolerance;
        let paper = if claim.is_own { format!("none; we expect {paper}") } else { paper };
        let shown = versus.map_or_else(|| show(ours), |versus| format!("{} against {}", show(ours), show(versus)));
        vec![claim.text.clone(), claim.source.clone(), paper, shown, verdict(claim, ours, other).to_owned()]
    });
    Grid::new(&["claim", "source", "the paper's", "ours", "verdict"], 5, rows.collect())
}

fn show(number: Option<Number>, text: fn(f64) -> String) -> String {
    match number {
        Some((value, Some(margin))) => format!("{} ± {}", text(value), significant(margin)),
        Some((value, None)) => text(value),
        None => "none".to_owned(),
    }
}

fn verdict(claim: &Claim, ours: Option<Number>, other: Option<Number>) -> &'static str {
    let (Some(ours), Some(other)) = (ours, other) else { return "no data" };
    let lead = match claim.relation {
        Relation::Above => ours.0 - other.0 - claim.tolerance,
        Relation::Below => other.0 - ours.0 - claim.tolerance,
        _ => return if (ours.0 - other.0).abs() <= claim.tolerance { "agrees" } else { "differs" },
    };
    let noise = ours.1.unwrap_or(0.0).hypot(other.1.unwrap_or(0.0));
    match lead {
        _ if lead.abs() < noise => "within noise",
        _ if lead > 0.0 => "agrees",
        _ => "differs",
    }
}
