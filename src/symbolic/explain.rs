//! What the symbolic engine makes of a model: shapes, order, relations and the width of the diagram.

use num_bigint::BigUint;

use super::Patience;
use super::search::Search;
use crate::diagnostics::{Error, Result, Span};
use crate::engine::{Options, Stop};
use crate::evidence::{Setup, replay};
use crate::layout::{Layout, Role, SlotId};
use crate::model::Model;
use crate::problem::Problem;
use crate::resources::Progress;
use crate::syntax::ast::Name;

pub struct Explanation {
    pub setup: Setup,
    pub variables: Vec<VariableRow>,
    /// The diagram from the top: a slot, or several whose bits are interleaved.
    pub order: Vec<OrderRow>,
    pub actions: Vec<ActionRow>,
    pub states: BigUint,
    /// False if the fixed point was not reached within the budget; the widths are then of a part.
    pub is_complete: bool,
}

pub struct VariableRow {
    pub name: String,
    pub shape: String,
    pub bits: usize,
    pub nodes: usize,
    pub widest: usize,
}

pub struct OrderRow {
    pub slots: Vec<String>,
    pub bits: usize,
    pub widest: usize,
}

pub struct ActionRow {
    pub label: String,
    pub relations: usize,
    pub nodes: usize,
    pub bits: usize,
    /// Where encoding stopped, if the action is evaluated state by state.
    pub unencoded: Option<Span>,
}

/// Work after which the diagram is shown as it stands.
const WORK: u64 = 200_000_000;

pub fn explain(model: &Model, options: &Options, progress: &Progress) -> Result<Explanation> {
    let (problem, hints) = Problem::new(model)?.without_checks();
    let searched = Search::new(&problem, options, Patience::Fixed(WORK), progress, &hints)
        .and_then(Search::run_as_far_as_possible);
    let (space, is_complete) = searched.map_err(|stop| match stop {
        Stop::Error(error) => error,
        Stop::GiveUp(reason) => Error::undecided(reason),
        Stop::Found(found) => {
            match replay::counterexample(&problem, found).map(|violation| violation.cause) {
                Ok(cause) => {
                    cause.map_or_else(|| Error::internal("a fault with no cause"), Error::Evaluation)
                }
                Err(error) => error,
            }
        }
    })?;
    let (layout, widths) = (&space.system.frame.layout, space.system.kernel.widths(&space.reached));
    let variable = |(index, name): (usize, &Name)| {
        let own = || {
            widths
                .iter()
                .zip(&layout.slot_of_bit)
                .filter(move |(_, slot)| layout.slots[slot.0].variable.0 == index)
                .map(|(width, _)| *width)
        };
        let shape = layout.shapes[index].to_string();
        VariableRow {
            name: name.text.clone(),
            shape,
            bits: own().count(),
            nodes: own().sum(),
            widest: own().max().unwrap_or(0),
        }
    };
    let mut actions: Vec<ActionRow> = Vec::new();
    for (action, encoded) in problem.actions.iter().zip(&space.system.actions) {
        if actions.last().is_none_or(|row| *row.label != *action.label) {
            actions.push(ActionRow {
                label: action.label.to_string(),
                relations: 0,
                nodes: 0,
                bits: 0,
                unencoded: None,
            });
        }
        let last = actions.len() - 1;
        let row = &mut actions[last];
        row.unencoded = row.unencoded.or(encoded.gave_up);
        for (relation, _) in &encoded.steps {
            (row.relations, row.nodes, row.bits) =
                (row.relations + 1, row.nodes + relation.size(), row.bits.max(relation.support().len()));
        }
    }
    Ok(Explanation {
        setup: Setup::new(model, []).0,
        variables: model.variables.iter().enumerate().map(variable).collect(),
        order: order_rows(model, layout, &widths),
        actions,
        states: space.system.kernel.count(&space.reached),
        is_complete,
    })
}

fn order_rows(model: &Model, layout: &Layout, widths: &[usize]) -> Vec<OrderRow> {
    let row = |block: std::ops::Range<usize>| {
        let lowest_bits = block.clone().filter(|bit| layout.bits(layout.slot_of_bit[*bit])[0] == *bit);
        let slots = lowest_bits.map(|bit| slot_name(model, layout, layout.slot_of_bit[bit])).collect();
        OrderRow { slots, bits: block.len(), widest: widths[block].iter().copied().max().unwrap_or(0) }
    };
    layout.blocks().into_iter().map(row).collect()
}

fn slot_name(model: &Model, layout: &Layout, slot: SlotId) -> String {
    let slot = &layout.slots[slot.0];
    let keys = slot.path.iter().map(|(key, _)| {
        key.field_name().map_or_else(|| format!("[{}]", key.brief()), |field| format!(".{field}"))
    });
    let name = model.variables[slot.variable.0].text.clone() + &keys.collect::<String>();
    match &slot.role {
        Role::Tag | Role::Number => name,
        Role::Member(element) => format!("{} \\in {name}", element.brief()),
        Role::Presence => format!("{name} exists"),
    }
}
