//! The symbolic value of an expression, and the states in which evaluating it fails.
//!
//! This follows the concrete evaluator's left-to-right rules: an operand that the concrete evaluator
//! would reach only under some condition is encoded [`Encoder::under`] that condition.

use std::cell::RefCell;
use std::sync::Arc;

use super::bit::{Bit, spend};
use super::symbolic::{Entry, Sym, combinations};
use super::{Abort, Encoded, Frame};
use crate::eval::{self, Evaluator};
use crate::layout::order::Usage;
use crate::model::env::{self, Binding};
use crate::model::{Expr, MappedId, Model, Op, Strict, Value};
use crate::syntax::Span;

/// How often one definition is unfolded within itself before the states that need more are left in doubt.
const UNFOLDINGS: usize = 100;
const NESTED_CALLS: usize = 5_000;

pub(super) type Env<'a> = env::Env<'a, Sym, Memo>;

/// A lazy binding's value, and the circumstances in which it holds.
pub(super) struct Memo {
    value: Sym,
    fault: Bit,
    primed: bool,
    /// Set if the value depends on the branch of an action being encoded.
    epoch: Option<u64>,
    /// Set if recursion was cut short using the path: the depth and number of its innermost condition.
    condition: Option<(usize, u64)>,
}

struct Condition {
    bit: Bit,
    number: u64,
    /// The conjunction of the path down to here, once it has been needed.
    so_far: Option<Bit>,
}

pub struct Encoder<'a> {
    pub(super) model: &'a Model,
    pub(super) frame: &'a Frame,
    pub(super) concrete: Evaluator<'a>,
    /// Nodes that one action or predicate may cost.
    pub(super) budget: u64,
    pub usage: Usage,
    /// Whether some doubt stands for a limit of the encoder rather than for a failure.
    pub is_inexact: bool,
    /// The variables, then the mapped variables that an ENABLED may assign.
    pub(super) next: Arc<[Option<Sym>]>,
    pub(super) own: Arc<[MappedId]>,
    pub(super) primed: bool,
    /// Indexes whose value is fixed on this branch.
    pub(super) pins: Vec<(Sym, Value)>,
    pub(super) epoch: u64,
    volatile_reads: u64,
    /// Where the innermost operand under way fails.
    pub(super) fault: Bit,
    path: Vec<Condition>,
    conditions_made: u64,
    prunings: u64,
    calls: Vec<usize>,
}

impl<'a> Encoder<'a> {
    pub fn new(model: &'a Model, frame: &'a Frame, budget: u64) -> Self {
        Self {
            model,
            frame,
            concrete: Evaluator::new(model),
            budget,
            usage: Usage::default(),
            is_inexact: false,
            next: vec![None; model.variables.len() + model.mapped_count].into(),
            own: [].into(),
            primed: false,
            pins: Vec::new(),
            epoch: 0,
            volatile_reads: 0,
            fault: Bit::False,
            path: Vec::new(),
            conditions_made: 0,
            prunings: 0,
            calls: Vec::new(),
        }
    }

    pub(super) fn fail(&mut self, when: &Bit) {
        self.fault = self.fault.or(when);
    }

    /// The value of an expression that fails wherever it is evaluated.
    pub(super) fn no_value(&mut self) -> Sym {
        self.fault = Bit::True;
        Sym::void()
    }

    /// Runs `encode` for the states that satisfy `condition`, and returns apart where it fails.
    pub(super) fn isolated<T>(
        &mut self,
        condition: &Bit,
        encode: impl FnOnce(&mut Self) -> Encoded<T>,
    ) -> Encoded<(T, Bit)> {
        let outer = std::mem::replace(&mut self.fault, Bit::False);
        self.conditions_made += 1;
        let (depth, number) = (self.path.len(), self.conditions_made);
        self.path.extend((!condition.is_true()).then(|| Condition {
            bit: condition.clone(),
            number,
            so_far: None,
        }));
        let result = encode(self);
        self.path.truncate(depth);
        let fault = std::mem::replace(&mut self.fault, outer);
        Ok((result?, fault))
    }

