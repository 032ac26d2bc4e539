//! The value of an expression in a state, or in a step.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lazy::Memo;
use super::sets::cardinality;
use super::{Evaluated, Failure, FailureKind, Flow, library, refused, strict, undefined};
use crate::diagnostics::Span;
use crate::model::env::{self, Binding};
use crate::model::{Expr, MappedId, Model, Op, Strict, Value, VarId};

pub(super) type Env<'a> = env::Env<'a, Value, Memo>;

/// Which state an unadorned variable refers to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Context {
    /// Under a prime, and throughout Init, variables are read from the state being built.
    pub primed: bool,
    /// How many primed ENABLEDs and compositions have moved the current state one step on.
    pub shifts: u16,
}

impl Context {
    const PLAIN: Self = Self { primed: false, shifts: 0 };
}

/// Evaluates by TLC's rules. Each thread has its own, so that threads share no reference counts.
pub struct Evaluator<'m> {
    pub(super) model: &'m Model,
    pub(super) current: Vec<Option<Value>>,
    /// In a state that an ENABLED or a composition has made, the mapped variables that it assigned.
    pub(super) current_mapped: Vec<Option<Value>>,
    /// The variables, then the mapped variables that an ENABLED may assign.
    pub(super) next: Vec<Option<Value>>,
    pub(super) assigned: usize,
    pub(super) own: Arc<[MappedId]>,
    pub(super) context: Context,
    /// Changes with every assignment. A value that counted a volatile read is remembered for one epoch only.
    pub(super) epoch: u64,
    pub(super) volatile_reads: u64,
    pub(super) depth: u32,
    pub(super) stack_start: usize,
    constants: Vec<Option<Value>>,
    pub(super) constant_points: FxHashMap<(u32, Value), Value>,
    prints: bool,
    /// The breadth-first level of the present state, or 0 if there is none. Only the explicit search knows one.
    pub level: Option<u64>,
    /// Made at the first random choice in a state.
    pub(super) dice: Option<fastrand::Rng>,
    /// Inside [`Op::Once`], where the only impure operators are random choices.
    pub(super) is_fixing_constant: bool,
    /// Whether a state is generated once for each way to it, as TLC counts them.
    pub counts_repeats: bool,
}

