//! What can be said of a model before any method runs on it. `bicut inspect` shows it, and `where` selects by it.

use std::time::Duration;

use bicut_basics::clock;
use bicut_basics::parameters::Settings;
use bicut_basics::tolerance::Gap;
use bicut_cut_loop::{RootBox, Run, relax};
use bicut_dense::Matrix;
use bicut_heuristics::{Budget, find_solution};
use bicut_model::{Domain, DomainError, Expression, Interval, Model, Sense, VarId, connected_parts};
use bicut_separation::{Method, NotApplicable, without_cuts};
use serde_json::{Value, json};

use crate::Program;

/// Trying every family takes about a kilobyte for each term.
pub const MAX_TRIED_SIZE: u64 = 500_000;
/// Half of this goes to the LPs that derive missing bounds.
const BOUNDING_SECONDS: f64 = 10.0;
/// The test of convexity takes the cube of a block's size.
const MAX_CONVEX_BLOCK: usize = 2000;
/// The search for a solution that closes the gap. It is limited by work, so that a selection is the same on every machine.
const GAP_RESTARTS: usize = 20;
const GAP_WORK: u64 = 300_000_000;
const GAP_SECONDS: f64 = 120.0;

/// The sizes and the structure, the bounds, and the families that apply.
pub fn facts(model: &Model, program: &Program) -> Value {
    let domain = RootBox::of(model, clock::after(BOUNDING_SECONDS)).map(|root| root.domain);
    let mut facts = structure(model);
    facts["bounds_problem"] = bounds_problem(model, &domain).into();
    let families = program.families.iter().map(|family| applicability(model, &domain, family.describe().name, program));
    let size: u64 = ["terms", "objective_products", "variables"].iter().filter_map(|key| facts[key].as_u64()).sum();
    facts["families"] = if size <= MAX_TRIED_SIZE { families.collect() } else { Value::Null };
    facts
}

/// Whether a family applies.
pub(crate) fn applies(model: &Model, family: &str, program: &Program) -> bool {
    let domain = RootBox::of(model, clock::after(BOUNDING_SECONDS)).map(|root| root.domain);
    applicability(model, &domain, family, program)["applies"] == true
}

/// Whether McCormick's bound fails to prove the best solution optimal: a `given` value, or that of a short search.
/// `None` if there is no bound or no solution.
pub fn has_gap(model: &Model, given: Option<f64>) -> Option<bool> {
    let method = without_cuts().configured(&Settings::default().with("time_limit", GAP_SECONDS)).ok()?;
    let root = relax(model, &method, &Run::default());
    let bound = root.bound()?;
    let mut budget = Budget::new(1, GAP_RESTARTS, Duration::from_secs_f64(GAP_SECONDS));
    budget.work = GAP_WORK;
    let found = || find_solution(model, root.point.as_ref(), budget).map(|solution| solution.cost());
    Some(!Gap::DEFAULT.is_closed(bound, given.map(|value| model.sense().sign() * value).or_else(found)?))
}

/// Whether the objective and every side of every row are convex, integrality aside. `None` if a block is too large to tell.
fn is_convex(model: &Model) -> Option<bool> {
    let sides = model.rows().iter().flat_map(|row| row.sides().map(|(sign, _)| (&row.expression, -sign)));
    let mut verdicts =
        sides.chain([(model.cost(), 1.0)]).map(|(expression, sign)| is_convex_form(model, expression, sign));
    verdicts
        .try_fold(Some(true), |all, verdict| if verdict == Some(false) { Err(()) } else { Ok(all.and(verdict)) })
        .unwrap_or(Some(false))
}

fn is_convex_form(model: &Model, expression: &Expression, sign: f64) -> Option<bool> {
    let pairs = Vec::from_iter(expression.products.iter().map(|(id, _)| model.products()[id.index()]));
    for (factors, terms) in connected_parts(&pairs) {
        let is_rising_square =
            |&&term: &&usize| pairs[term].0 == pairs[term].1 && sign * expression.products[term].1 > 0.0;
        if terms.iter().filter(is_rising_square).count() < factors.len() {
            return Some(false);
        }
        if factors.len() > MAX_CONVEX_BLOCK {
            return None;
        }
        // A form that is flat along some axis has a factor only after a small shift.
        let shift = 1e-10 * terms.iter().map(|&term| expression.products[term].1.abs()).fold(0.0, f64::max);
        let mut matrix = Matrix::from_fn(factors.len(), factors.len(), |i, k| if i == k { shift } else { 0.0 });
        for term in terms {
            let [i, k] = <[VarId; 2]>::from(pairs[term]).map(|factor| factors.partition_point(|&other| other < factor));
            matrix[(i, k)] += sign * expression.products[term].1 / 2.0;
            matrix[(k, i)] += sign * expression.products[term].1 / 2.0;
        }
        if !matrix.has_cholesky_factor() {
            return Some(false);
        }
    }
    Some(true)
}

