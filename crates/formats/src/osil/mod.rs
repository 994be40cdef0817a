//! The XML format OSiL (Fourer, Ma and Martin, OSiL: an instance language for optimization).

mod elements;
mod matrix;
mod nonlinear;

use bicut_model::{Interval, Model, ModelBuilder, Sense, VarId};
use elements::{Element, Elements, Parsed};

use crate::bodies::{Bodies, Body, Requirement};
use crate::expression::{Expander, Powers};
use crate::limits::Counted;
use crate::polynomial::Polynomial;
use crate::rewrite::{Place, SetKind, Statement, ordered_set};
use crate::{InputError, numbers};

/// Reads the text of an OSiL file.
pub fn parse_osil(text: &str) -> Result<Model, InputError> {
    parse(text, Powers::Kept)
}

pub(crate) fn parse(text: &str, powers: Powers) -> Result<Model, InputError> {
    let mut file = Elements::new(text);
    read(&mut file, powers).map_err(|cause| InputError::at(file.line(), cause))?.into_model()
}

#[derive(Default)]
struct Instance {
    builder: ModelBuilder,
    /// Those of the file, without the parts of monomials.
    variables: usize,
    expander: Expander,
    rows: Vec<(String, Requirement, Body)>,
    statements: Vec<(Place, Statement)>,
    objective: Option<(Sense, Body)>,
    sets: usize,
    terms: usize,
}

fn read(file: &mut Elements<'_>, powers: Powers) -> Parsed<Bodies> {
    file.child().transpose().ok_or("the file has no element")??.expect("osil")?;
    let (mut instance, mut sections) =
        (Instance { expander: Expander::new(powers), ..Instance::default() }, Vec::new());
    while let Some(part) = file.child()? {
        if part.name() == "instanceHeader" {
            file.skip(&part)?;
            continue;
        }
        part.expect("instanceData")?;
        while let Some(section) = file.child()? {
            if sections.iter().any(|earlier| earlier == section.name()) {
                return Err(format!("`<{}>` is given twice", section.name()));
            }
            sections.push(section.name().to_owned());
            instance.section(file, &section)?;
        }
    }
    file.end()?;
    let Instance { builder, expander, rows, objective, statements, terms, .. } = instance;
    Ok(Bodies { builder, expander, rows, objective: objective.unwrap_or_default(), statements, terms })
}

impl Instance {
    fn section(&mut self, file: &mut Elements<'_>, section: &Element<'_>) -> Parsed<()> {
        match section.name() {
            "variables" => file.list(section, "numberOfVariables", "var", |file, var| self.variable(file, var)),
            "objectives" => file.list(section, "numberOfObjectives", "obj", |file, obj| self.objective(file, obj)),
            "constraints" => file.list(section, "numberOfConstraints", "con", |file, con| self.row(file, con)),
            "linearConstraintCoefficients" => {
                matrix::read(file, section, self.variables, self.rows.len(), |row, x, a| {
                    self.terms += 1;
                    self.rows[row].2.terms.add_linear(a, x);
                })
            }
            "quadraticCoefficients" => file.list(section, "numberOfQuadraticTerms", "qTerm", |file, term| {
                let factors = [term.index("idxOne", self.variables)?, term.index("idxTwo", self.variables)?];
                self.add(term, Polynomial::term(term.coefficient("coef", 1.0)?, &factors.map(VarId::new)))?;
                file.end_of(term).map(|()| 1)
            }),
            "nonlinearExpressions" => file.list(section, "numberOfNonlinearExpressions", "nl", |file, tree| {
                let place = self
                    .row_of(tree)?
                    .map_or("the objective".to_owned(), |row| format!("row `{:.60}`", self.rows[row].0));
                let added =
                    nonlinear::read(file, &mut self.expander, self.variables).and_then(|sum| self.add(tree, sum));
                added.map(|()| 1).map_err(|cause| format!("{place}: {cause}"))
            }),
            "specialOrderedSets" => file.list(section, "numberOfSOS", "sos", |file, sos| self.set(file, sos)),
            other => Err(format!("`<{other:.60}>` is not supported")),
        }
    }

