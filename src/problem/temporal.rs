//! Temporal formulas in negation normal form, over atoms that are state predicates or actions.

use super::split::Splitter;
use crate::error::{Error, Result};
use crate::eval::State;
use crate::limits;
use crate::model::{Expr, Level, Op};
use crate::syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AtomId(pub usize);

/// An atom is true or false of a step; a state predicate speaks of the step's first state.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Formula {
    Atom(AtomId, bool),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Always(Box<Formula>),
    Eventually(Box<Formula>),
}

impl Default for Formula {
    fn default() -> Self {
        Self::TRUE
    }
}

impl Formula {
    pub const TRUE: Self = Self::And(Vec::new());

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat: Vec<Self> = parts.into_iter().flat_map(Self::into_conjuncts).collect();
        if flat.len() == 1 { flat.remove(0) } else { Self::And(flat) }
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::all(parts.into_iter().map(|part| part.negated())).negated()
    }

    pub fn into_conjuncts(self) -> Vec<Self> {
        match self {
            Self::And(parts) => parts,
            other => vec![other],
        }
    }

    pub fn always(self) -> Self {
        Self::Always(Box::new(self))
    }

    pub fn eventually(self) -> Self {
        Self::Eventually(Box::new(self))
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Atom(atom, truth) => Self::Atom(*atom, !truth),
            Self::And(parts) => Self::Or(parts.iter().map(Self::negated).collect()),
            Self::Or(parts) => Self::And(parts.iter().map(Self::negated).collect()),
            Self::Always(body) => body.negated().eventually(),
            Self::Eventually(body) => body.negated().always(),
        }
    }

    /// Whether it has no temporal operator, and only atoms that `accept`.
    pub fn is_made_of(&self, accept: &impl Fn(AtomId) -> bool) -> bool {
        match self {
            Self::Atom(atom, _) => accept(*atom),
            Self::And(parts) | Self::Or(parts) => parts.iter().all(|part| part.is_made_of(accept)),
            _ => false,
        }
    }

    pub fn is_about_one_step(&self) -> bool {
        self.is_made_of(&|_| true)
    }

    /// Its truth for one step that repeats for ever, or for any one step if it is about one step.
    pub fn holds(&self, atom: &impl Fn(AtomId) -> bool) -> bool {
        match self {
            Self::Atom(id, truth) => atom(*id) == *truth,
            Self::And(parts) => parts.iter().all(|part| part.holds(atom)),
            Self::Or(parts) => parts.iter().any(|part| part.holds(atom)),
            Self::Always(body) | Self::Eventually(body) => body.holds(atom),
        }
    }

    /// Its truth from each step of a lasso on, given the truth of the atoms at each step.
    pub fn along(&self, steps: &[Vec<bool>], loop_start: usize) -> Vec<bool> {
        let positions = 0..steps.len();
        let of_all =
            |parts: &[Self]| parts.iter().map(|part| part.along(steps, loop_start)).collect::<Vec<_>>();
        match self {
            Self::Atom(id, truth) => steps.iter().map(|atoms| atoms[id.0] == *truth).collect(),
            Self::And(parts) => {
                let parts = of_all(parts);
                positions.map(|at| parts.iter().all(|part| part[at])).collect()
            }
            Self::Eventually(body) => {
                let last = body.along(steps, loop_start).iter().rposition(|truth| *truth);
                positions.map(|at| last.is_some_and(|last| last >= at.min(loop_start))).collect()
            }
            Self::Or(_) | Self::Always(_) => {
                self.negated().along(steps, loop_start).iter().map(|truth| !truth).collect()
            }
        }
    }
}

/// A behaviour that ends in a cycle, as steps: the last leads back to the start of step `loop_start`.
/// Under a VIEW a step's end and the next step's start may differ in what the view hides.
#[derive(Debug)]
pub struct Lasso {
    pub steps: Vec<(State, State)>,
    pub loop_start: usize,
}

/// One conjunct of a PROPERTY that only an infinite behaviour can break.
pub struct Liveness {
    pub name: String,
    pub span: Span,
    pub formula: Formula,
    /// The left sides of its `~>`s.
    pub triggers: Vec<Formula>,
}

#[derive(Default)]
pub struct Temporal {
    pub atoms: Vec<Expr>,
    pub fairness: Formula,
    pub properties: Vec<Liveness>,
    triggers: Vec<Formula>,
    depth: usize,
}

impl Temporal {
    pub fn is_about_one_state(&self, formula: &Formula) -> bool {
        formula.is_made_of(&|atom| self.atoms[atom.0].level <= Level::State)
    }

    pub(super) fn add_property(&mut self, name: &str, expr: &Expr, splitter: &mut Splitter) -> Result<()> {
        let formula = self.translate(expr, splitter)?;
        let triggers = std::mem::take(&mut self.triggers);
        self.properties.push(Liveness { name: name.into(), span: expr.span, formula, triggers });
        Ok(())
    }

    pub(super) fn translate(&mut self, expr: &Expr, splitter: &mut Splitter) -> Result<Formula> {
        if self.depth > super::split::OPENINGS || self.atoms.len() > limits::INSTANCES {
            return Err(Error::refused(expr.span, "this temporal formula is recursive or too large"));
        }
        let expr = if expr.level == Level::Temporal { splitter.head(expr) } else { expr.clone() };
        if expr.level < Level::Temporal {
            self.atoms.push(expr);
            return Ok(Formula::Atom(AtomId(self.atoms.len() - 1), true));
        }
        let operands = match expr.op {
            Op::Forall(local) | Op::Exists(local) => splitter.temporal_instances(local, &expr)?,
            _ => expr.args.to_vec(),
        };
        self.depth += 1;
        let parts = operands.iter().map(|part| self.translate(part, splitter)).collect::<Result<Vec<_>>>()?;
        self.depth -= 1;
        let implies = |a: &Formula, b: Formula| Formula::any([a.negated(), b]);
        Ok(match (&expr.op, &parts[..]) {
            (Op::And | Op::Forall(_), _) => Formula::all(parts),
            (Op::Or | Op::Exists(_), _) => Formula::any(parts),
            (Op::Not, [a]) => a.negated(),
            (Op::Implies, [a, b]) => implies(a, b.clone()),
            (Op::Equivalent, [a, b]) => Formula::all([implies(a, b.clone()), implies(b, a.clone())]),
            (Op::If, [test, a, b]) => {
                Formula::all([implies(test, a.clone()), implies(&test.negated(), b.clone())])
            }
            (Op::Always, [a]) => a.clone().always(),
            (Op::Eventually, [a]) => a.clone().eventually(),
            (Op::LeadsTo, [a, b]) => {
                self.triggers.push(a.clone());
                implies(a, b.clone().eventually()).always()
            }
            (Op::Fair { strong: false }, [enabled, taken]) => {
                implies(enabled, taken.clone()).eventually().always()
            }
            (Op::Fair { strong: true }, [enabled, taken]) => {
                implies(&enabled.clone().eventually().always(), taken.clone().eventually().always())
            }
            (Op::Unsupported(what), _) => {
                return Err(Error::refused(expr.span, format!("{what} cannot be checked")));
            }
            _ => {
                return Err(Error::refused(
                    expr.span,
                    "this operator cannot be applied to temporal formulas",
                ));
            }
        })
    }
}