/// The facts that need no LP.
pub(crate) fn structure(model: &Model) -> Value {
    let (variables, rows, products) = (model.variables(), model.rows(), model.products());
    let is_binary = |id: &VarId| variables[id.index()].integer && variables[id.index()].bounds == Interval::UNIT;
    let degrees = model.product_degrees();
    let ids = || (0..variables.len()).map(VarId::new);
    let (binaries, (blocks, is_bipartite)) = (ids().filter(is_binary).count(), product_graph(model));
    let lacks_bound = |id: &VarId| degrees[id.index()] > 0 && !variables[id.index()].bounds.is_bounded();
    json!({
        "sense": if model.sense() == Sense::Minimize { "minimize" } else { "maximize" },
        "objective_products": model.cost().products.len(),
        "variables": variables.len(),
        "binary_variables": binaries,
        "other_integer_variables": variables.iter().filter(|variable| variable.integer).count() - binaries,
        "integer_variables": variables.iter().filter(|variable| variable.integer).count(),
        "factors": degrees.iter().filter(|&&degree| degree > 0).count(),
        "factors_declared_unbounded": ids().filter(lacks_bound).count(),
        "bounds_problem": null,
        "rows": rows.len(),
        "quadratic_rows": rows.iter().filter(|row| !row.expression.products.is_empty()).count(),
        "equalities": rows.iter().filter(|row| row.bounds.lower == row.bounds.upper).count(),
        "terms": rows.iter().map(|row| row.expression.linear.len() + row.expression.products.len()).sum::<usize>(),
        "products": products.len(),
        "squares": products.iter().filter(|(x, y)| x == y).count(),
        "products_with_binary_factor": products.iter().filter(|(x, y)| is_binary(x) || is_binary(y)).count(),
        "product_only_pairs": model.pair_costs().iter().flatten().count(),
        "auxiliary_variables": model.auxiliary_variables().into_iter().filter(|&is_auxiliary| is_auxiliary).count(),
        "blocks": blocks.len(),
        "largest_block": blocks.iter().max().unwrap_or(&0),
        "convex": is_convex(model),
        "structure": match (products.is_empty(), degrees.iter().all(|&degree| degree <= 1), is_bipartite) {
            (true, _, _) => "linear",
            (_, true, _) => "separable",
            (_, _, true) => "bipartite",
            _ => "general quadratic",
        },
    })
}

/// The number of variables in each connected block, and whether every product joins two sides.
fn product_graph(model: &Model) -> (Vec<usize>, bool) {
    let mut partners = vec![Vec::new(); model.variables().len()];
    for (x, y) in model.products() {
        partners[x.index()].push(y.index());
        partners[y.index()].push(x.index());
    }
    let (mut sides, mut blocks, mut is_bipartite) = (vec![None; partners.len()], Vec::new(), true);
    for start in (0..partners.len()).filter(|&start| !partners[start].is_empty()) {
        let (mut pending, mut size) = (vec![(start, sides[start].unwrap_or(true))], 0);
        while let Some((variable, side)) = pending.pop() {
            match sides[variable].replace(side) {
                Some(earlier) => is_bipartite &= earlier == side,
                None => {
                    size += 1;
                    pending.extend(partners[variable].iter().map(|&partner| (partner, !side)));
                }
            }
        }
        blocks.extend((size > 0).then_some(size));
    }
    (blocks, is_bipartite)
}

fn bounds_problem(model: &Model, domain: &Result<Domain, DomainError>) -> Option<String> {
    match domain {
        Ok(domain) => domain.unbounded_factors(model).next().map(|factor| {
            format!("{} lacks a bound, and none could be derived from the rows", model.describe_factor(factor))
        }),
        Err(error) => Some(error.to_string()),
    }
}

fn applicability(model: &Model, domain: &Result<Domain, DomainError>, name: &str, program: &Program) -> Value {
    let found = Method::parse(name, &program.families).map_err(inapplicable).and_then(|method| {
        let domain = domain.as_ref().map_err(inapplicable)?;
        let (_, separator) = method.prepare(model, domain).remove(0);
        separator.map(|separator| (separator.row_count(), separator.members()))
    });
    let reason = found.as_ref().err().map(|reason| &reason.0);
    let mut facts = json!({ "name": name, "applies": found.is_ok(), "rows": found.as_ref().ok().map(|found| found.0), "reason": reason });
    if let Ok((_, members)) = found
        && program
            .families
            .iter()
            .map(|family| family.describe())
            .any(|family| family.name == name && !family.members.is_empty())
    {
        facts["chooses"] = members.into();
    }
    facts
}

fn inapplicable(cause: impl ToString) -> NotApplicable {
    NotApplicable(cause.to_string())
}
