//! Sets: membership without building the set, enumeration in order, and construction.

use std::cmp::Ordering;
use std::sync::Arc;

use super::arithmetic::integer;
use super::evaluator::{Env, Evaluator};
use super::{Evaluated, FailureKind, expected, incomparable, refused, undefined};
use crate::limits;
use crate::model::{Expr, Infinite, Op, Value};
use crate::syntax::Span;

pub fn elements_of(value: &Value, span: Span) -> Evaluated<&Arc<[Value]>> {
    match value {
        Value::Set(elements) => Ok(elements),
        _ => Err(expected(span, "a set", value)),
    }
}

pub fn check_size(size: u128, span: Span) -> Evaluated<()> {
    if size > limits::SET_SIZE as u128 {
        return Err(refused(span, format!("this has more elements than the limit of {}", limits::SET_SIZE)));
    }
    Ok(())
}

pub fn set_from(mut elements: Vec<Value>, span: Span) -> Evaluated<Value> {
    elements.sort();
    elements.dedup();
    check_size(elements.len() as u128, span)?;
    match elements.windows(2).find(|pair| pair[0].compare(&pair[1]).is_err()) {
        Some(pair) => Err(incomparable(span, &pair[0], &pair[1])),
        None => Ok(Value::Set(elements.into())),
    }
}

#[inline]
pub fn contains(elements: &[Value], value: &Value, span: Span) -> Evaluated<bool> {
    match (value, elements) {
        // In a few strings it is quicker to look for the same one than to order them.
        (Value::Str(wanted), [Value::Str(_), ..])
            if elements.len() <= 12 && matches!(elements[elements.len() - 1], Value::Str(_)) =>
        {
            Ok(elements.iter().any(|element| matches!(element, Value::Str(text) if text == wanted)))
        }
        _ => search(elements, value, span),
    }
}

fn search(elements: &[Value], value: &Value, span: Span) -> Evaluated<bool> {
    let (mut low, mut high) = (0, elements.len());
    while low < high {
        let middle = (low + high) / 2;
        match value.compare(&elements[middle]).map_err(|_| incomparable(span, value, &elements[middle]))? {
            Ordering::Equal => return Ok(true),
            Ordering::Less => high = middle,
            Ordering::Greater => low = middle + 1,
        }
    }
    Ok(false)
}

/// The elements of a set in ascending order, made one at a time.
pub enum Elements {
    Listed(Arc<[Value]>, usize),
    Range(std::ops::RangeInclusive<i32>),
    /// Functions that take one value from each factor; `digits` says which comes next.
    Functions {
        keys: Arc<[Value]>,
        factors: Vec<Arc<[Value]>>,
        digits: Option<Vec<usize>>,
    },
    Subsets {
        base: Arc<[Value]>,
        chosen: Option<Vec<usize>>,
    },
}

impl Elements {
    fn functions(keys: Arc<[Value]>, factors: Vec<Arc<[Value]>>) -> Self {
        let digits = factors.iter().all(|factor| !factor.is_empty()).then(|| vec![0; factors.len()]);
        Self::Functions { keys, factors, digits }
    }

    /// How many there are in all, saturating.
    pub fn size(&self) -> u128 {
        match self {
            Self::Listed(elements, _) => elements.len() as u128,
            Self::Range(range) => (i64::from(*range.end()) - i64::from(*range.start()) + 1).max(0) as u128,
            Self::Functions { factors, .. } => {
                factors.iter().fold(1, |size, f| size.saturating_mul(f.len() as u128))
            }
            Self::Subsets { base, .. } => 2u128.saturating_pow(base.len() as u32),
        }
    }
}

