//! A method: some families, with settings for them and for the loop.

use std::sync::Arc;
use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::parameters::{Parameter, SettingError, Settings};
use bicut_basics::spelling::{self, UnknownName};
use bicut_model::{Domain, DomainError, Model, VarId};

use crate::loop_settings::{EngineKind, LoopSettings, loop_parameters, more_thorough};
use crate::{CutFamily, Description, NotApplicable, Separator, WITHOUT};

/// A family's separator for one model, or the reason why it has none.
pub type Prepared = Result<Box<dyn Separator>, NotApplicable>;

/// Why there is no such method. Each message says what to do.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MethodError {
    /// No family has this name.
    #[error(transparent)]
    UnknownFamily(#[from] UnknownName),
    /// A family occurs twice.
    #[error("`{family}` is named twice in `{method}`; name it once")]
    RepeatedFamily {
        /// The family.
        family: String,
        /// The method's name.
        method: String,
    },
    /// A family occurs twice that has another name for that.
    #[error(
        "`{family}` is named twice; write `{family}+{sibling}`, and give the second one its settings as `{sibling}`"
    )]
    HasSibling {
        /// The family.
        family: &'static str,
        /// The name of a second one.
        sibling: &'static str,
    },
    /// Two families have a parameter of one name, with other values or another default. A method
    /// holds one value for each name, so it cannot serve both.
    #[error(
        "`{}` and `{}` both declare `{key}`, but with different values or defaults; rename it in one of them, or run them apart",
        families[0], families[1]
    )]
    ConflictingKey {
        /// The parameter.
        key: &'static str,
        /// The two families.
        families: [&'static str; 2],
    },
    /// A family with semidefinite blocks was given the LP engine.
    #[error("`{0}` runs on the conic engine only; remove `engine`")]
    NeedsConicEngine(&'static str),
    /// A setting is refused.
    #[error(transparent)]
    Setting(#[from] SettingError),
}

impl From<MethodError> for String {
    fn from(error: MethodError) -> Self {
        error.to_string()
    }
}

/// Families that run in one cut loop, with resolved settings.
#[derive(Clone)]
pub struct Method {
    families: Vec<Arc<dyn CutFamily>>,
    /// The settings that the user gave, which override each family's own defaults.
    pub(crate) given: Settings,
    settings: Settings,
    of_loop: LoopSettings,
}

impl Method {
    /// The method named `a` or `a+b` among the `known` families, with default settings.
    pub fn parse(name: &str, known: &[Arc<dyn CutFamily>]) -> Result<Self, MethodError> {
        let mut families: Vec<Arc<dyn CutFamily>> = Vec::new();
        let known = with_siblings(known);
        for part in name.split('+').map(str::trim) {
            let Some(family) = known.iter().find(|family| family.describe().name.eq_ignore_ascii_case(part)) else {
                return Err(spelling::unknown("method", part, known.iter().map(|family| family.describe().name)).into());
            };
            if families.iter().any(|earlier| Arc::ptr_eq(earlier, family)) {
                if let Some(sibling) = family.siblings().first() {
                    return Err(MethodError::HasSibling {
                        family: family.describe().name,
                        sibling: sibling.describe().name,
                    });
                }
                return Err(MethodError::RepeatedFamily { family: part.to_owned(), method: name.to_owned() });
            }
            families.push(family.clone());
        }
        Self::new(families, &Settings::default())
    }

    /// The same method with some settings changed.
    pub fn configured(self, changes: &Settings) -> Result<Self, MethodError> {
        let mut settings = self.given;
        for (keys, name, value) in describe(&self.families).into_iter().flat_map(|family| family.implications) {
            if keys.iter().any(|key| changes.get(key).is_some()) {
                settings = settings.with(name, value);
            }
        }
        Self::new(self.families, &settings.with_all(changes))
    }

    /// As [`parse`](Self::parse), with the error as text.
    pub fn named(name: &str, known: &[Arc<dyn CutFamily>]) -> Result<Self, String> {
        Ok(Self::parse(name, known)?)
    }

    /// One family with its default settings.
    pub fn of(family: impl CutFamily + 'static) -> Result<Self, String> {
        Ok(Self::new(vec![Arc::new(family)], &Settings::default())?)
    }

    /// As [`configured`](Self::configured), with the error as text.
    pub fn with(self, changes: &Settings) -> Result<Self, String> {
        Ok(self.configured(changes)?)
    }

    fn new(families: Vec<Arc<dyn CutFamily>>, given: &Settings) -> Result<Self, MethodError> {
        let descriptions = describe(&families);
        refuse_conflicting_keys(&descriptions)?;
        let settings = given.validate(&joint_parameters(&descriptions))?;
        for preset in descriptions.iter().filter(|family| !family.members.is_empty()) {
            let mut names = settings.word(WITHOUT).split('+').map(str::trim);
            if let Some(name) = names.find(|name| !name.is_empty() && !preset.members.contains(name)) {
                return Err(spelling::unknown("member", name, preset.members.iter().copied()).into());
            }
        }
        let of_loop: LoopSettings = settings.read()?;
        match descriptions.iter().find(|family| family.conic_only) {
            Some(family) if of_loop.engine != EngineKind::Conic => Err(MethodError::NeedsConicEngine(family.name)),
            _ => Ok(Self { families, given: settings.only(|name| given.get(name).is_some()), settings, of_loop }),
        }
    }

    /// The parameters of the loop, with this method's defaults, and those of its families.
    pub fn parameters(&self) -> Vec<Parameter> {
        joint_parameters(&describe(&self.families))
    }

    /// The box in which this method relaxes a model, before any bound is derived by LPs. Factors may lack
    /// bounds if a family can do without.
    pub fn domain(&self, model: &Model) -> Result<Domain, DomainError> {
        let closed = Domain::of(model);
        let applies = |domain: &Domain| self.prepare(model, domain).iter().any(|(_, separator)| separator.is_ok());
        match closed {
            Err(DomainError::UnboundedFactor(_)) => Domain::any(model).ok().filter(applies).map_or(closed, Ok),
            _ => closed,
        }
    }

    /// The name of each family, and its separator if it applies.
    pub fn prepare(&self, model: &Model, domain: &Domain) -> Vec<(&'static str, Prepared)> {
        let prepare = |family| prepare_family(family, model, domain, &self.settings, clock::never());
        self.families.iter().map(|family| (family.describe().name, prepare(family.as_ref()))).collect()
    }

    /// The names of the families, joined by `+`.
    pub fn name(&self) -> String {
        self.families.iter().map(|family| family.describe().name).collect::<Vec<_>>().join("+")
    }

    /// The families, in the order in which they separate.
    pub fn families(&self) -> &[Arc<dyn CutFamily>] {
        &self.families
    }

    /// A value for every parameter.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }
}

/// A method's settings for the cut loop.
pub fn loop_settings(method: &Method) -> LoopSettings {
    method.of_loop
}

/// The method that has no family, and so is McCormick's relaxation.
pub fn without_cuts() -> Method {
    Method::new(Vec::new(), &Settings::default()).expect("the loop admits its own defaults")
}

/// Some families, each followed by its siblings.
pub fn with_siblings(families: &[Arc<dyn CutFamily>]) -> Vec<Arc<dyn CutFamily>> {
    families.iter().flat_map(|family| std::iter::once(family.clone()).chain(family.siblings())).collect()
}

/// The parameter and the command line of each script that a method runs.
pub fn scripts(method: &Method) -> Vec<(&'static str, &str)> {
    let parameters = method.families.iter().filter_map(|family| family.describe().script);
    parameters.map(|name| (name, method.settings.word(name))).collect()
}

/// A family's separator, unless the domain has an unbounded factor that the family cannot take.
pub fn prepare_family(
    family: &dyn CutFamily,
    model: &Model,
    domain: &Domain,
    settings: &Settings,
    deadline: Instant,
) -> Prepared {
    let Description { unbounded_factors, free_factors, .. } = family.describe();
    let is_taken = |id: &VarId| free_factors || (unbounded_factors && domain.variables[id.index()].lower.is_finite());
    match domain.unbounded_factors(model).find(|id| !is_taken(id)) {
        Some(id) => Err(NotApplicable(format!("{} lacks a bound", model.describe_factor(id)))),
        None => family.prepare_by(model, domain, settings, deadline),
    }
}

pub(crate) fn describe(families: &[Arc<dyn CutFamily>]) -> Vec<Description> {
    families.iter().map(|family| family.describe()).collect()
}

fn refuse_conflicting_keys(families: &[Description]) -> Result<(), MethodError> {
    let mut declared: Vec<(&'static str, &Parameter)> = Vec::new();
    for family in families {
        for parameter in &family.parameters {
            let earlier = declared.iter().find(|(_, earlier)| earlier.name == parameter.name);
            if let Some(&(other, earlier)) = earlier
                && !mean_the_same(earlier, parameter)
            {
                return Err(MethodError::ConflictingKey { key: parameter.name, families: [other, family.name] });
            }
        }
        declared.extend(family.parameters.iter().map(|parameter| (family.name, parameter)));
    }
    Ok(())
}

/// Defaults are compared in their canonical type, in which 1 and 1.0 are the same.
fn mean_the_same(a: &Parameter, b: &Parameter) -> bool {
    let default = |parameter: &Parameter| parameter.default.as_ref().map(|value| parameter.validate(value));
    a.admits == b.admits && default(a) == default(b)
}

fn joint_parameters(families: &[Description]) -> Vec<Parameter> {
    let mut parameters = loop_parameters();
    for parameter in &mut parameters {
        let wishes = families
            .iter()
            .filter_map(|family| family.loop_defaults.get(parameter.name).or(parameter.default.as_ref()));
        parameter.default =
            wishes.reduce(|a, b| more_thorough(parameter.name, a, b)).or(parameter.default.as_ref()).cloned();
    }
    for parameter in families.iter().flat_map(|family| &family.parameters) {
        if parameters.iter().all(|earlier| earlier.name != parameter.name) {
            parameters.push(parameter.clone());
        }
    }
    parameters
}

#[cfg(test)]
mod tests {
    use bicut_basics::parameters::Admits;

    use super::*;

    struct Declares(&'static str, Parameter);

    impl CutFamily for Declares {
        fn describe(&self) -> Description {
            Description::new(self.0, "", "").parameter(self.1.clone())
        }

        fn prepare(&self, _: &Model, _: &Domain, _: &Settings) -> Prepared {
            Err(NotApplicable(String::new()))
        }
    }

    #[test]
    fn two_families_share_a_key_only_if_they_declare_it_alike() {
        let depth = |default: i64, most| Parameter::new("depth", default, Admits::Integers(1, most), "");
        let joined = |other| {
            let known: [Arc<dyn CutFamily>; 2] = [Arc::new(Declares("a", depth(2, 9))), Arc::new(Declares("b", other))];
            assert!(Method::parse("b", &known).is_ok());
            Method::parse("a+b", &known)
        };
        assert_eq!(joined(depth(2, 9)).unwrap().settings().count("depth"), 2);
        for other in [depth(3, 9), depth(2, 5), Parameter::new("depth", true, Admits::Flag, "")] {
            assert_eq!(joined(other).err(), Some(MethodError::ConflictingKey { key: "depth", families: ["a", "b"] }));
        }
    }
}
