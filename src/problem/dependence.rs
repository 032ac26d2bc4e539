//! What a problem's formulas depend on beside the states.

use crate::model::{Definitions, Expr, Impure, Op, Value};

#[derive(Clone, Copy, Default)]
pub struct Dependence {
    /// Registers or statistics, which show the order in which states are visited.
    pub on_order: bool,
    pub reads_trace: bool,
    pub on_chance: bool,
}

impl Dependence {
    pub(super) fn of<'e>(formulas: impl IntoIterator<Item = &'e Expr>, definitions: &Definitions) -> Self {
        let mut dependence = Self::default();
        for formula in formulas {
            definitions.reaches(formula, |part| {
                dependence.note(part);
                false
            });
        }
        dependence
    }

    fn note(&mut self, part: &Expr) {
        let Op::Impure(operator) = part.op else { return };
        let is_settled = |key: &Expr| matches!(&key.op, Op::Const(Value::Str(key)) if ["level", "config", "revision"].contains(&key.text()));
        self.on_chance |= operator.is_random();
        self.reads_trace |= operator == Impure::Trace;
        self.on_order |= !(operator.is_random() || (operator == Impure::Get && is_settled(&part.args[0])));
    }
}
