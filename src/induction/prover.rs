//! Induction is local. The candidate is never built as one BDD: each way in which one relation might
//! break one clause is a small BDD, narrowed by just those other clauses that its witnesses break.

use std::sync::OnceLock;

use bitvec::vec::BitVec;
use rayon::prelude::*;

use super::Question;
use crate::diagnostics::{Diagnostic, Error, Result, limits};
use crate::encode::{Bit, Clause};
use crate::engine::Options;
use crate::eval::{Evaluator, Flow, State};
use crate::layout::{Layout, Shape, order, type_bound};
use crate::model::{Expr, Op};
use crate::problem::conjuncts::{Conjunct, conjuncts, in_order};
use crate::problem::{Named, Problem};
use crate::reach::Bits;
use crate::resources::Progress;
use crate::symbolic::system::{System, touches};
use crate::syntax::ast::Name;

/// Nodes that encoding one formula may cost. There is no other engine to fall back on.
const BUDGET: u64 = 400_000_000;

/// Some of the conjuncts, by index.
pub(super) type Selection = BitVec;

/// One clause of the candidate; or, with no conjunct, something true of every state considered.
pub(super) struct Fact {
    pub conjunct: Option<usize>,
    pub holds: Bit,
    pub doubt: Bit,
    pub support: Vec<usize>,
}

/// States from which an action breaks a conjunct; with none, states in which it has no value.
pub(super) struct Threat {
    pub action: usize,
    pub conjunct: Option<usize>,
    pub states: Bit,
    /// The bits that the broken clause reads.
    pub support: Vec<usize>,
    /// Conjuncts known to rule it out.
    proof: OnceLock<Selection>,
}

pub(super) struct Prover<'p> {
    pub problem: &'p Problem<'p>,
    pub system: System,
    pub conjuncts: Vec<Conjunct>,
    /// The conjuncts of the form `x \in S`, which are never dropped.
    pub types: Selection,
    /// In the order of evaluation.
    pub facts: Vec<Fact>,
    /// Indices of facts, smallest BDD first.
    by_size: Vec<usize>,
    pub threats: Vec<Threat>,
    pub goals: Vec<Conjunct>,
    pub goal_clauses: Vec<(usize, Clause)>,
    /// An initial state, from which witnesses take the bits that do not matter.
    usual: Bits,
}

fn all_conjuncts(problem: &Problem, predicates: &[Named]) -> Vec<Conjunct> {
    let mut all: Vec<Conjunct> = Vec::new();
    for predicate in predicates {
        let earlier: usize = all.iter().map(|conjunct| conjunct.instances.len()).sum();
        for mut conjunct in conjuncts(problem.model, &predicate.name, &predicate.expr) {
            conjunct.instances.iter_mut().for_each(|instance| instance.order += earlier);
            if !all.iter().any(|known| known.span == conjunct.span && known.name == conjunct.name) {
                all.push(conjunct);
            }
        }
    }
    all
}

/// The shapes that the type conjuncts give, the conjunct that gave each, and all the type conjuncts.
fn declared_shapes(problem: &Problem, conjuncts: &[Conjunct]) -> Result<(Vec<Shape>, Vec<usize>, Selection)> {
    let (model, mut types) = (problem.model, Selection::repeat(false, conjuncts.len()));
    let mut evaluator = Evaluator::new(model);
    let mut bounds: Vec<Option<(Shape, usize)>> = vec![None; model.variables.len()];
    for (index, instance) in in_order(conjuncts) {
        let Some((variable, shape)) = type_bound(&instance.expr, &model.definitions, &mut evaluator) else {
            continue;
        };
        // `x = c` bounds a variable if nothing before it has, and is otherwise an ordinary conjunct.
        let is_type = bounds[variable.0].is_none() || !matches!(instance.expr.op, Op::Equal);
        types.set(index, is_type);
        bounds[variable.0] = bounds[variable.0].take().or(shape.map(|shape| (shape, index)));
    }
    let unbounded = |name: &Name| {
        let message = format!(
            "the candidate leaves `{0}` unbounded; give it a conjunct `{0} \\in S` or `{0} \\subseteq S` with S a finite constant, or make an infinite set finite in the cfg, as in `Nat <- SmallNat`",
            name.text
        );
        Error::refused(name.span, message)
    };
    let bounds =
        bounds.into_iter().zip(&model.variables).map(|(bound, name)| bound.ok_or_else(|| unbounded(name)));
    let (shapes, bounded_by): (Vec<Shape>, Vec<usize>) =
        bounds.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    match shapes.iter().map(Shape::bits).sum::<usize>() {
        bits if bits > limits::STATE_BITS => Err(Error::undecided(format!(
            "a state needs {bits} bits, and the limit is {}",
            limits::STATE_BITS
        ))),
        _ => Ok((shapes, bounded_by, types)),
    }
}

