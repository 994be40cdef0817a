//! The settings of the loop that act on each family alone.

use std::collections::BTreeMap;

use bicut_basics::parameters::{Settings, Value};

use crate::loop_settings::OF_EACH_FAMILY;
use crate::method::describe;
use crate::{Description, LoopSettings, Method, loop_parameters};

/// A method's settings for the loop, as they act on one of its families: that family's own defaults, unless the user gave others.
pub fn own_loop_settings(method: &Method, family: &Description) -> LoopSettings {
    let own = own_loop_values(method, family);
    method.settings().clone().with_all(&own).read().expect("a method's settings were read before")
}

fn own_loop_values(method: &Method, family: &Description) -> Settings {
    let is_own = |name: &str| OF_EACH_FAMILY.contains(&name);
    let parameters = Vec::from_iter(loop_parameters().into_iter().filter(|parameter| is_own(parameter.name)));
    let values = family.loop_defaults.clone().with_all(&method.given).only(is_own);
    values.validate(&parameters).unwrap_or_else(|_| method.settings().only(is_own))
}

/// The settings from which [`Method::configured`] makes the same method again. A stopping rule on which
/// the families differ has no one value, and is left out.
pub fn stored_settings(method: &Method) -> Settings {
    let families = describe(method.families()).into_iter().filter(|family| family.has_cuts);
    let own = Vec::from_iter(families.map(|family| own_loop_values(method, &family)));
    let is_shared = |name: &str| {
        own.iter().all(|values| values.get(name).is_none_or(|value| method.settings().get(name) == Some(value)))
    };
    method.settings().only(is_shared).stored(&method.parameters())
}

/// The settings that the user left to their defaults, with those in words.
pub fn unnamed_settings(method: &Method) -> BTreeMap<String, String> {
    let families = Vec::from_iter(describe(method.families()).into_iter().filter(|family| family.has_cuts));
    let in_words = |name: &str, joint: &Value| {
        if !OF_EACH_FAMILY.contains(&name) {
            return Some(joint.to_string());
        }
        let own = families
            .iter()
            .filter_map(|family| Some((family.name, own_loop_values(method, family).get(name)?.clone())));
        let own = Vec::from_iter(own);
        if own.iter().all(|(_, value)| *value == own[0].1) {
            return own.first().map(|(_, value)| value.to_string());
        }
        Some(Vec::from_iter(own.iter().map(|(family, value)| format!("{value} for {family}"))).join(" and "))
    };
    let unnamed = method.settings().iter().filter(|(name, _)| method.given.get(name).is_none());
    unnamed.filter_map(|(name, value)| Some((name.to_owned(), in_words(name, value)?))).collect()
}
