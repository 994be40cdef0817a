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
    let mut ablated = Vec::new();
    for family in families.iter().filter(|family| family.has_cuts) {
        let earlier =
            given.get(WITHOUT).map(|names| format!("{names}+")).filter(|names| names != "+").unwrap_or_default();
        for &member in family.members.iter().filter(|&&member| earlier.split('+').all(|name| name.trim() != member)) {
            ablated.push((member, method.clone(), given.clone().with(WITHOUT, format!("{earlier}{member}").as_str())));
        }
        if family.members.is_empty() || families.len() > 1 {
            let others = Vec::from_iter(families.iter().map(|other| other.name).filter(|&name| name != family.name));
            let rest = Method::parse(
                &if others.is_empty() { "mccormick".to_owned() } else { others.join("+") },
                &program.families,
            )?;
            let is_kept = |name: &str| method.settings().get(name).is_none() || rest.settings().get(name).is_some();
            ablated.push((family.name, rest.clone(), given.only(is_kept)));
        }
    }
    if ablated.is_empty() {
        Err("this method has no family to do without; remove `ablate`".to_owned())
    } else {
        Ok(ablated)
    }
}