/// Each clause of some conjuncts, with its conjunct, in the order of evaluation.
fn encode_conjuncts(system: &mut System, problem: &Problem, conjuncts: &[Conjunct]) -> Vec<(usize, Clause)> {
    let instances: Vec<(usize, Expr)> =
        in_order(conjuncts).into_iter().map(|(index, instance)| (index, instance.expr.clone())).collect();
    let encoded = system.encode_each(problem, &instances, |encoder, (index, expr)| {
        encoder.clauses(expr).into_iter().map(|clause| (*index, clause)).collect::<Vec<_>>()
    });
    encoded.concat()
}

impl<'p> Prover<'p> {
    /// Counting needs whole sets, and so a good order; the verdicts need only a safe one.
    pub fn new(
        problem: &'p Problem<'p>,
        question: &Question,
        will_count: bool,
        options: &Options,
        progress: &Progress,
    ) -> Result<Self> {
        progress.enter("encoding");
        let Some(init) = &problem.init else {
            return Err(Error::Config(Diagnostic::new("induction needs a SPECIFICATION, or INIT and NEXT")));
        };
        let (conjuncts, goals) =
            (all_conjuncts(problem, &question.candidate), all_conjuncts(problem, &question.goals));
        let (shapes, bounded_by, types) = declared_shapes(problem, &conjuncts)?;
        let layout = Layout::new(&shapes);
        let encode = |order: &order::Order| {
            let mut system = System::new(problem, layout.reordered(order), BUDGET, options.memory, true);
            (encode_conjuncts(&mut system, problem, &conjuncts), system)
        };
        let (mut clauses, mut system) = encode(&order::provisional(&layout));
        if will_count {
            (clauses, system) = encode(&order::candidates(&layout, &system.usage)[0]);
        }
        if let Some(place) = system.actions.iter().find_map(|action| action.gave_up) {
            return Err(Error::refused(place, "this has no symbolic encoding, and induction needs one"));
        }
        let goal_clauses = encode_conjuncts(&mut system, problem, &goals);
        let fact = |conjunct, clause: &Clause| Fact {
            conjunct,
            holds: clause.holds(),
            doubt: clause.doubt.clone(),
            support: clause.holds().support(),
        };
        let validity = system
            .frame
            .validity
            .iter()
            .map(|(_, valid)| fact(None, &Clause { broken: valid.not(), doubt: Bit::False }));
        let (typed, others): (Vec<_>, Vec<_>) = clauses.iter().partition(|(index, _)| types[*index]);
        let of_candidate = |clauses: Vec<&(usize, Clause)>| {
            clauses.into_iter().map(|(index, clause)| fact(Some(*index), clause)).collect::<Vec<_>>()
        };
        let constraints = system.constraints.iter().map(|clause| fact(None, clause));
        let facts: Vec<Fact> =
            validity.chain(of_candidate(typed)).chain(constraints).chain(of_candidate(others)).collect();
        let mut by_size: Vec<usize> = (0..facts.len()).collect();
        by_size.sort_by_key(|index| facts[*index].holds.size());
        let mut usual = None;
        // A failure in Init is reported when the initial states are checked.
        let _ = Evaluator::new(problem.model).initial_states(init, &mut |state: State| {
            usual = system.frame.layout.encode(&state);
            Flow::Stop
        });
        let usual = usual.unwrap_or_else(|| Bits::repeat(false, layout.bit_count()));
        progress.enter("induction");
        let threats = threats(&system, &facts, &bounded_by);
        Ok(Self { problem, system, conjuncts, types, facts, by_size, threats, goals, goal_clauses, usual })
    }

    pub fn everything(&self) -> Selection {
        Selection::repeat(true, self.conjuncts.len())
    }

