//! What must hold for whatever a reader of models returns.

use bicut_formats::{InputError, parse_lp, write_lp};
use bicut_model::{Domain, Model};

/// An accepted model has a box or a reason, accepts its own solutions, and survives being written and read again.
pub fn check(read: Result<Model, InputError>) {
    // A few lines of QPLIB can declare a million variables, which would only slow the search down.
    let Some(model) = read.ok().filter(|model| model.variables().len() + model.rows().len() < 1000) else { return };
    if let Ok(domain) = Domain::of(&model) {
        assert!(domain.variables.iter().all(|bounds| bounds.lower <= bounds.upper));
    }
    let corner = model.variables().iter().map(|variable| variable.bounds.nearest(1.0));
    if let Ok(solution) = model.solution(corner.collect()) {
        assert_eq!(
            model.solution(solution.point().variables.clone()).as_ref().map(|again| again.point()),
            Ok(solution.point())
        );
    }
    let again = parse_lp(&write_lp(&model)).expect("a written model can be read");
    assert_eq!((again.cost(), again.products(), again.sense()), (model.cost(), model.products(), model.sense()));
    assert!(
        again
            .variables()
            .iter()
            .map(|own| (own.bounds, own.integer))
            .eq(model.variables().iter().map(|own| (own.bounds, own.integer)))
    );
}