    /// This and the next three return how many items their element stands for.
    fn variable(&mut self, file: &mut Elements<'_>, var: &Element<'_>) -> Parsed<usize> {
        let kind = var.text("type")?.unwrap_or("C".into());
        let (integer, of_kind) = match &*kind {
            "C" | "D" => (false, Interval::ALL),
            "I" | "J" => (true, Interval::ALL),
            "B" => (true, Interval::UNIT),
            other => return Err(format!("the type `{other:.60}` is not supported; a variable may be C, B, I, D or J")),
        };
        let (bounds, copies) = (bounds(var, 0.0)?.intersect(of_kind), var.copies()?);
        Counted::Variables.admit(self.variables + copies)?;
        for name in names(var, "x", self.variables, copies)? {
            let id = self.builder.add_variable(&name, bounds);
            self.builder.variable_mut(id).integer = integer;
            if matches!(&*kind, "D" | "J") {
                self.statements.push((Place::semi_continuous(&name), Statement::semi_continuous(id)));
            }
        }
        if self.builder.variable_count() != self.variables + copies {
            return Err("`<variables>` must come before the expressions".to_owned());
        }
        self.variables += copies;
        file.end_of(var).map(|()| copies)
    }

    fn row(&mut self, file: &mut Elements<'_>, con: &Element<'_>) -> Parsed<usize> {
        let (sides, copies) = (bounds(con, f64::NEG_INFINITY)?, con.copies()?);
        Counted::Rows.admit(self.rows.len() + copies)?;
        let body = Body { constant: con.coefficient("constant", 0.0)?.into(), ..Body::default() };
        self.rows.extend(
            names(con, "c", self.rows.len(), copies)?.map(|name| (name, Requirement::Within(sides), body.clone())),
        );
        file.end_of(con).map(|()| copies)
    }

    fn objective(&mut self, file: &mut Elements<'_>, obj: &Element<'_>) -> Parsed<usize> {
        if self.objective.is_some() || obj.copies()? > 1 || obj.coefficient("weight", 1.0)? != 1.0 {
            return Err("several or weighted objectives are not supported; keep one, without a weight".to_owned());
        }
        let sense = crate::sense(obj.text("maxOrMin")?.as_deref().unwrap_or("min"))?;
        let mut body = Body { constant: obj.coefficient("constant", 0.0)?.into(), ..Body::default() };
        file.list(obj, "numberOfObjCoef", "coef", |file, coef| {
            let variable = VarId::new(coef.index("idx", self.variables)?);
            body.terms.add_linear(numbers::coefficient(&file.content()?)?, variable);
            Ok(1)
        })?;
        self.objective = Some((sense, body));
        Ok(1)
    }

    /// As in SCIP, the members are in the order of the file.
    fn set(&mut self, file: &mut Elements<'_>, sos: &Element<'_>) -> Parsed<usize> {
        let kind = SetKind::named(&format!("S{}", sos.text("type")?.as_deref().unwrap_or("1")));
        let (kind, mut members) = (kind.ok_or("the `type` of a set must be 1 or 2")?, Vec::new());
        file.list(sos, "numberOfVar", "var", |file, var| {
            members.push((VarId::new(var.index("idx", self.variables)?), members.len() as f64));
            file.end_of(var).map(|()| 1)
        })?;
        self.sets += 1;
        Counted::Rows.admit(self.sets)?;
        self.statements.push((Place::set(&format!("sos{}", self.sets)), ordered_set(kind, members)?));
        Ok(1)
    }

    /// The row that an element's `idx` names, unless that is the objective's −1.
    fn row_of(&self, element: &Element<'_>) -> Parsed<Option<usize>> {
        if element.text("idx")?.as_deref() == Some("-1") {
            return Ok(None);
        }
        element.index("idx", self.rows.len()).map(Some)
    }

    fn add(&mut self, element: &Element<'_>, polynomial: Polynomial) -> Parsed<()> {
        let body = match self.row_of(element)? {
            Some(row) => &mut self.rows[row].2,
            None => &mut self.objective.as_mut().ok_or("no objective is declared")?.1,
        };
        body.add(polynomial, &mut self.builder, &mut self.terms)
    }
}

fn bounds(element: &Element<'_>, default_lower: f64) -> Parsed<Interval> {
    let end =
        |key, default| element.text(key)?.map_or(Ok(default), |text| numbers::bound(&text, numbers::INFINITE_BOUND));
    numbers::attainable(Interval::new(end("lb", default_lower)?, end("ub", f64::INFINITY)?))
}

/// An item without a name of its own is named by its index.
fn names(
    element: &Element<'_>,
    letter: &'static str,
    first: usize,
    copies: usize,
) -> Parsed<impl Iterator<Item = String> + use<>> {
    let name = element.text("name")?.filter(|name| !name.is_empty()).map(String::from);
    Ok((first..first + copies).map(move |index| match &name {
        Some(name) if copies == 1 => name.clone(),
        Some(name) => format!("{name:.60}[{index}]"),
        None => format!("{letter}[{index}]"),
    }))
}