    /// A state of `states` that satisfies the facts that `applies` to; or else the conjuncts that exclude them all.
    pub fn satisfy(
        &self,
        states: &Bit,
        applies: impl Fn(usize, &Fact) -> bool,
    ) -> std::result::Result<Bits, Selection> {
        let (mut states, mut used) = (states.clone(), Selection::repeat(false, self.conjuncts.len()));
        while let Some(state) = states.witness(&self.usual) {
            let mut facts = self.by_size.iter().map(|index| (*index, &self.facts[*index]));
            let Some((_, broken)) =
                facts.find(|(index, fact)| !fact.holds.holds_in(&state) && applies(*index, fact))
            else {
                return Ok(state);
            };
            if let Some(conjunct) = broken.conjunct {
                used.set(conjunct, true);
            }
            states = states.and(&broken.holds);
        }
        Err(used)
    }

    pub fn witness(&self, states: &Bit, assumed: &Selection) -> std::result::Result<Bits, Selection> {
        self.satisfy(states, |_, fact| fact.conjunct.is_none_or(|conjunct| assumed[conjunct]))
    }

    pub fn is_satisfiable(&self, assumed: &Selection) -> bool {
        self.witness(&Bit::True, assumed).is_ok()
    }

    /// A state that satisfies `assumed` and in which the threat comes true.
    pub fn realize(&self, threat: &Threat, assumed: &Selection) -> Option<Bits> {
        if threat.proof.get().is_some_and(|proof| proof.iter_ones().all(|conjunct| assumed[conjunct])) {
            return None;
        }
        self.witness(&threat.states, assumed).map_err(|proof| threat.proof.set(proof)).ok()
    }

    /// The first of the threats that `matter` to come true under `assumed`, and a state that shows it.
    pub fn first_realized(
        &self,
        assumed: &Selection,
        matters: impl Fn(&Threat) -> bool + Sync,
    ) -> Option<(&Threat, Bits)> {
        self.threats
            .par_iter()
            .filter(|threat| matters(threat))
            .find_map_first(|threat| Some((threat, self.realize(threat, assumed)?)))
    }

    /// A counterexample to the induction step for the conjunction of `kept`.
    pub fn step_counterexample(&self, kept: &Selection) -> Option<(&Threat, Bits)> {
        self.first_realized(kept, |threat| threat.conjunct.is_none_or(|conjunct| kept[conjunct]))
    }

    /// A state that satisfies `kept` but not the goal.
    pub fn goal_counterexample(&self, kept: &Selection) -> Option<Bits> {
        self.goal_clauses.iter().find_map(|(_, clause)| self.witness(&clause.holds().not(), kept).ok())
    }

    /// The conjuncts that hold in a state.
    pub fn holding_in(&self, state: &Bits) -> Selection {
        let mut holding = self.everything();
        let broken =
            self.facts.iter().filter(|fact| !fact.holds.holds_in(state)).filter_map(|fact| fact.conjunct);
        broken.for_each(|conjunct| holding.set(conjunct, false));
        holding
    }
}

fn threats(system: &System, facts: &[Fact], bounded_by: &[usize]) -> Vec<Threat> {
    let threat = |action, conjunct, states, support| Threat {
        action,
        conjunct,
        states,
        support,
        proof: OnceLock::new(),
    };
    let mut threats: Vec<Threat> = Vec::new();
    for (index, action) in system.actions.iter().enumerate() {
        threats.extend(action.faults.iter().map(|fault| threat(index, None, fault.clone(), Vec::new())));
        for (variable, escape) in &action.escapes {
            let slots = system.frame.layout.slots.iter().filter(|slot| slot.variable == *variable);
            threats.push(threat(
                index,
                Some(bounded_by[variable.0]),
                escape.clone(),
                slots.flat_map(|slot| slot.bits.clone()).collect(),
            ));
        }
    }
    threats.extend(
        system
            .constraint_doubts
            .iter()
            .map(|(action, doubt)| threat(*action, None, doubt.clone(), Vec::new())),
    );
    threats.par_extend(system.moves.par_iter().flat_map_iter(|step| {
        let exposed =
            facts.iter().filter(|fact| fact.conjunct.is_some() && touches(&fact.support, &step.written));
        exposed.filter_map(|fact| {
            let states = step.allowed.and_not(&fact.holds.after(&step.written)).sources().and(&fact.holds);
            (!states.is_false()).then(|| threat(step.action, fact.conjunct, states, fact.support.clone()))
        })
    }));
    threats
}
