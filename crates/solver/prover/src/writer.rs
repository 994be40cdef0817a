//! From a fact to the steps that derive it, each written once.

use std::collections::HashMap;
use std::fmt::{Arguments, Write};
use std::rc::Rc;
use std::sync::Arc;

use bicut_model::{Model, PairCost, RowId};
use bicut_separation::{Case, Cut, Fact, Reason, Source};

use crate::Ledger;
use crate::bounds::History;
use crate::polynomial::Polynomial;
use crate::propagation::Propagation;

/// A fact that later steps can use.
#[derive(Clone)]
pub struct Known {
    /// A step, a side of a row, or a product of two names.
    pub name: Rc<str>,
    /// The fact is this multiple of what the name stands for.
    pub factor: f64,
    pub polynomial: Rc<Polynomial>,
}

impl Known {
    pub fn new(name: impl Into<Rc<str>>, polynomial: Polynomial) -> Self {
        Self { name: name.into(), factor: 1.0, polynomial: Rc::new(polynomial) }
    }
}

/// Facts by the addresses of their cuts, which are kept so that no other cut gets the same address.
type ByCut = HashMap<*const Cut, (Arc<Cut>, Known)>;

/// Where the next step belongs: to the derivation of one cut, and perhaps to a case of a split in it.
#[derive(Default)]
pub struct Place {
    pub time: usize,
    /// What the cases around it suppose, the innermost last.
    pub suppositions: Vec<(Arc<Cut>, Known)>,
    /// What propagation makes of the innermost.
    pub propagation: Option<Rc<Propagation>>,
    /// The lines of an open split. The cuts that it uses must stand before it.
    pub lines: Option<String>,
    known: ByCut,
}

pub struct Writer<'a> {
    pub model: &'a Model,
    pub pair_costs: Vec<Option<PairCost>>,
    pub ledger: &'a Ledger,
    pub history: History<'a>,
    pub here: Place,
    /// Whether the steps are only tried out. The bounds that they need are then assumed.
    pub is_trial: bool,
    /// By variable: the rows that hold it. It is made when a cut needs it.
    pub rows_of: Vec<Vec<usize>>,
    text: String,
    steps: usize,
    entered: ByCut,
    sides: HashMap<(RowId, bool), Known>,
}

impl<'a> Writer<'a> {
    pub fn new(model: &'a Model, ledger: &'a Ledger) -> Self {
        Self {
            model,
            pair_costs: model.pair_costs(),
            ledger,
            history: History::new(model, ledger),
            here: Place { time: ledger.bounds.len(), ..Place::default() },
            is_trial: false,
            rows_of: Vec::new(),
            text: String::new(),
            steps: 0,
            entered: HashMap::new(),
            sides: HashMap::new(),
        }
    }

    pub fn finish(self) -> String {
        self.text
    }

    pub fn line(&mut self, line: Arguments<'_>) {
        writeln!(self.here.lines.as_mut().unwrap_or(&mut self.text), "{line}").expect("a string has room");
    }

    /// Returns its name.
    pub fn step(&mut self, rule: Arguments<'_>) -> String {
        self.steps += 1;
        let name = format!("s{}", self.steps);
        self.line(format_args!("{name} {rule}"));
        name
    }

    /// A step of the rule `sum` or `corners`.
    pub fn claim(&mut self, rule: &str, claim: Polynomial, multiples: &str) -> Known {
        Known::new(self.step(format_args!("{rule}{} :{multiples}", claim.as_claim())), claim)
    }

    pub fn contradiction(&mut self, multiples: &str) {
        self.step(format_args!("sum >= 1e-99 :{multiples}"));
    }

    pub fn side(&mut self, row: RowId, sign: f64) -> Known {
        let (model, own) = (self.model, &self.model.rows()[row.index()]);
        let side = || {
            let (letter, end) = if sign > 0.0 { ('L', own.bounds.lower) } else { ('U', own.bounds.upper) };
            let difference = Polynomial::of_expression(model, &own.expression, -end);
            Known::new(format!("{letter}r{}", row.index()), difference.scaled(sign).collect())
        };
        self.sides.entry((row, sign > 0.0)).or_insert_with(side).clone()
    }

