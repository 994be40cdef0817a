//! What a cut family implements.

use std::sync::Arc;
use std::time::Instant;

use bicut_basics::parameters::{Parameter, SettingError, Settings, Value};
use bicut_model::{Domain, Interval, Model, Point, VarId};

use crate::{Context, Cut, Prepared, Preset, Tableau};

/// A family of cuts. It holds no state: that is the [`Separator`]'s.
pub trait CutFamily: Send + Sync {
    /// Its name, source and parameters.
    fn describe(&self) -> Description;

    /// A separator for one model, whose cuts are valid in `domain`. The settings are resolved: every
    /// parameter of the description has an admitted value.
    fn prepare(&self, model: &Model, domain: &Domain, settings: &Settings)
    -> Result<Box<dyn Separator>, NotApplicable>;

    /// As `prepare`, for a family that takes long to prepare. Past the deadline no round follows, so any separator will do.
    fn prepare_by(&self, model: &Model, domain: &Domain, settings: &Settings, _deadline: Instant) -> Prepared {
        self.prepare(model, domain, settings)
    }

    /// For a family that stands for others, which the scheduler then runs in its place.
    #[doc(hidden)]
    fn preset(&self, _model: &Model, _domain: &Domain, _settings: &Settings) -> Option<Result<Preset, NotApplicable>> {
        None
    }

    /// Further families of its kind, which a method may name although no list shows them.
    #[doc(hidden)]
    fn siblings(&self) -> Vec<Arc<dyn CutFamily>> {
        Vec::new()
    }
}

/// Finds the cuts of one family on one model.
pub trait Separator {
    /// Cuts for this round. They need not all be violated; one that was returned before is dropped.
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut>;

    /// Takes the place of `separate` if the family [asks for the LP](Description::uses_tableau), and the engine has one.
    fn separate_from_tableau(&mut self, context: &mut Context<'_>, _tableau: &dyn Tableau) -> Vec<Cut> {
        self.separate(context)
    }

    /// Narrower bounds that hold at every feasible point of `domain`. A round in which any family has some
    /// ends there, and all families then move to the smaller box.
    fn tighten(
        &mut self,
        _context: &mut Context<'_>,
        _model: &Model,
        _domain: &Domain,
        _tableau: Option<&dyn Tableau>,
    ) -> Vec<(VarId, Interval)> {
        Vec::new()
    }

    /// Moves to a tightened domain, or that of another node of the tree, in which later cuts must be valid. A separator
    /// that returns false, as by default, is replaced by a newly prepared one.
    fn move_to(&mut self, _model: &Model, _domain: &Domain) -> bool {
        false
    }

    /// Why the script behind this separator failed in the last round, if it did. That ends the job.
    fn failure(&self) -> Option<String> {
        None
    }

    /// Groups of variables u for which the matrix [1 uᵀ; u uuᵀ] is held positive semidefinite, with
    /// McCormick's inequalities on all its entries. Only the conic engine can do that.
    fn semidefinite_blocks(&self) -> Vec<Vec<VarId>> {
        Vec::new()
    }

    /// Whether the separator sees a product-only pair through its product and its cost alone. If all
    /// do, the engine keeps two columns for the pair, and reports equal factors of the right cost.
    fn needs_only_pair_costs(&self) -> bool {
        false
    }

    /// Whether a family that asks for the LP needs an exact vertex of it. That rules out the first-order method.
    fn needs_vertex(&self) -> bool {
        true
    }