impl Iterator for Elements {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        match self {
            Self::Listed(elements, at) => elements.get(std::mem::replace(at, *at + 1)).cloned(),
            Self::Range(range) => range.next().map(Value::Int),
            Self::Functions { keys, factors, digits } => {
                let mut now = digits.take()?;
                let values = factors.iter().zip(&now).map(|(factor, digit)| factor[*digit].clone());
                let function = Value::function(keys.iter().cloned().zip(values).collect());
                if let Some(at) = (0..now.len()).rfind(|at| now[*at] + 1 < factors[*at].len()) {
                    now[at] += 1;
                    now[at + 1..].fill(0);
                    *digits = Some(now);
                }
                Some(function)
            }
            Self::Subsets { base, chosen } => {
                let now = chosen.take()?;
                let size = now.len();
                *chosen = match (0..size).rfind(|at| now[*at] + size - at < base.len()) {
                    Some(at) => Some(now[..at].iter().copied().chain(now[at] + 1..).take(size).collect()),
                    None => (size < base.len()).then(|| (0..=size).collect()),
                };
                Some(Value::Set(now.iter().map(|at| base[*at].clone()).collect()))
            }
        }
    }
}

impl Evaluator<'_> {
    pub(super) fn set(&mut self, expr: &Expr, env: &Env) -> Evaluated<Arc<[Value]>> {
        match self.eval(expr, env)? {
            Value::Set(elements) => Ok(elements),
            other => Err(expected(expr.span, "a set", &other)),
        }
    }

    /// The elements of a set that is to be walked to its end.
    pub(super) fn elements(&mut self, expr: &Expr, env: &Env) -> Evaluated<Elements> {
        let elements = self.stream(expr, env)?;
        if elements.size() > u128::from(limits::ENUMERATION) {
            return Err(refused(
                expr.span,
                "this set has too many elements to go through (the limit is 2^32)",
            ));
        }
        Ok(elements)
    }

    pub(super) fn stream(&mut self, expr: &Expr, env: &Env) -> Evaluated<Elements> {
        /// Constant sets up to this size are built once rather than streamed each time.
        const WORTH_KEEPING: u128 = 1 << 16;
        if let Some(Value::Set(elements)) = self.cached(expr) {
            return Ok(Elements::Listed(elements.clone(), 0));
        }
        let elements = match expr.op {
            Op::Range | Op::Powerset | Op::Product | Op::RecordSet(_) | Op::FunctionSet => {
                self.implicit(expr, env)?
            }
            _ if env.names_implicit_set(expr) => self.unfold(expr, env, Self::stream)?,
            _ => return Ok(Elements::Listed(self.set(expr, env)?, 0)),
        };
        if expr.cache_slot.is_some() && elements.size() <= WORTH_KEEPING {
            return Ok(Elements::Listed(self.set(expr, env)?, 0));
        }
        Ok(elements)
    }

    fn bounds(&mut self, range: &Expr, env: &Env) -> Evaluated<std::ops::RangeInclusive<i32>> {
        if let (Some(Value::Int(low)), Some(Value::Int(high))) =
            (self.peek(&range.args[0], env), self.peek(&range.args[1], env))
        {
            return Ok(*low..=*high);
        }
        let (low, high) = (self.eval(&range.args[0], env)?, self.eval(&range.args[1], env)?);
        Ok(integer(&low, range.span)?..=integer(&high, range.span)?)
    }

    fn implicit(&mut self, expr: &Expr, env: &Env) -> Evaluated<Elements> {
        if let Op::Range = expr.op {
            return self.bounds(expr, env).map(Elements::Range);
        }
        let sets = expr.args.iter().map(|arg| self.set(arg, env)).collect::<Evaluated<Vec<_>>>()?;
        Ok(match &expr.op {
            Op::Powerset => Elements::Subsets { base: sets[0].clone(), chosen: Some(Vec::new()) },
            Op::FunctionSet => Elements::functions(sets[0].clone(), vec![sets[1].clone(); sets[0].len()]),
            Op::RecordSet(fields) => Elements::functions(fields.clone(), sets),
            _ => Elements::functions((1..=sets.len() as i32).map(Value::Int).collect(), sets),
        })
    }

    pub(super) fn build_set(&mut self, expr: &Expr, env: &Env) -> Evaluated<Value> {
        let (args, span) = (&expr.args, expr.span);
        match &expr.op {
            Op::SetOf => {
                set_from(args.iter().map(|arg| self.eval(arg, env)).collect::<Evaluated<_>>()?, span)
            }
            Op::Map(local) => {
                let elements = self.elements(&args[0], env)?;
                check_size(elements.size() / 64, span)?;
                let images = elements.map(|element| self.eval(&args[1], &env.bind(*local, &element)));
                set_from(images.collect::<Evaluated<_>>()?, span)
            }
            Op::Filter(local) => {
                self.select(&args[0], env, |this, element| this.test(&args[1], &env.bind(*local, element)))
            }
            Op::Minus => {
                self.select(&args[0], env, |this, element| Ok(!this.member(element, &args[1], env)?))
            }
            Op::Cap => {
                let side = usize::from(!self.is_finite(&args[0], env)?);
                self.select(&args[side], env, |this, element| this.member(element, &args[1 - side], env))
            }
            Op::Cup => {
                let (left, right) = (self.set(&args[0], env)?, self.set(&args[1], env)?);
                set_from([&left[..], &right[..]].concat(), span)
            }
            Op::Union => {
                let mut all = Vec::new();
                for part in self.elements(&args[0], env)? {
                    all.extend_from_slice(elements_of(&part, span)?);
                    check_size(all.len() as u128 / 64, span)?;
                }
                set_from(all, span)
            }
            Op::SeqSet if self.is_finite(expr, env)? => Ok(Value::set([Value::Tuple([].into())])),
            Op::SeqSet | Op::Infinite(_) => Err(refused(
                span,
                "this set is infinite, so its elements cannot be listed; put a finite set in its place with `<-` in the cfg",
            )),
            _ => {
                let elements = self.implicit(expr, env)?;
                check_size(elements.size(), span)?;
                Ok(Value::Set(elements.collect()))
            }
        }
    }

    fn select(
        &mut self,
        set: &Expr,
        env: &Env,
        mut keep: impl FnMut(&mut Self, &Value) -> Evaluated<bool>,
    ) -> Evaluated<Value> {
        let mut kept = Vec::new();
        for element in self.elements(set, env)? {
            if keep(self, &element)? {
                kept.push(element);
                check_size(kept.len() as u128, set.span)?;
            }
        }
        Ok(Value::Set(kept.into()))
    }

    /// False only for a set that is plainly infinite; the others are finite or fail when built.
    pub(super) fn is_finite(&mut self, expr: &Expr, env: &Env) -> Evaluated<bool> {
        let args = &expr.args;
        match expr.op {
            Op::Infinite(_) => Ok(false),
            Op::SeqSet => Ok(self.is_finite(&args[0], env)? && self.stream(&args[0], env)?.size() == 0),
            Op::Powerset => self.is_finite(&args[0], env),
            Op::Cup => Ok(self.is_finite(&args[0], env)? && self.is_finite(&args[1], env)?),
            Op::Minus => Ok(self.is_finite(&args[0], env)? || !self.is_finite(&args[1], env)?),
            _ if env.names_implicit_set(expr) => self.unfold(expr, env, Self::is_finite),
            _ => Ok(true),
        }
    }

    pub(super) fn subset(
        &mut self,
        elements: impl Iterator<Item = Value>,
        set: &Expr,
        env: &Env,
    ) -> Evaluated<bool> {
        for element in elements {
            if !self.member(&element, set, env)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn member(&mut self, value: &Value, set: &Expr, env: &Env) -> Evaluated<bool> {
        let args = &set.args;
        let wrong_kind = |kind: &str| match value.is_untyped_model() {
            true => Ok(false),
            false => Err(undefined(
                set.span,
                format!("cannot test whether {} is in a set of {kind}", value.brief()),
            )),
        };
        match (&set.op, value) {
            (Op::Infinite(Infinite::Everything), _)
            | (Op::Infinite(Infinite::Int), Value::Int(_))
            | (Op::Infinite(Infinite::Strings), Value::Str(_)) => Ok(true),
            (Op::Infinite(Infinite::Nat), Value::Int(number)) => Ok(*number >= 0),
            (Op::Infinite(Infinite::Strings), _) => wrong_kind("strings"),
            (Op::Infinite(_), _) => wrong_kind("integers"),
            (Op::Range, Value::Int(number)) => Ok(self.bounds(set, env)?.contains(number)),
            (Op::Range, _) if self.bounds(set, env)?.is_empty() => Ok(false),
            (Op::Range, _) => wrong_kind("integers"),
            (Op::Powerset, Value::Set(elements)) => self.subset(elements.iter().cloned(), &args[0], env),
            (Op::Powerset, _) => wrong_kind("sets"),
            (Op::SeqSet, Value::Tuple(items)) => self.subset(items.iter().cloned(), &args[0], env),
            (Op::SeqSet, _) => wrong_kind("sequences"),
            (Op::FunctionSet | Op::RecordSet(_) | Op::Product, Value::Tuple(_) | Value::Map(_)) => {
                self.function_member(value, set, env)
            }
            (Op::FunctionSet | Op::RecordSet(_) | Op::Product, _) => wrong_kind("functions"),
            (Op::Cup, _) => Ok(self.member(value, &args[0], env)? || self.member(value, &args[1], env)?),
            (Op::Cap, _) => Ok(self.member(value, &args[0], env)? && self.member(value, &args[1], env)?),
            (Op::Minus, _) => Ok(self.member(value, &args[0], env)? && !self.member(value, &args[1], env)?),
            (Op::Filter(local), _) => {
                Ok(self.member(value, &args[0], env)? && self.test(&args[1], &env.bind(*local, value))?)
            }
            (Op::Union, _) => self.member_of_some(value, &args[0], env),
            (Op::If | Op::Case, _) => {
                let chosen = self.branch(set, env)?;
                self.member(value, chosen, env)
            }
            _ if env.names_implicit_set(set) => {
                self.unfold(set, env, |this, inner, env| this.member(value, inner, env))
            }
            _ => match self.cached(set) {
                Some(Value::Set(elements)) => contains(elements, value, set.span),
                _ => match self.set(set, env) {
                    // A name for a set that cannot be built may still lead to one with a test for members.
                    Err(failure) if failure.kind == FailureKind::Refused && env.can_unfold(set) => {
                        self.unfold(set, env, |this, inner, env| this.member(value, inner, env))
                    }
                    elements => contains(&elements?, value, set.span),
                },
            },
        }
    }

    fn function_member(&mut self, function: &Value, set: &Expr, env: &Env) -> Evaluated<bool> {
        let keys = function.entries().map(|(key, _)| key);
        let (has_domain, ranges) = match &set.op {
            Op::FunctionSet => {
                let wanted = self.set(&set.args[0], env)?;
                (keys.eq(wanted.iter().cloned()), &set.args[1..])
            }
            Op::RecordSet(fields) => (keys.eq(fields.iter().cloned()), &set.args[..]),
            _ => (matches!(function, Value::Tuple(items) if items.len() == set.args.len()), &set.args[..]),
        };
        if !has_domain {
            return Ok(false);
        }
        for ((_, value), range) in function.entries().zip(ranges.iter().cycle()) {
            if !self.member(value, range, env)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `value \in UNION sets`, where the parts may be infinite.
    fn member_of_some(&mut self, value: &Value, sets: &Expr, env: &Env) -> Evaluated<bool> {
        fn any<T>(items: impl Iterator<Item = T>, test: impl FnMut(T) -> Evaluated<bool>) -> Evaluated<bool> {
            items.map(test).find(|outcome| !matches!(outcome, Ok(false))).unwrap_or(Ok(false))
        }
        match sets.op {
            Op::Call(_) | Op::Let(_) => {
                self.unfold(sets, env, |this, sets, env| this.member_of_some(value, sets, env))
            }
            Op::SetOf => any(sets.args.iter(), |part| self.member(value, part, env)),
            Op::Map(local) => any(self.elements(&sets.args[0], env)?, |element| {
                self.member(value, &sets.args[1], &env.bind(local, &element))
            }),
            _ => any(self.elements(sets, env)?, |part| {
                contains(elements_of(&part, sets.span)?, value, sets.span)
            }),
        }
    }
}
