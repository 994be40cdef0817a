//! The functions of a file that are no polynomials. Each has an id, by which it is a factor in a [`Polynomial`], and
//! equal functions have the same one.

use std::collections::HashMap;
use std::rc::Rc;

use bicut_model::{MAX_DEGREE, VarId};

use crate::limits::Counted;
use crate::polynomial::{Polynomial, Term};

/// The ids of functions start here, far above those of variables.
const FIRST_ID: usize = 1 << 30;

/// A function of variables and of earlier functions. Its polynomials are merged.
#[derive(PartialEq, Eq, Hash)]
pub enum Node {
    Sum(Polynomial),
    /// The numerator, and the denominator, which is one variable.
    Quotient([Polynomial; 2]),
    SquareRoot(Polynomial),
    Absolute(Polynomial),
    Maximum(Vec<Polynomial>),
}

impl Node {
    pub fn arguments(&self) -> &[Polynomial] {
        match self {
            Self::Sum(argument) | Self::SquareRoot(argument) | Self::Absolute(argument) => {
                std::slice::from_ref(argument)
            }
            Self::Quotient(arguments) => arguments,
            Self::Maximum(arguments) => arguments,
        }
    }
}

/// The position of a function among those of its file, unless the id is a variable's.
pub fn position(id: VarId) -> Option<usize> {
    id.index().checked_sub(FIRST_ID)
}

pub fn has_function(term: &Term) -> bool {
    term.0.last().is_some_and(|&factor| position(factor).is_some())
}

#[derive(Default)]
pub struct Functions {
    pub nodes: Vec<Rc<Node>>,
    ids: HashMap<Rc<Node>, VarId>,
    terms: usize,
}

impl Functions {
    fn add(&mut self, node: Node) -> Result<Polynomial, String> {
        if let Some(&id) = self.ids.get(&node) {
            return Ok(Polynomial::variable(id));
        }
        self.terms += node.arguments().iter().map(|argument| argument.0.len().max(1)).sum::<usize>();
        Counted::FunctionTerms.admit(self.terms)?;
        Counted::Variables.admit(self.nodes.len() + 1)?;
        let (id, node) = (VarId::new(FIRST_ID + self.nodes.len()), Rc::new(node));
        self.nodes.push(node.clone());
        self.ids.insert(node, id);
        Ok(Polynomial::variable(id))
    }

    pub fn node(&self, id: VarId) -> Option<&Node> {
        Some(&self.nodes[position(id)?])
    }

    /// A merged polynomial as a multiple of one variable.
    pub fn as_variable(&mut self, polynomial: Polynomial) -> Result<Polynomial, String> {
        match &polynomial.0[..] {
            [(factors, _)] if factors.len() == 1 => Ok(polynomial),
            [(factors, a)] => Ok(self.add(Node::Sum(Polynomial::term(1.0, factors)))?.scaled(*a)),
            _ => self.add(Node::Sum(polynomial)),
        }
    }

    /// A merged sum as the variable that it has already, if it has one.
    pub fn known_sum(&self, sum: Polynomial) -> Polynomial {
        let known = self.ids.get(&Node::Sum(sum.clone()));
        known.map_or(sum, |&id| Polynomial::variable(id))
    }

    /// Constant factors stay outside, so that 2/x and 3/x share 1/x. The denominator must be merged, and no constant.
    pub fn quotient(&mut self, numerator: Polynomial, denominator: Polynomial) -> Result<Polynomial, String> {
        let (mut numerator, mut denominator) = (numerator.merged(), self.as_variable(denominator)?);
        let divisor = std::mem::replace(&mut denominator.0[0].1, 1.0.into());
        let factor = match &mut numerator.0[..] {
            [(_, a)] => std::mem::replace(a, 1.0.into()),
            _ => 1.0.into(),
        };
        Ok(self.add(Node::Quotient([numerator, denominator]))?.scaled(factor / divisor))
    }

    pub fn square_root(&mut self, argument: Polynomial) -> Result<Polynomial, String> {
        let argument = argument.merged();
        match argument.as_constant().map(|constant| constant.value()) {
            Some(..0.0) => Err("it takes the square root of a negative number".to_owned()),
            Some(constant) => Ok(Polynomial::constant(constant.sqrt())),
            None => self.add(Node::SquareRoot(argument)),
        }
    }

    pub fn absolute(&mut self, argument: Polynomial) -> Result<Polynomial, String> {
        let argument = argument.merged();
        let is_negated = argument.0.last().is_some_and(|term| term.1.value() < 0.0);
        let argument = if is_negated { argument.negated() } else { argument };
        if argument.as_constant().is_some() { Ok(argument) } else { self.add(Node::Absolute(argument)) }
    }

    pub fn maximum(&mut self, arguments: Vec<Polynomial>) -> Result<Polynomial, String> {
        let arguments = Vec::from_iter(arguments.into_iter().map(Polynomial::merged));
        let constants = arguments.iter().map(|argument| Some(argument.as_constant()?.value()));
        match constants.collect::<Option<Vec<f64>>>().map(|constants| constants.into_iter().reduce(f64::max)) {
            Some(Some(largest)) => Ok(Polynomial::constant(largest)),
            Some(None) => Err("`min` and `max` need an argument".to_owned()),
            None => self.add(Node::Maximum(arguments)),
        }
    }

    pub fn minimum(&mut self, arguments: Vec<Polynomial>) -> Result<Polynomial, String> {
        Ok(self.maximum(arguments.into_iter().map(Polynomial::negated).collect())?.negated())
    }

    /// Replaces (n/d) · d by n among some factors, if n is a monomial. A perspective d · f(x/d) then keeps few quotients.
    pub fn cancel(&self, factors: &mut Vec<VarId>) {
        for quotient in factors.clone() {
            let Some(Node::Quotient([numerator, denominator])) = self.node(quotient) else { continue };
            let find = |id: VarId| factors.iter().position(|&factor| factor == id);
            if let ([(monomial, _)], Some(first), Some(second)) =
                (&numerator.0[..], denominator.factors().next().and_then(find), find(quotient))
                && factors.len() + monomial.len() <= MAX_DEGREE
            {
                // A function comes after its arguments.
                factors.remove(second);
                factors.remove(first);
                factors.extend(monomial);
                factors.sort_unstable();
            }
        }
    }
}