    /// For a separator that shares its effort among other families and decides itself when to stop: their names.
    fn members(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// How many rows of the model it works on, if it works row by row; `bicut inspect` shows that.
    fn row_count(&self) -> Option<usize> {
        None
    }

    /// Named lists of points, which are stored with the result and drawn by figures of the kind `curves`.
    fn curves(&self) -> Vec<(&'static str, Vec<[f64; 2]>)> {
        Vec::new()
    }

    /// Named values about the optimum of the McCormick relaxation, which become columns of the results.
    fn measure(&self, _mccormick_optimum: &Point) -> Vec<(&'static str, f64)> {
        Vec::new()
    }

    /// Named values about the whole run, which become columns too.
    fn final_measures(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }
}

/// The reason why a family applies to no row of a model.
#[derive(Clone, Debug, PartialEq)]
pub struct NotApplicable(pub String);

impl From<SettingError> for NotApplicable {
    fn from(error: SettingError) -> Self {
        Self(error.to_string())
    }
}

/// What `bicut methods` says of a family, and the settings it takes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// Its name in configs and on the command line.
    pub name: &'static str,
    /// Where it is published.
    pub source: &'static str,
    /// The rows it applies to.
    pub applies_to: &'static str,
    /// Its own parameters.
    pub parameters: Vec<Parameter>,
    /// Its defaults for the parameters of the cut loop, where they differ. Those of a stopping rule act on it alone.
    pub loop_defaults: Settings,
    /// The names that [`Separator::measure`] may return.
    pub measures: Vec<&'static str>,
    /// Whether it has semidefinite blocks, which only the conic engine takes.
    pub conic_only: bool,
    /// Whether it also takes domains in which factors have no upper bound.
    pub unbounded_factors: bool,
    /// Whether it takes every domain, even one with free factors.
    pub free_factors: bool,
    /// Whether [`Separator::separate_from_tableau`] is to be called.
    pub uses_tableau: bool,
    /// The parameter that holds the command line of a script, if it runs one.
    pub script: Option<&'static str>,
    /// For a preset: the families that it may choose, and that its parameter [`WITHOUT`](crate::WITHOUT) can leave out.
    #[doc(hidden)]
    pub members: Vec<&'static str>,
    /// Whether it ever has a cut or a block.
    #[doc(hidden)]
    pub has_cuts: bool,
    /// Whether it comes with bicut, whose tests check its cuts.
    #[doc(hidden)]
    pub is_built_in: bool,
    /// Settings that follow from naming others.
    pub(crate) implications: Vec<(Vec<&'static str>, &'static str, Value)>,
}

impl Description {
    /// A family without parameters.
    pub fn new(name: &'static str, source: &'static str, applies_to: &'static str) -> Self {
        Self {
            name,
            source,
            applies_to,
            parameters: Vec::new(),
            loop_defaults: Settings::default(),
            measures: Vec::new(),
            conic_only: false,
            unbounded_factors: false,
            free_factors: false,
            uses_tableau: false,
            script: None,
            members: Vec::new(),
            has_cuts: true,
            is_built_in: false,
            implications: Vec::new(),
        }
    }

    /// With one more parameter.
    pub fn parameter(mut self, parameter: Parameter) -> Self {
        self.parameters.push(parameter);
        self
    }

    /// With the name of a value that its separator measures.
    pub fn measure(mut self, name: &'static str) -> Self {
        self.measures.push(name);
        self
    }

    /// For a family with semidefinite blocks.
    pub fn conic_only(self) -> Self {
        Self { conic_only: true, ..self.loop_default("engine", "conic") }
    }

    /// For a family that also takes domains in which factors have no upper bound.
    pub fn unbounded_factors(self) -> Self {
        Self { unbounded_factors: true, ..self }
    }

    /// For a family that takes every domain, and leaves out the rows or products that lack the bounds it needs.
    pub fn free_factors(self) -> Self {
        Self { free_factors: true, ..self.unbounded_factors() }
    }

    /// For a family that separates from the tableau.
    pub fn uses_tableau(self) -> Self {
        Self { uses_tableau: true, ..self }
    }

    /// For a family that runs the command line in this parameter. Editing its files runs its jobs again, `verify` never
    /// runs it, and it sees the model as it was written, whatever presolving has made of it.
    pub fn runs_script(self, parameter: &'static str) -> Self {
        Self { script: Some(parameter), ..self }
    }

    /// A user who gives any of `keys`, and not `name`, gets this value for it.
    pub fn implies(mut self, keys: Vec<&'static str>, name: &'static str, value: impl Into<Value>) -> Self {
        self.implications.push((keys, name, value.into()));
        self
    }

    /// For a family whose closure is the result: the loop goes on until it finds no cut.
    pub fn until_closed(self) -> Self {
        self.loop_default("min_progress", 0.0).loop_default("patience", 100)
    }

    /// With another default for a parameter of the loop.
    pub fn loop_default(self, name: &str, value: impl Into<Value>) -> Self {
        Self { loop_defaults: self.loop_defaults.with(name, value), ..self }
    }
}