impl<'m> Evaluator<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            current: vec![None; model.variables.len()],
            current_mapped: Vec::new(),
            next: vec![None; model.variables.len() + model.mapped_count],
            assigned: 0,
            own: [].into(),
            context: Context::PLAIN,
            epoch: 0,
            volatile_reads: 0,
            depth: 0,
            stack_start: 0,
            constants: Vec::new(),
            constant_points: FxHashMap::default(),
            prints: false,
            level: None,
            dice: None,
            is_fixing_constant: false,
            counts_repeats: false,
        }
    }

    /// Lets Print and PrintT write to standard error.
    pub fn printing(self) -> Self {
        Self { prints: true, ..self }
    }

    pub fn at_level(self, level: usize) -> Self {
        Self { level: Some(level as u64), ..self }
    }

    /// Sets the state, and the next state if there is one, for the evaluations that follow.
    pub fn enter(&mut self, state: &[Value], next: Option<&[Value]>) {
        for (slots, values) in [(&mut self.current, state), (&mut self.next, next.unwrap_or_default())] {
            slots.iter_mut().enumerate().for_each(|(index, slot)| *slot = values.get(index).cloned());
        }
        self.dice = None;
        self.assigned = next.map_or(0, <[Value]>::len);
        self.epoch += 1;
    }

    /// The value of a closed expression.
    pub fn value(&mut self, expr: &Expr) -> Evaluated<Value> {
        self.eval(expr, &Env::Empty)
    }

    pub fn holds(&mut self, expr: &Expr) -> Evaluated<bool> {
        self.test(expr, &Env::Empty)
    }

    /// `function[key]` for a closed function, which may be recursive or have an infinite domain.
    pub fn value_at(&mut self, function: &Expr, key: &Value) -> Evaluated<Value> {
        self.apply(function, &Env::Empty, key, function.span)
    }

    pub fn is_member(&mut self, value: &Value, set: &Expr) -> Evaluated<bool> {
        self.member(value, set, &Env::Empty)
    }

    /// The elements of a closed set, unless it has more than `limit`.
    pub fn few_elements(&mut self, set: &Expr, limit: usize) -> Evaluated<Option<Vec<Value>>> {
        let elements = self.stream(set, &Env::Empty)?;
        Ok((elements.size <= limit as u128).then(|| elements.collect()))
    }

    #[inline]
    pub(super) fn cached(&self, expr: &Expr) -> Option<&Value> {
        self.constants.get(expr.cache_slot? as usize)?.as_ref()
    }

    /// The value of `expr` if it is already in memory, as that of `pc[p]` is. Most operands are, and
    /// borrowing them spares a copy and a reference count.
    #[inline(always)]
    pub(super) fn peek<'a>(&'a self, expr: &'a Expr, env: &'a Env) -> Option<&'a Value> {
        match &expr.op {
            Op::Apply if expr.cache_slot.is_none() => self.peek_applied(expr, env),
            _ => self.peek_leaf(expr, env),
        }
    }

    fn peek_applied<'a>(&'a self, expr: &'a Expr, env: &'a Env) -> Option<&'a Value> {
        self.peek(&expr.args[0], env)?.get(self.peek(&expr.args[1], env)?)
    }

    #[inline(always)]
    fn peek_leaf<'a>(&'a self, expr: &'a Expr, env: &'a Env) -> Option<&'a Value> {
        match &expr.op {
            _ if expr.cache_slot.is_some() => self.cached(expr),
            Op::Const(value) => Some(value),
            Op::Var(variable) if self.context == Context::PLAIN => self.current[variable.0].as_ref(),
            Op::Local(local) => match env.lookup(*local) {
                Binding::Value(value) => Some(value),
                Binding::Lazy { .. } => None,
            },
            _ => None,
        }
    }

    #[inline]
    pub(super) fn eval(&mut self, expr: &Expr, env: &Env) -> Evaluated<Value> {
        match (self.peek(expr, env), expr.cache_slot) {
            (Some(value), _) => Ok(value.clone()),
            (_, None) => self.compute(expr, env),
            (_, Some(slot)) => self.compute_constant(expr, slot),
        }
    }

    #[cold]
    fn compute_constant(&mut self, expr: &Expr, slot: u32) -> Evaluated<Value> {
        let shared = &self.model.constant_values;
        let value = match (shared.get(slot), &expr.op) {
            (Some(value), _) => value,
            (_, Op::Const(value)) => value.rename(&Value::clone),
            _ => self.compute(expr, &Env::Empty).inspect(|value| shared.offer(slot, value))?,
        };
        if self.constants.len() <= slot as usize {
            self.constants.resize(slot as usize + 1, None);
        }
        Ok(self.constants[slot as usize].insert(value).clone())
    }

    fn compute(&mut self, expr: &Expr, env: &Env) -> Evaluated<Value> {
        let (args, span) = (&expr.args, expr.span);
        match &expr.op {
            Op::Const(value) => Ok(value.clone()),
            Op::Var(variable) => self.variable(*variable, span).cloned(),
            Op::Local(local) => match env.lookup(*local) {
                Binding::Value(value) => Ok(value.clone()),
                Binding::Lazy { expr, env, memo } => self.force(expr, env, memo),
            },
            Op::Apply => {
                let key = self.eval(&args[1], env)?;
                self.apply(&args[0], env, &key, span)
                    .or_else(|failure| self.retry(failure, |this| this.point(&args[0], env, &[key], span)))
            }
            Op::Mapped(id) if self.context.primed && self.own.contains(id) => {
                self.volatile_reads += 1;
                let value = self.next[self.current.len() + id.0].clone();
                value.ok_or_else(|| undefined(span, "this variable has no next value yet"))
            }
            Op::Mapped(id) => match self.moved_value(*id).cloned() {
                Some(value) => {
                    self.volatile_reads += 1;
                    Ok(value)
                }
                None => self.eval(&args[0], env),
            },
            Op::Call(_) | Op::Invoke | Op::Let(_) | Op::Label(_) => self.unfold(expr, env, Self::eval),
            Op::If | Op::Case => {
                let chosen = self.branch(expr, env)?;
                self.eval(chosen, env)
            }
            Op::Tuple => {
                let items: SmallVec<[Value; 4]> =
                    args.iter().map(|arg| self.eval(arg, env)).collect::<Evaluated<_>>()?;
                Ok(Value::Tuple(items.into_iter().collect()))
            }
            Op::Prime => self.primed(span, |this| this.eval(&args[0], env)),
            Op::And
            | Op::Or
            | Op::Not
            | Op::Implies
            | Op::Equivalent
            | Op::Equal
            | Op::NotEqual
            | Op::In
            | Op::NotIn
            | Op::Subseteq
            | Op::Forall(_)
            | Op::Exists(_)
            | Op::Square
            | Op::Unchanged => self.logic(expr, env).map(Value::Bool),
            _ => self.construct(expr, env),
        }
    }

    /// The rarer operators, kept apart so that `compute` has a small stack frame.
    #[inline(never)]
    fn construct(&mut self, expr: &Expr, env: &Env) -> Evaluated<Value> {
        let (args, span) = (&expr.args, expr.span);
        match (&expr.op, &args[..]) {
            (Op::Strict(Strict::Domain), [function]) => self.domain(function, env),
            (Op::Strict(Strict::Cardinality), [set]) => cardinality(&self.describe(set, env)?, span),
            (Op::Strict(operator), _) => {
                let values: SmallVec<[Value; 3]> =
                    args.iter().map(|arg| self.eval(arg, env)).collect::<Evaluated<_>>()?;
                strict(*operator, &values, &self.model.symbols, span)
            }
            (Op::Record(fields), _) => {
                let entries =
                    fields.iter().zip(args).map(|(field, arg)| Ok((field.clone(), self.eval(arg, env)?)));
                Ok(Value::Map(entries.collect::<Evaluated<SmallVec<[_; 6]>>>()?.into_iter().collect()))
            }
            (Op::Function(local), _) => self.function(*local, expr, env),
            (Op::Except(old), [function, path @ .., _]) => {
                let function = self.eval(function, env)?;
                self.except(&function, path, *old, expr, env)
            }
            (Op::Choose(local), [set, condition]) => {
                for element in self.stream(set, env)? {
                    if self.test(condition, &env.bind(*local, &element))? {
                        return Ok(element);
                    }
                }
                Err(undefined(span, "no element satisfies this CHOOSE"))
            }
            (Op::IsFiniteSet, [set]) => self.is_finite(set, env).map(Value::Bool),
            (Op::Enabled(own), [action]) => self.enabled(own, action, env).map(Value::Bool),
            (Op::Compose(own), [first, second]) if !self.context.primed => {
                let flow = self.compose(own, [first, second], env, &mut |_| Ok(Flow::Stop))?;
                Ok(Value::Bool(flow == Flow::Stop))
            }
            (Op::Compose(_), _) => Err(undefined(span, "an action cannot be used in Init or under a prime")),
            (Op::Native(operator), _) => self.native(*operator, expr, env),
            (Op::Fold, [combine, start, set]) => self.fold([combine, start, set], env),
            (Op::Impure(operator), _) => self.impure(*operator, expr, env),
            (Op::Once(occasion), [body]) => self.once(*occasion, body),
            (Op::Fails, _) => self.fails(expr, env).map(Value::Bool),
            (Op::Fail, [reason]) => Err(undefined(span, library::string(&self.eval(reason, env)?, span)?)),
            (Op::Assert, [condition, message]) => {
                if self.test(condition, env)? {
                    return Ok(Value::Bool(true));
                }
                let message = format!("assertion failed: {}", self.eval(message, env)?);
                Err(Failure::new(FailureKind::Assertion, message, span))
            }
            (Op::Print, [shown, result]) => {
                let shown = self.eval(shown, env)?;
                if self.prints {
                    use std::io::Write;
                    // A closed stream must not stop the check.
                    let _ = writeln!(std::io::stderr(), "{shown}");
                }
                self.eval(result, env)
            }
            (Op::Undefined(why), _) => Err(undefined(span, *why)),
            (Op::Unsupported(what), _) => Err(refused(span, format!("{what} cannot be checked"))),
            (Op::Lambda(_), _) => Err(undefined(span, "an operator is not a value")),
            (Op::Always | Op::Eventually | Op::LeadsTo | Op::Fair { .. }, _) => {
                Err(undefined(span, "a temporal formula has no value in a state"))
            }
            _ => self.build_set(expr, env),
        }
    }

    #[inline]
    pub(super) fn variable(&mut self, variable: VarId, span: Span) -> Evaluated<&Value> {
        let state = if self.context.primed { &self.next } else { &self.current };
        self.volatile_reads += u64::from(self.context != Context::PLAIN);
        state[variable.0].as_ref().ok_or_else(|| {
            undefined(
                span,
                format!(
                    "`{}` is read before it has been given a value",
                    self.model.variables[variable.0].text
                ),
            )
        })
    }

    pub(super) fn primed<T>(
        &mut self,
        span: Span,
        evaluate: impl FnOnce(&mut Self) -> Evaluated<T>,
    ) -> Evaluated<T> {
        if self.context.primed {
            return Err(undefined(span, "a prime cannot be used in Init or under another prime"));
        }
        self.context.primed = true;
        let result = evaluate(self);
        self.context.primed = false;
        result
    }
}
