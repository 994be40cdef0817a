//! A study's claims, judged from the records.

use bicut_records::{Claim, ComparedRow, Relation};

use crate::aggregate::{common_numbers, number_of};
use crate::grid::{Grid, bound_text, significant};
use crate::results::Results;
use crate::standard;
use crate::statistics::Estimate;

pub const NOTE: &str = "The tolerance is ours. A verdict is within noise if the 95% intervals allow both answers.";

/// A claim in words.
struct Judged {
    /// What the paper says, or what we expect.
    said: String,
    tolerance: String,
    ours: String,
    verdict: &'static str,
}

impl Judged {
    /// A claim on a standard table stands or falls with that table's test.
    fn of_comparison(tables: &[standard::Table<'_>], claim: &Claim, compared: &ComparedRow) -> Self {
        let table = tables.iter().find(|table| table.config.name == compared.table);
        let evidence =
            table.and_then(|table| table.row(&compared.subset, &compared.method)?.evidence(&claim.quantity.measure));
        let is_above = claim.relation == Relation::Above;
        let reference = table.map_or("the reference", |table| &table.config.relative_to);
        let stated = format!(
            "{} of {} {} {reference}",
            claim.quantity.measure,
            compared.method,
            if is_above { "above" } else { "below" }
        );
        Self {
            said: claim.says.clone().unwrap_or(stated),
            tolerance: "-".to_owned(),
            verdict: match &evidence {
                None => "no data",
                Some((_, test)) if !test.exceeds_noise() => "within noise",
                Some((_, test)) if test.is_higher == is_above => "agrees",
                Some(_) => "differs",
            },
            ours: evidence.map_or("none".to_owned(), |(text, _)| text),
        }
    }

    fn new(results: &Results, tables: &[standard::Table<'_>], claim: &Claim) -> Self {
        if let Some(compared) = &claim.compared {
            return Self::of_comparison(tables, claim, compared);
        }
        let filters = [&claim.quantity.filter].into_iter().chain(&claim.versus);
        let samples = Vec::from_iter(filters.map(|filter| Vec::from_iter(results.select(filter))));
        let common = common_numbers(
            results,
            &claim.quantity,
            claim.statistic,
            &Vec::from_iter(samples.iter().map(Vec::as_slice)),
        );
        let number = |side: usize| {
            let own = || number_of(results, &claim.quantity, claim.statistic, samples[side].iter().copied());
            common[side].map_or_else(own, Estimate::some)
        };
        let (ours, versus) = (number(0), claim.versus.as_ref().map(|_| number(1)));
        let on_common =
            common[0].map_or_else(String::new, |common| format!(" on the {} common instances", common.count));
        let other = versus.unwrap_or(claim.paper.map(|mean| Estimate { count: 1, mean, margin: None }));

        let text = if claim.quantity.measure == "bound" { bound_text } else { significant };
        let show = |number: Option<Estimate>| match number {
            Some(Estimate { mean, margin: Some(margin), .. }) => format!("{} ± {}", text(mean), significant(margin)),
            Some(Estimate { mean, .. }) => text(mean),
            None => "none".to_owned(),
        };
        let (word, order) = match claim.relation {
            Relation::Above => ("above", "first above second"),
            Relation::Below => ("below", "first below second"),
            _ => ("about", "both equal"),
        };
        let stated = claim.paper.map_or(order.to_owned(), |value| format!("{word} {}", text(value)));
        Self {
            said: claim.says.clone().unwrap_or(stated),
            tolerance: significant(claim.tolerance),
            ours: versus
                .map_or_else(|| show(ours), |versus| format!("{} against {}{on_common}", show(ours), show(versus))),
            verdict: verdict(claim, ours, other),
        }
    }
}

/// The paper, and the place in it.
fn source(claim: &Claim) -> String {
    Vec::from_iter(
        [claim.reference.as_deref().unwrap_or_default(), &claim.source].into_iter().filter(|part| !part.is_empty()),
    )
    .join(": ")
}

/// The papers' claims, or the study's own expectations.
pub fn grid(results: &Results, tables: &[standard::Table<'_>], are_own: bool) -> Grid {
    let rows = results.manifest.config.claims.iter().filter(|claim| claim.is_own == are_own).map(|claim| {
        let Judged { said, tolerance, ours, verdict } = Judged::new(results, tables, claim);
        let start = [claim.text.clone()].into_iter().chain((!are_own).then(|| source(claim)));
        start.chain([said, ours, tolerance, verdict.to_owned()]).collect()
    });
    let header: &[&str] = match are_own {
        true => &["expectation", "expected", "measured", "tolerance", "verdict"],
        false => &["claim", "source", "the paper's", "ours", "tolerance", "verdict"],
    };
    Grid::new(header, header.len(), rows.collect())
}

pub fn lines(results: &Results, tables: &[standard::Table<'_>]) -> impl Iterator<Item = String> {
    results.manifest.config.claims.iter().map(|claim| {
        let Judged { said, ours, verdict, .. } = Judged::new(results, tables, claim);
        format!(
            "{verdict}: {} [{}: {said}; ours: {ours}]",
            claim.text,
            if claim.is_own { "expected" } else { claim.reference.as_deref().unwrap_or("the paper's") }
        )
    })
}

fn verdict(claim: &Claim, ours: Option<Estimate>, other: Option<Estimate>) -> &'static str {
    let (Some(ours), Some(other)) = (ours, other) else { return "no data" };
    let difference = ours.mean - other.mean;
    let lead = match claim.relation {
        Relation::Above => difference - claim.tolerance,
        Relation::Below => -difference - claim.tolerance,
        _ => claim.tolerance - difference.abs(),
    };
    let noise = ours.margin.unwrap_or(0.0).hypot(other.margin.unwrap_or(0.0));
    match lead {
        _ if lead.abs() < noise => "within noise",
        _ if lead > 0.0 || (lead == 0.0 && claim.relation == Relation::About) => "agrees",
        _ => "differs",
    }
}
