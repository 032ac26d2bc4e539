//! Equality of symbolic values, which fails where the concrete comparison meets two kinds.

use super::bit::Bit;
use super::encoder::Encoder;
use super::symbolic::{Entry, Sym};
use super::{Abort, Encoded};
use crate::diagnostics::Span;
use crate::model::Value;

/// Pairs up two sorted lists by key.
pub fn aligned<'a, T>(
    left: &'a [T],
    right: &'a [T],
    key: impl Fn(&T) -> &Value,
) -> impl Iterator<Item = (Option<&'a T>, Option<&'a T>)> {
    let (mut left, mut right) = (left.iter().peekable(), right.iter().peekable());
    std::iter::from_fn(move || {
        let ordering = left.peek().zip(right.peek()).map(|(a, b)| key(a).cmp(key(b)));
        let pair = (
            left.next_if(|_| ordering.is_none_or(|o| o.is_le())),
            right.next_if(|_| ordering.is_none_or(|o| o.is_ge())),
        );
        (pair.0.is_some() || pair.1.is_some()).then_some(pair)
    })
}

/// Whether any two of some sorted values cannot be compared. If so, two neighbours cannot.
pub fn have_clash<'a>(sorted: impl Iterator<Item = &'a Value>) -> bool {
    let mut previous: Option<&Value> = None;
    sorted
        .into_iter()
        .any(|value| previous.replace(value).is_some_and(|before| before.compare(value).is_err()))
}

pub fn domain_of(entries: &[Entry]) -> Sym {
    Sym::set(entries.iter().map(|entry| (entry.key.clone(), entry.present.clone())))
}

impl Encoder<'_> {
    /// `left = right`.
    pub(super) fn equal(&mut self, left: &Sym, right: &Sym, span: Span) -> Encoded<Bit> {
        self.compare(left, right, true).ok_or(Abort::GiveUp(span))
    }

    /// Whether two values are the same; values of different kinds simply are not.
    pub(super) fn identical(&mut self, left: &Sym, right: &Sym) -> Bit {
        self.compare(left, right, false)
            .unwrap_or_else(|| unreachable!("only a checked comparison splits into cases"))
    }

    fn compare(&mut self, left: &Sym, right: &Sym, checked: bool) -> Option<Bit> {
        let (same, clash) = self.comparison(left, right, checked)?;
        self.fail(&clash);
        Some(same)
    }

    /// When the values are equal, and when they clash.
    fn comparison(&mut self, left: &Sym, right: &Sym, checked: bool) -> Option<(Bit, Bit)> {
        if left.is_same(right) {
            return Some((Bit::True, Bit::False));
        }
        let (mut same, mut clashes) = (Vec::new(), Vec::new());
        for (left_guard, a) in left.alternatives() {
            for (right_guard, b) in right.alternatives() {
                let (equal, clash) = self.plain_comparison(a, b, checked)?;
                if !equal.is_false() || !clash.is_false() {
                    let both = left_guard.and(right_guard);
                    same.push(both.and(&equal));
                    clashes.push(both.and(&clash));
                }
            }
        }
        Some((Bit::any(same), Bit::any(clashes)))
    }

    fn plain_comparison(&mut self, left: &Sym, right: &Sym, checked: bool) -> Option<(Bit, Bit)> {
        if let (Sym::Const(a), Sym::Const(b)) = (left, right) {
            return Some((Bit::from(a == b), Bit::from(checked && a.compare(b).is_err())));
        }
        if left.kind() != right.kind() {
            let is_harmless =
                [left, right].iter().any(|side| side.as_const().is_some_and(Value::is_untyped_model));
            return Some((Bit::False, Bit::from(checked && !is_harmless)));
        }
        if let (Some(a), Some(b)) = (left.as_bit(), right.as_bit()) {
            return Some((a.iff(&b), Bit::False));
        }
        if let (Some(a), Some(b)) = (left.as_word(), right.as_word()) {
            self.usage.links.extend(a.origin.zip(b.origin));
            return Some((a.equal(&b), Bit::False));
        }
        if let (Some(a), Some(b)) = (left.as_members(), right.as_members()) {
            let pairs: Vec<_> = aligned(&a, &b, |member| &member.0).collect();
            let is_in = |side: Option<&(Value, Bit)>| side.map_or(Bit::False, |member| member.1.clone());
            let same = Bit::all(pairs.iter().map(|(a, b)| is_in(*a).iff(&is_in(*b))));
            let may_clash =
                checked && have_clash(pairs.iter().filter_map(|(a, b)| a.or(*b)).map(|member| &member.0));
            return Some((same, if may_clash { clash_by_cases(left, right)? } else { Bit::False }));
        }
        let (a, b) = (left.as_entries()?, right.as_entries()?);
        let (mut same, mut clash) = self.comparison(&domain_of(&a), &domain_of(&b), checked)?;
        for (a, b) in aligned(&a, &b, |entry| &entry.key).filter_map(|(a, b)| a.zip(b)) {
            if same.is_false() {
                break;
            }
            let (equal, here) = self.comparison(&a.value, &b.value, checked)?;
            clash = clash.or(&here.and(&a.present).and(&same));
            same = same.and(&a.present.implies(&equal));
        }
        Some((same, clash))
    }
}

fn clash_by_cases(left: &Sym, right: &Sym) -> Option<Bit> {
    let pairs = super::symbolic::combinations([left.cases()?, right.cases()?])?;
    Some(Bit::any(
        pairs.into_iter().filter(|(_, pair)| pair[0].compare(&pair[1]).is_err()).map(|(guard, _)| guard),
    ))
}
