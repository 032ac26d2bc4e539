//! The operators whose value is TRUE or FALSE, evaluated from left to right.

use super::evaluator::{Env, Evaluator};
use super::sets::contains;
use super::{Evaluated, arithmetic, expected, incomparable, undefined};
use crate::model::{Expr, Op, Strict, Value};
use crate::syntax::Span;

impl Evaluator<'_> {
    #[inline]
    pub(super) fn test(&mut self, expr: &Expr, env: &Env) -> Evaluated<bool> {
        if expr.cache_slot.is_none() { self.logic(expr, env) } else { self.truth(expr, env) }
    }

    fn truth(&mut self, expr: &Expr, env: &Env) -> Evaluated<bool> {
        match self.eval(expr, env)? {
            Value::Bool(truth) => Ok(truth),
            other => Err(expected(expr.span, "TRUE or FALSE", &other)),
        }
    }

    pub(super) fn logic(&mut self, expr: &Expr, env: &Env) -> Evaluated<bool> {
        let args = &expr.args;
        match &expr.op {
            Op::And | Op::Or | Op::Square => {
                let decisive = !matches!(expr.op, Op::And);
                for arg in args {
                    if self.test(arg, env)? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
            Op::Forall(local) | Op::Exists(local) => {
                let decisive = matches!(expr.op, Op::Exists(_));
                for element in self.elements(&args[0], env)? {
                    if self.test(&args[1], &env.bind(*local, &element))? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
            Op::Not => Ok(!self.test(&args[0], env)?),
            Op::Implies => Ok(!self.test(&args[0], env)? || self.test(&args[1], env)?),
            Op::Equivalent => Ok(self.test(&args[0], env)? == self.test(&args[1], env)?),
            Op::Equal => self.relate(expr, env, |left, right| equal(left, right, expr.span)),
            Op::NotEqual => self.relate(expr, env, |left, right| Ok(!equal(left, right, expr.span)?)),
            Op::In | Op::NotIn => {
                let is_listed = matches!(args[1].op, Op::SetOf | Op::Var(_) | Op::Apply | Op::Local(_));
                let is_in =
                    match is_listed.then(|| self.peek(&args[0], env).zip(self.peek(&args[1], env))).flatten()
                    {
                        Some((value, Value::Set(elements))) => contains(elements, value, args[1].span)?,
                        _ => self.eval(&args[0], env).and_then(|value| self.member(&value, &args[1], env))?,
                    };
                Ok(is_in == matches!(expr.op, Op::In))
            }
            Op::Subseteq => {
                let elements = self.elements(&args[0], env)?;
                self.subset(elements, &args[1], env)
            }
            Op::Unchanged => self.is_unchanged(&args[0], env),
            Op::Strict(operator @ (Strict::Less | Strict::AtMost | Strict::Greater | Strict::AtLeast)) => {
                self.relate(expr, env, |left, right| arithmetic::compare(*operator, left, right, expr.span))
            }
            Op::Call(_) | Op::Let(_) | Op::Label(_) => self.unfold(expr, env, Self::test),
            _ => self.truth(expr, env),
        }
    }

    pub(super) fn is_unchanged(&mut self, expr: &Expr, env: &Env) -> Evaluated<bool> {
        let (before, after) = (self.eval(expr, env)?, self.primed(expr.span, |this| this.eval(expr, env))?);
        // A variable may change its kind, which is a change and not an error.
        Ok(before == after)
    }

    /// The arm of an IF or CASE that applies.
    pub(super) fn branch<'e>(&mut self, expr: &'e Expr, env: &Env) -> Evaluated<&'e Expr> {
        for arm in expr.args.chunks(2) {
            if arm.len() == 1 || self.test(&arm[0], env)? {
                return Ok(&arm[arm.len() - 1]);
            }
        }
        Err(undefined(expr.span, "no arm of this CASE applies"))
    }

    /// Applies `test` to the values of both operands.
    #[inline(always)]
    fn relate(
        &mut self,
        expr: &Expr,
        env: &Env,
        test: impl Fn(&Value, &Value) -> Evaluated<bool>,
    ) -> Evaluated<bool> {
        if let Some(left) = self.peek(&expr.args[0], env)
            && let Some(right) = self.peek(&expr.args[1], env)
        {
            return test(left, right);
        }
        let (left, right) = (self.eval(&expr.args[0], env)?, self.eval(&expr.args[1], env)?);
        test(&left, &right)
    }
}

#[inline]
fn equal(left: &Value, right: &Value, span: Span) -> Evaluated<bool> {
    match (left, right) {
        (Value::Str(a), Value::Str(b)) => Ok(a == b),
        _ => {
            left.compare(right).map(|ordering| ordering.is_eq()).map_err(|_| incomparable(span, left, right))
        }
    }
}