    /// Encodes an operand that is evaluated only where `condition` holds.
    pub(super) fn under<T>(
        &mut self,
        condition: &Bit,
        encode: impl FnOnce(&mut Self) -> Encoded<T>,
    ) -> Encoded<T> {
        let (result, fault) = self.isolated(condition, encode)?;
        self.fail(&fault.and(condition));
        Ok(result)
    }

    /// As [`Self::isolated`], for a result that will be used outside the present path too.
    pub(super) fn everywhere<T>(
        &mut self,
        encode: impl FnOnce(&mut Self) -> Encoded<T>,
    ) -> Encoded<(T, Bit)> {
        let path = std::mem::take(&mut self.path);
        let result = self.isolated(&Bit::True, encode);
        self.path = path;
        result
    }

    /// `condition /\ operand`.
    pub(super) fn and_then(
        &mut self,
        condition: &Bit,
        operand: impl FnOnce(&mut Self) -> Encoded<Bit>,
    ) -> Encoded<Bit> {
        if condition.is_false() { Ok(Bit::False) } else { Ok(self.under(condition, operand)?.and(condition)) }
    }

    /// Whether each item passes, stopping at the first that does not.
    pub(super) fn all<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Encoded<Bit>,
    ) -> Encoded<Bit> {
        let mut so_far = Bit::True;
        for item in items {
            so_far = self.and_then(&so_far, |this| test(this, item))?;
            if so_far.is_false() {
                break;
            }
        }
        Ok(so_far)
    }

    /// Whether some item passes, stopping at the first that does.
    pub(super) fn any<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Encoded<Bit>,
    ) -> Encoded<Bit> {
        Ok(self.all(items, |this, item| Ok(test(this, item)?.not()))?.not())
    }

    /// `condition => operand`.
    pub(super) fn given(
        &mut self,
        condition: &Bit,
        operand: impl FnOnce(&mut Self) -> Encoded<Bit>,
    ) -> Encoded<Bit> {
        if condition.is_false() {
            Ok(Bit::True)
        } else {
            Ok(condition.implies(&self.under(condition, operand)?))
        }
    }

    /// The alternative of one kind; the others are failures.
    pub(super) fn expect<T>(&mut self, value: &Sym, as_kind: impl Fn(&Sym) -> Option<T>) -> Option<T> {
        let mut found = None;
        for (guard, part) in value.alternatives() {
            match as_kind(part) {
                Some(part) => found = Some(part),
                None => self.fail(guard),
            }
        }
        found
    }

    pub(super) fn test(&mut self, expr: &Expr, env: &Env) -> Encoded<Bit> {
        let value = self.eval(expr, env)?;
        Ok(self.expect(&value, Sym::as_bit).unwrap_or(Bit::False))
    }

    pub(super) fn eval(&mut self, expr: &Expr, env: &Env) -> Encoded<Sym> {
        let (args, span) = (&expr.args, expr.span);
        if !spend(2) {
            return Err(Abort::GiveUp(span));
        }
        Ok(match &expr.op {
            _ if expr.is_constant() => self.concrete.value(expr).map_or_else(|_| self.no_value(), Sym::Const),
            Op::Var(variable) if self.primed => self.next_value(variable.0),
            Op::Var(variable) => self.pinned(self.frame.current[variable.0].clone()),
            Op::Mapped(id) if self.primed && self.own.contains(id) => {
                self.next_value(self.frame.current.len() + id.0)
            }
            Op::Local(local) => match env.lookup(*local) {
                Binding::Value(value) => value.clone(),
                Binding::Lazy { expr, env, memo } => self.force(expr, env, memo)?,
            },
            op if op.is_indirect() => self.unfold(expr, env, Self::eval)?.unwrap_or_else(Sym::void),
            Op::If | Op::Case => {
                let mut options = Vec::new();
                for (guard, arm) in self.arms(expr, env)? {
                    let value = self.under(&guard, |this| this.eval(arm, env))?;
                    options.push((guard, value));
                }
                self.merge(options)
            }
            Op::Prime => self.after_step(|this| this.eval(&args[0], env))?,
            Op::Tuple | Op::Record(_) => {
                let mut entries = Vec::new();
                for (index, arg) in args.iter().enumerate() {
                    let key = if let Op::Record(fields) = &expr.op {
                        fields[index].clone()
                    } else {
                        Value::Int(index as i32 + 1)
                    };
                    entries.push(Entry { key, present: Bit::True, value: self.eval(arg, env)? });
                }
                Sym::function(entries)
            }
            Op::Function(local) => self.function(*local, expr, env)?,
            Op::Apply => {
                let key = self.index(&args[1], env)?;
                self.apply(&args[0], env, &key)?
            }
            Op::Except(old) => {
                let function = self.eval(&args[0], env)?;
                self.except(&function, &args[1..args.len() - 1], *old, expr, env)?
            }
            Op::Choose(local) => self.choose(*local, expr, env)?,
            Op::Strict(Strict::Domain) => self.domain(&args[0], env)?,
            Op::Strict(operator) => {
                let values = args.iter().map(|arg| self.eval(arg, env)).collect::<Encoded<Vec<_>>>()?;
                self.strict(*operator, &values, span)?
            }
            Op::Print => {
                self.eval(&args[0], env)?;
                self.eval(&args[1], env)?
            }
            Op::SetOf
            | Op::Filter(_)
            | Op::Map(_)
            | Op::Cup
            | Op::Cap
            | Op::Minus
            | Op::Union
            | Op::Powerset
            | Op::Range
            | Op::Product
            | Op::FunctionSet
            | Op::RecordSet(_) => self.build_set(expr, env)?,
            _ => self.logic(expr, env)?.into(),
        })
    }

    fn logic(&mut self, expr: &Expr, env: &Env) -> Encoded<Bit> {
        let args = &expr.args;
        let negated_if = |negate: bool, bit: Bit| if negate { bit.not() } else { bit };
        Ok(match &expr.op {
            Op::And => self.all(args, |this, arg| this.test(arg, env))?,
            Op::Or | Op::Square => self.any(args, |this, arg| this.test(arg, env))?,
            Op::Not => self.test(&args[0], env)?.not(),
            Op::Implies => {
                let premise = self.test(&args[0], env)?;
                self.given(&premise, |this| this.test(&args[1], env))?
            }
            Op::Equivalent => self.test(&args[0], env)?.iff(&self.test(&args[1], env)?),
            Op::Forall(local) | Op::Exists(local) => {
                let (members, exists) = (self.members(&args[0], env)?, matches!(expr.op, Op::Exists(_)));
                let all = self.all(members.iter(), |this, (element, is_in)| {
                    this.given(is_in, |this| {
                        Ok(negated_if(
                            exists,
                            this.test(&args[1], &env.bind(*local, &Sym::Const(element.clone())))?,
                        ))
                    })
                });
                negated_if(exists, all?)
            }
            Op::Equal | Op::NotEqual => {
                let (left, right) = (self.eval(&args[0], env)?, self.eval(&args[1], env)?);
                negated_if(matches!(expr.op, Op::NotEqual), self.equal(&left, &right, expr.span)?)
            }
            Op::In | Op::NotIn => {
                let value = self.eval(&args[0], env)?;
                negated_if(matches!(expr.op, Op::NotIn), self.member(&value, &args[1], env)?)
            }
            Op::Subseteq => {
                let members = self.members(&args[0], env)?;
                self.subset(&members, &args[1], env)?
            }
            Op::Unchanged => self.is_unchanged(&args[0], env)?,
            Op::Enabled(own) if !self.primed => self.enabled(own, &args[0], env)?,
            Op::IsFiniteSet => self.members(&args[0], env).map(|_| Bit::True)?,
            Op::Assert => {
                let holds = self.test(&args[0], env)?;
                self.fail(&holds.not());
                Bit::True
            }
            _ => return Err(Abort::GiveUp(expr.span)),
        })
    }

    pub(super) fn is_unchanged(&mut self, expr: &Expr, env: &Env) -> Encoded<Bit> {
        let (before, after) = (self.eval(expr, env)?, self.after_step(|this| this.eval(expr, env))?);
        Ok(self.identical(&before, &after))
    }

    fn strict(&mut self, operator: Strict, args: &[Sym], span: Span) -> Encoded<Sym> {
        if args.iter().any(|arg| arg.as_const().is_none()) {
            let direct = match operator {
                Strict::Cardinality => Some(self.cardinality(&args[0])),
                Strict::Singleton | Strict::Merge => self.combine_functions(operator, &args[0], &args[1]),
                _ => self.arithmetic(operator, args).or_else(|| self.sequence_operator(operator, args)),
            };
            if let Some(value) = direct {
                return Ok(value);
            }
        }
        let symbols = &self.model.symbols;
        self.by_cases(args, span, |_, values| eval::strict(operator, values, symbols, span).ok())
    }

    /// For what has no direct encoding: splits on the values of `args` and evaluates each case concretely.
    pub(super) fn by_cases(
        &mut self,
        args: &[Sym],
        span: Span,
        evaluate: impl Fn(&mut Evaluator, &[Value]) -> Option<Value>,
    ) -> Encoded<Sym> {
        let lists = args.iter().map(Sym::cases).collect::<Option<Vec<_>>>();
        let (mut options, mut failures) = (Vec::new(), Vec::new());
        for (guard, values) in lists.and_then(combinations).ok_or(Abort::GiveUp(span))? {
            match evaluate(&mut self.concrete, &values) {
                Some(value) => options.push((guard, Sym::Const(value))),
                None => failures.push(guard),
            }
        }
        self.fail(&Bit::any(failures));
        Ok(Sym::merge(options))
    }

    /// [`Sym::merge`], noting that the numbers among the options meet.
    pub(super) fn merge(&mut self, options: Vec<(Bit, Sym)>) -> Sym {
        let origins: Vec<_> = options
            .iter()
            .filter_map(|(_, value)| if let Sym::Int(word) = value { word.origin } else { None })
            .collect();
        self.usage.links.extend(origins.windows(2).map(|pair| (pair[0], pair[1])));
        Sym::merge(options)
    }

    /// The arms of an IF or CASE that can apply, each with when it does.
    pub(super) fn arms<'e>(&mut self, expr: &'e Expr, env: &Env) -> Encoded<Vec<(Bit, &'e Expr)>> {
        let (mut arms, mut undecided) = (Vec::new(), Bit::True);
        for arm in expr.args.chunks(2) {
            let taken = self.and_then(&undecided, |this| {
                if arm.len() == 1 { Ok(Bit::True) } else { this.test(&arm[0], env) }
            })?;
            undecided = undecided.and_not(&taken);
            arms.extend((!taken.is_false()).then(|| (taken, &arm[arm.len() - 1])));
        }
        self.fail(&undecided);
        Ok(arms)
    }

    /// Marks what is being evaluated as good for the present branch only.
    pub(super) fn note_volatile_read(&mut self) {
        self.volatile_reads += u64::from(!self.pins.is_empty());
    }

    fn next_value(&mut self, slot: usize) -> Sym {
        self.volatile_reads += 1;
        match self.next[slot].clone() {
            Some(value) => self.pinned(value),
            None => self.no_value(),
        }
    }

    pub(super) fn pinned(&mut self, value: Sym) -> Sym {
        let Some((_, known)) = self.pins.iter().find(|(index, _)| index.is_same(&value)) else {
            return value;
        };
        self.volatile_reads += 1;
        Sym::Const(known.clone())
    }

    fn after_step(&mut self, encode: impl FnOnce(&mut Self) -> Encoded<Sym>) -> Encoded<Sym> {
        if std::mem::replace(&mut self.primed, true) {
            return Ok(self.no_value());
        }
        let result = encode(self);
        self.primed = false;
        result
    }

    /// Continues with what `expr` names. None if no state gets this far into a recursion.
    pub(super) fn unfold<T>(
        &mut self,
        expr: &Expr,
        env: &Env,
        mut then: impl FnMut(&mut Self, &Expr, &Env) -> Encoded<T>,
    ) -> Encoded<Option<T>> {
        let definitions = &self.model.definitions;
        env::unfold(definitions, expr, env, &mut |inner, env| match expr.op {
            Op::Call(_) | Op::Invoke => self.call(inner, |this| then(this, inner, env)),
            _ => then(self, inner, env).map(Some),
        })
    }

    /// Enters the body of an operator or function, unless it is a recursive call that no state makes.
    pub(super) fn call<T>(
        &mut self,
        body: &Expr,
        encode: impl FnOnce(&mut Self) -> Encoded<T>,
    ) -> Encoded<Option<T>> {
        let address = Arc::as_ptr(body).addr();
        if self.calls.len() > NESTED_CALLS || !spend(self.calls.len() / 16) {
            return Err(Abort::GiveUp(body.span));
        }
        let depth = self.calls.iter().filter(|call| **call == address).count();
        if depth > 0 && !self.path.is_empty() {
            if self.is_impossible() {
                self.prunings += 1;
                return Ok(None);
            }
            if depth > UNFOLDINGS && self.path.len() > UNFOLDINGS {
                (self.fault, self.is_inexact) = (Bit::True, true);
                return Ok(None);
            }
        }
        self.calls.push(address);
        let result = encode(self);
        self.calls.pop();
        result.map(Some)
    }

    /// Whether no valid state satisfies every condition on the path.
    fn is_impossible(&mut self) -> bool {
        let mut so_far = Bit::True;
        for condition in &mut self.path {
            so_far = condition.so_far.get_or_insert_with(|| so_far.and(&condition.bit)).clone();
        }
        let read = so_far.support();
        let relevant = self
            .frame
            .validity
            .iter()
            .filter(|(bits, _)| bits.iter().any(|bit| read.binary_search(bit).is_ok()));
        relevant.fold(so_far, |possible, (_, valid)| possible.and(valid)).is_false()
    }

    pub(super) fn force(&mut self, expr: &Expr, env: &Env, memo: &RefCell<Option<Memo>>) -> Encoded<Sym> {
        let is_valid = |memo: &&Memo| {
            memo.primed == self.primed
                && memo.epoch.is_none_or(|epoch| epoch == self.epoch)
                && memo
                    .condition
                    .is_none_or(|(depth, number)| self.path.get(depth).is_some_and(|c| c.number == number))
        };
        if let Some(known) = memo.borrow().as_ref().filter(is_valid) {
            self.volatile_reads += u64::from(known.epoch.is_some());
            self.prunings += u64::from(known.condition.is_some());
            self.fail(&known.fault);
            return Ok(self.pinned(known.value.clone()));
        }
        let (reads, prunings) = (self.volatile_reads, self.prunings);
        let (value, fault) = self.isolated(&Bit::True, |this| this.eval(expr, env))?;
        self.fail(&fault);
        let epoch = (reads != self.volatile_reads).then_some(self.epoch);
        let condition = self
            .path
            .last()
            .filter(|_| prunings != self.prunings)
            .map(|last| (self.path.len() - 1, last.number));
        memo.replace(Some(Memo { value: value.clone(), fault, primed: self.primed, epoch, condition }));
        Ok(value)
    }
}
