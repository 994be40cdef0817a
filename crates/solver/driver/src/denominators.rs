//! What a result must say of the denominators that the bounds do not keep from zero.

use bicut_basics::status::Status;
use bicut_cut_loop::Relaxation;
use bicut_model::rewriting::OpenDenominator;
use bicut_model::{FeasiblePoint, Model};
use bicut_plugins::{SolveResult, add_message};

/// A quotient that is this large at the least denominator would grow with a smaller one. So would an objective that is
/// within this factor of it.
const POLE: f64 = 1e3;

fn assumptions(model: &Model) -> impl Iterator<Item = &OpenDenominator> {
    model.rewriting().open_denominators.iter().filter(|open| open.margin > 0.0)
}

/// What is assumed, or else that nothing is although a sign is open.
pub fn note_on_denominators(model: &Model) -> Option<String> {
    let named = |first: &OpenDenominator, count: usize| match count {
        1 => format!("the denominator in {}", first.place),
        _ => format!("the denominator in {}, like {} more,", first.place, count - 1),
    };
    let all = &model.rewriting().open_denominators;
    Some(match assumptions(model).next() {
        Some(first) => format!(
            "{} may be zero, and is assumed to stay {:e} away from it; bound it away from zero for a certified result",
            named(first, assumptions(model).count()),
            first.margin
        ),
        None => format!("{} may have either sign, and is assumed only not to be zero", named(all.first()?, all.len())),
    })
}

/// A bound under an assumption is no proof for the model as written.
pub fn qualify_relaxation(model: &Model, relaxation: &mut Relaxation) {
    let messages = relaxation.message.take().into_iter().chain(note_on_denominators(model));
    relaxation.message = messages.reduce(|first, second| format!("{first}; {second}"));
    if assumptions(model).next().is_some() {
        (relaxation.certified, relaxation.proof) = (false, None);
        relaxation.rounds.iter_mut().for_each(|round| round.bound.certified = false);
    }
}

/// Likewise. An optimum that only the assumption has made is none.
pub fn qualify_result(model: &Model, result: &mut SolveResult) {
    add_message(result, note_on_denominators(model));
    if assumptions(model).next().is_some() {
        let all = result.trace.iter_mut().chain(&mut result.root).chain([&mut result.end]);
        all.for_each(|progress| progress.certified = false);
    }
    let Some(solution) = &result.solution else { return };
    let is_binding = |open: &&OpenDenominator| size(solution, open.denominator) <= 2.0 * open.margin;
    let is_pole =
        |open: &&OpenDenominator| (POLE..POLE * solution.cost().abs()).contains(&size(solution, open.quotient));
    let binding = || assumptions(model).filter(is_binding);
    let message = match binding().find(is_pole).filter(|_| result.status == Status::Optimal) {
        Some(open) => {
            result.status = Status::SolverFailure;
            result.end.dual = None;
            result.trace.iter_mut().chain(&mut result.root).for_each(|progress| progress.dual = None);
            Some(format!("the objective seems to improve without end as the denominator in {} nears zero", open.place))
        }
        None => binding().next().map(|open| format!("the solution lies at that limit in {}", open.place)),
    };
    add_message(result, message);
}

fn size(solution: &FeasiblePoint, id: bicut_model::VarId) -> f64 {
    solution.point().variables[id.index()].abs()
}
