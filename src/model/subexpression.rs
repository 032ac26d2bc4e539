//! Resolves names with `!`: definitions of instances, and parts of definitions such as `Inv!2`.

use super::namespace::Meaning;
use super::resolve::Resolver;
use super::{Expr, LocalId, Op};
use crate::error::{Error, Result, did_you_mean};
use crate::syntax::Span;
use crate::syntax::ast::Step;

/// A part of a definition, and what the locals around it stand for, outermost first.
struct Part {
    expr: Expr,
    frames: Vec<Frame>,
}

enum Frame {
    Arguments(Vec<LocalId>, Vec<Expr>),
    Let(Vec<LocalId>, Vec<Expr>),
}

impl Resolver<'_> {
    /// With `operands`, the path names an operator, which is applied to them.
    pub fn path(&mut self, steps: &[Step], operands: Option<Vec<Expr>>, span: Span) -> Result<Expr> {
        let [Step::Name(first, first_args), rest @ ..] = steps else {
            return Err(Error::spec(span, "this must start with a name"));
        };
        let (mut name, mut args, mut rest) = (first, first_args, rest);
        let mut meaning = self.lookup(name)?;
        let mut given = Vec::new();
        while let (Meaning::Instance { names, parameters }, [Step::Name(inner, inner_args), after @ ..]) =
            (&meaning, rest)
        {
            let values = self.arguments(name, &self.arities(&meaning), args)?;
            given.extend(parameters.iter().map(|(local, _)| *local).zip(values));
            meaning = names.find(&inner.text).cloned().ok_or_else(|| {
                let hint = did_you_mean(&inner.text, names.keys());
                Error::spec(inner.span, format!("`{}` has no definition `{}`{hint}", name.text, inner.text))
            })?;
            (name, args, rest) = (inner, inner_args, after);
        }
        let arities = self.arities(&meaning);
        let args = match operands {
            Some(operands) if args.is_empty() && rest.is_empty() && arities == vec![0; operands.len()] => {
                operands
            }
            Some(operands) => {
                return Err(Error::spec(
                    span,
                    format!("this must be an operator of {} argument(s)", operands.len()),
                ));
            }
            None => self.arguments(name, &arities, args)?,
        };
        let call = self.call(name, &meaning, &given, args, span)?;
        if rest.is_empty() { Ok(call) } else { self.subexpression(&call, rest, span) }
    }

    fn subexpression(&mut self, call: &Expr, steps: &[Step], span: Span) -> Result<Expr> {
        let Op::Call(id) = call.op else {
            return Err(Error::refused(span, "only parts of a module's own definitions can be named"));
        };
        let definition = &self.definitions[id];
        let frames = vec![Frame::Arguments(definition.parameters.to_vec(), call.args.to_vec())];
        let mut part = Part { expr: definition.body.clone(), frames };
        for step in steps {
            if let Step::Whole = step {
                return Err(Error::refused(span, "`!@` in the name of a part cannot be checked"));
            }
            let values = self.exprs(step.arguments())?;
            part.descend(step, values).ok_or_else(|| Error::spec(span, "the definition has no such part"))?;
        }
        let Part { mut expr, frames } = part;
        for frame in frames.into_iter().rev() {
            expr = match frame {
                Frame::Let(locals, values) => self.definitions.under_let(&locals, &values, &expr),
                Frame::Arguments(locals, _) if locals.is_empty() => expr,
                Frame::Arguments(locals, values) => {
                    let operator = self.definitions.node(Op::Lambda(locals.into()), [expr], span);
                    self.definitions.node(Op::Invoke, [vec![operator], values].concat(), span)
                }
            };
        }
        let in_scope = |local: &LocalId| {
            call.free.contains(local)
                || self.scope.locals.iter().any(|(_, meaning)| matches!(meaning, Meaning::Substitute { expr, .. } if expr.free.contains(local)))
        };
        if !expr.free.iter().all(in_scope) {
            return Err(Error::spec(span, "this part needs values for the variables bound around it"));
        }
        Ok(expr)
    }
}

impl Part {
    fn descend(&mut self, step: &Step, values: Vec<Expr>) -> Option<()> {
        match step {
            Step::Body | Step::Whole => {}
            Step::Name(label, _) => {
                let mut bound = Vec::new();
                self.expr = find_label(&self.expr.clone(), &label.text, &mut bound, &mut self.frames)?;
                // Locals are numbered in written order, which is the order of a label's arguments.
                bound.sort_unstable();
                (bound.len() == values.len()).then(|| self.frames.push(Frame::Arguments(bound, values)))?;
            }
            Step::Operand(position) => {
                self.skip_labels();
                let expr = self.expr.clone();
                let operands = match &expr.op {
                    Op::Let(locals) => {
                        self.frames.push(Frame::Let(locals.to_vec(), expr.args[..locals.len()].to_vec()));
                        &expr.args[locals.len()..]
                    }
                    _ => &expr.args,
                };
                self.expr = operands.get(position.checked_sub(1)?)?.clone();
            }
            Step::Bind(_) => {
                self.skip_labels();
                let mut locals = Vec::new();
                for _ in &values {
                    let ([local], [_, body]) = (self.expr.op.bound_locals(), &self.expr.args[..]) else {
                        return None;
                    };
                    locals.insert(0, *local);
                    self.expr = body.clone();
                }
                self.frames.push(Frame::Arguments(locals, values));
            }
        }
        Some(())
    }

    fn skip_labels(&mut self) {
        while let Op::Label(_) = self.expr.op {
            self.expr = self.expr.args[0].clone();
        }
    }
}

/// Finds a label, noting on the way the quantified variables and the LETs around it.
fn find_label(expr: &Expr, label: &str, bound: &mut Vec<LocalId>, frames: &mut Vec<Frame>) -> Option<Expr> {
    if let Op::Label(name) = &expr.op {
        return (**name == *label).then(|| expr.args[0].clone());
    }
    let depth = frames.len();
    let (index, found) = (expr.args.iter().enumerate())
        .find_map(|(index, arg)| Some((index, find_label(arg, label, bound, frames)?)))?;
    match &expr.op {
        Op::Let(locals) => {
            frames.insert(depth, Frame::Let(locals.to_vec(), expr.args[..locals.len()].to_vec()))
        }
        op if index + 1 == expr.args.len() => bound.extend(op.bound_locals()),
        _ => {}
    }
    Some(found)
}