    pub fn fact(&mut self, fact: &Fact) -> Known {
        match &fact.0 {
            Source::Row(row, sign) => self.side(*row, *sign),
            Source::Cut(cut) => self.cut(cut),
            Source::Lemma(cut) => self.lemma(cut, self.here.time, cut.reason.as_deref()),
            Source::Plane(_) => Known::new("L1", Polynomial::default()),
            Source::Product(factors) => {
                let [first, second] = factors.each_ref().map(|factor| self.fact(factor));
                let product = first.polynomial.times(&second.polynomial).collect();
                Known {
                    factor: first.factor * second.factor,
                    ..Known::new(format!("{}*{}", first.name, second.name), product)
                }
            }
            Source::Squares(roots) => self.squares(&Vec::from_iter(roots.iter().map(Polynomial::of_cut))),
        }
    }

    /// A cut of the ledger is derived in its own box, and outside all cases. Any other belongs to the derivation in hand.
    pub fn cut(&mut self, cut: &Arc<Cut>) -> Known {
        let address = Arc::as_ptr(cut);
        if let Some((_, known)) = self.entered.get(&address).or(self.here.known.get(&address)) {
            return known.clone();
        }
        let Some(entry) = cut.entry.and_then(|entry| self.ledger.entries.get(entry as usize)) else {
            let known = self.derive(cut, cut.reason.as_deref());
            self.here.known.insert(address, (cut.clone(), known.clone()));
            return known;
        };
        let known = self.lemma(cut, entry.time, entry.reason.as_deref());
        if known.name.starts_with('s') {
            writeln!(self.text, "# {} is a cut of {}", known.name, entry.family.escape_default())
                .expect("a string has room");
        }
        known
    }

    fn lemma(&mut self, cut: &Arc<Cut>, time: usize, reason: Option<&Reason>) -> Known {
        if let Some((_, known)) = self.entered.get(&Arc::as_ptr(cut)) {
            return known.clone();
        }
        let outer = std::mem::replace(&mut self.here, Place { time, ..Place::default() });
        let known = self.derive(cut, reason);
        self.here = outer;
        self.entered.insert(Arc::as_ptr(cut), (cut.clone(), known.clone()));
        known
    }

    fn derive(&mut self, cut: &Cut, reason: Option<&Reason>) -> Known {
        let claim = Polynomial::of_cut(cut);
        match reason {
            Some(Reason::Sum(multiples)) => {
                let text = self.sum_of(&claim, multiples);
                self.claim("sum", claim, &text)
            }
            Some(Reason::Corners(multiples)) => self.corners(claim, multiples),
            Some(Reason::Split(cases)) => self.split(claim, cases),
            Some(Reason::Row(row)) => self.derive_from_stated_row(cut, row),
            _ => self.without_reason(cut, claim),
        }
    }

    /// Runs some steps with their lines held back, and returns those.
    pub fn held_back(&mut self, steps: impl FnOnce(&mut Self)) -> String {
        let outer = self.here.lines.replace(String::new());
        steps(self);
        std::mem::replace(&mut self.here.lines, outer).unwrap_or_default()
    }

    /// Runs some steps in a case.
    fn supposing<T>(&mut self, supposition: (Arc<Cut>, Known), steps: impl FnOnce(&mut Self) -> T) -> T {
        let (known, propagation) = (self.here.known.clone(), self.here.propagation.take());
        self.here.known.insert(Arc::as_ptr(&supposition.0), supposition.clone());
        self.here.suppositions.push(supposition);
        let result = steps(self);
        self.here.suppositions.pop();
        (self.here.known, self.here.propagation) = (known, propagation);
        result
    }

    fn split(&mut self, claim: Polynomial, cases: &[Case; 2]) -> Known {
        let mut name = String::new();
        let lines = self.held_back(|writer| {
            for (case, closing) in cases.iter().zip(["else", "join"]) {
                let Source::Cut(cut) = &case.supposition.0 else { continue };
                let supposed = Polynomial::of_cut(cut);
                if name.is_empty() {
                    name = writer.step(format_args!("split{} :{}", supposed.as_claim(), claim.as_claim()));
                }
                let supposition = Known::new(name.clone(), supposed);
                let multiples = writer.supposing((cut.clone(), supposition), |writer| {
                    if writer.refute_case() { String::new() } else { writer.sum_of(&claim, &case.multiples) }
                });
                name = writer.step(format_args!("{closing}{multiples}"));
            }
        });
        self.line(format_args!("{}", lines.trim_end()));
        Known::new(name, claim)
    }
}
