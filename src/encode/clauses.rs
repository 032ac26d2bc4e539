//! Predicates as BDDs. An invariant becomes many small clauses, since their conjunction can be huge.

use rustc_hash::FxHashMap;

use super::action::pins_for;
use super::bit::Bit;
use super::encoder::{Encoder, Env};
use super::symbolic::Sym;
use super::{Abort, Encoded};
use crate::model::{Expr, Op};

/// One conjunct of a predicate, or a whole one.
#[derive(Clone, Debug)]
pub struct Clause {
    /// Where it is false.
    pub broken: Bit,
    /// Where it has no value, or was not encoded. Disjoint from `broken`.
    pub doubt: Bit,
}

impl Clause {
    const UNKNOWN: Self = Self { broken: Bit::False, doubt: Bit::True };

    pub fn holds(&self) -> Bit {
        self.broken.or(&self.doubt).not()
    }
}

impl Encoder<'_> {
    /// The clauses of a state predicate, in the order in which they are evaluated.
    pub fn clauses(&mut self, predicate: &Expr) -> Vec<Clause> {
        let encoded = self.attempt(predicate.span, false, |this| {
            let mut clauses = Vec::new();
            this.split(predicate, &Env::Empty, &Bit::True, &mut clauses)?;
            Ok(clauses)
        });
        encoded.unwrap_or_else(|_| vec![Clause::UNKNOWN])
    }

    /// A state predicate in one piece.
    pub fn whole(&mut self, predicate: &Expr) -> Clause {
        self.try_whole(predicate, None).unwrap_or(Clause::UNKNOWN)
    }

    /// An action speaks of a step that writes the given bits and no others.
    fn try_whole(&mut self, predicate: &Expr, written: Option<&[usize]>) -> Option<Clause> {
        let encoded = self.attempt(predicate.span, false, |this| {
            if let Some(written) = written {
                let values = this.frame.after(written).into_iter().map(Some);
                this.next = values.chain(std::iter::repeat(None)).take(this.next.len()).collect();
            }
            this.may_split = false;
            let (holds, doubt) = this.isolated(&Bit::True, |this| this.test(predicate, &Env::Empty))?;
            Ok(Clause { broken: holds.or(&doubt).not(), doubt })
        });
        encoded.ok()
    }

    /// An action on each of some steps, given by the bits they write. Once one is over budget the others
    /// are not tried, since doubtful states are expanded whole in any case.
    pub fn on_steps<'w>(&mut self, action: &Expr, steps: impl Iterator<Item = &'w [usize]>) -> Vec<Clause> {
        let (mut known, mut gave_up) = (FxHashMap::default(), false);
        let mut encode = |written| {
            let clause = if gave_up { None } else { self.try_whole(action, Some(written)) };
            gave_up = clause.is_none();
            clause.unwrap_or(Clause::UNKNOWN)
        };
        steps.map(|written| known.entry(written).or_insert_with(|| encode(written)).clone()).collect()
    }

    /// Adds the clauses of `premise => expr`, once for each value of the first index that it uses.
    fn split(&mut self, expr: &Expr, env: &Env, premise: &Bit, clauses: &mut Vec<Clause>) -> Encoded<()> {
        let before = clauses.len();
        match self.split_form(expr, env, premise, clauses) {
            Err(Abort::Split(index)) => {
                clauses.truncate(before);
                pins_for(&index).into_iter().try_for_each(|(guard, pin)| {
                    (self.pins, self.epoch) = (vec![pin], self.epoch + 1);
                    let done = self.split_form(expr, env, &premise.and(&guard), clauses);
                    (self.pins, self.epoch) = (Vec::new(), self.epoch + 1);
                    done
                })
            }
            done => done,
        }
    }

    /// Encodes an operand, and adds a clause for where that fails. Returns what is left of the premise.
    fn operand<T>(&mut self, premise: &Bit, clauses: &mut Vec<Clause>, encode: impl FnOnce(&mut Self) -> Encoded<T>) -> Encoded<(T, Bit)> {
        let (value, fault) = self.isolated(premise, encode)?;
        clauses.extend(Some(Clause { broken: Bit::False, doubt: premise.and(&fault) }).filter(|clause| !clause.doubt.is_false()));
        Ok((value, premise.and_not(&fault)))
    }

    fn leaf(&mut self, premise: &Bit, clauses: &mut Vec<Clause>, test: impl FnOnce(&mut Self) -> Encoded<Bit>) -> Encoded<Bit> {
        let (holds, premise) = self.operand(premise, clauses, test)?;
        clauses.extend(Some(Clause { broken: premise.and_not(&holds), doubt: Bit::False }).filter(|clause| !clause.broken.is_false()));
        Ok(premise.and(&holds))
    }

    fn split_form(&mut self, expr: &Expr, env: &Env, premise: &Bit, clauses: &mut Vec<Clause>) -> Encoded<()> {
        match (&expr.op, &expr.args[..]) {
            _ if premise.is_false() => Ok(()),
            _ if expr.is_constant() => self.leaf(premise, clauses, |this| this.test(expr, env)).map(drop),
            (Op::And, parts) => parts.iter().try_for_each(|part| self.split(part, env, premise, clauses)),
            (Op::Implies, [condition, conclusion]) => {
                let (condition, premise) = self.operand(premise, clauses, |this| this.test(condition, env))?;
                self.split(conclusion, env, &premise.and(&condition), clauses)
            }
            (Op::Forall(local), [set, body]) => {
                let (members, premise) = self.operand(premise, clauses, |this| this.members(set, env))?;
                members.iter().try_for_each(|(element, is_in)| {
                    self.split(body, &env.bind(*local, &Sym::Const(element.clone())), &premise.and(is_in), clauses)
                })
            }
            (Op::In, [value, set]) if matches!(set.op, Op::FunctionSet) => {
                let (value, premise) = self.operand(premise, clauses, |this| this.eval(value, env))?;
                let Some(entries) = value.as_entries() else { return self.leaf(&premise, clauses, |this| this.member(&value, set, env)).map(drop) };
                let premise = self.leaf(&premise, clauses, |this| Ok(this.with_domain_of(&entries, set, env)?.0))?;
                entries.iter().try_for_each(|entry| {
                    self.leaf(&premise.and(&entry.present), clauses, |this| this.member(&entry.value, &set.args[1], env)).map(drop)
                })
            }
            (Op::Call(_) | Op::Let(_) | Op::Label(_), _) => {
                let mut inner_clauses = Vec::new();
                let unfolded = |this: &mut Self| this.unfold(expr, env, |this, inner, env| this.split(inner, env, premise, &mut inner_clauses));
                self.operand(premise, clauses, unfolded)?;
                clauses.extend(inner_clauses);
                Ok(())
            }
            _ => self.leaf(premise, clauses, |this| this.test(expr, env)).map(drop),
        }
    }
}
