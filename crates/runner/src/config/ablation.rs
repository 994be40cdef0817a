//! A method without each of its families in turn.

use bicut_basics::parameters::Settings;
use bicut_separation::{Method, WITHOUT};

use crate::Program;

/// For each family, and each member of a preset: its name, the method that is left, and the settings for that.
pub fn of(
    method: &Method,
    given: &Settings,
    program: &Program,
) -> Result<Vec<(&'static str, Method, Settings)>, String> {
    let families = Vec::from_iter(method.families().iter().map(|family| family.describe()));
    let earlier = given.get(WITHOUT).map(|names| format!("{names}+")).filter(|names| names != "+").unwrap_or_default();
    let mut members = Vec::from_iter(families.iter().flat_map(|family| family.members.iter().copied()));
    members.retain(|&member| earlier.split('+').all(|name| name.trim() != member));
    let has_cuts = || families.iter().filter(|family| family.has_cuts);
    // A preset alone is its members.
    let joined = has_cuts().filter(|family| family.members.is_empty() || has_cuts().count() > 1);
    let joined = Vec::from_iter(joined.map(|family| family.name));
    let mut ablated = Vec::new();
    for &name in members.iter().filter(|member| !joined.contains(member)).chain(&joined) {
        let mut rest = method.clone();
        if joined.contains(&name) {
            // McCormick's bound and tree remain where none of the others applies.
            let others = has_cuts().map(|family| family.name).filter(|&other| other != name);
            rest =
                Method::parse(&Vec::from_iter(["mccormick"].into_iter().chain(others)).join("+"), &program.families)?;
        }
        let mut settings = given.only(|key| method.settings().get(key).is_none() || rest.settings().get(key).is_some());
        if members.contains(&name) {
            settings = settings.with(WITHOUT, format!("{earlier}{name}").as_str());
        }
        ablated.push((name, rest, settings));
    }
    Ok(ablated)
}
