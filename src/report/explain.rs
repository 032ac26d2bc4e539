//! The report of `explain` for a terminal.

use super::Style;
use super::text::{columns, grouped};
use crate::diagnostics::Sources;
use crate::symbolic::Explanation;

pub fn render(explanation: &Explanation, sources: &Sources, style: Style) -> String {
    let Explanation { setup, variables, order, actions, states, is_complete } = explanation;
    let widest = order.iter().map(|row| row.widest).max().unwrap_or(0).max(1);
    let bar = |width: usize| "#".repeat((width * 24).div_ceil(widest));
    let section = |title: &str, alignment: &str, header: &[&str], rows: Vec<Vec<String>>| {
        let header = header.iter().map(|heading| heading.to_string()).collect();
        format!("\n{}\n{}", style.bold(title), columns(style, alignment, &[vec![header], rows].concat()))
    };
    let mut text = style.title(setup);
    let (bits, nodes) =
        variables.iter().fold((0, 0), |(bits, nodes), row| (bits + row.bits, nodes + row.nodes));
    let reach = if *is_complete {
        "reachable states"
    } else {
        "states when the work ran out, short of the fixed point"
    };
    text += &format!(
        "  {} {reach}; {} state bits, {} BDD nodes\n",
        grouped(states),
        grouped(bits),
        grouped(nodes)
    );
    let rows = variables.iter().map(|row| {
        vec![row.name.clone(), grouped(row.bits), grouped(row.nodes), grouped(row.widest), row.shape.clone()]
    });
    text += &section(
        "Variables",
        "<>>><",
        &["name", "bits", "nodes", "width", "shape (? marks optional keys)"],
        rows.collect(),
    );
    let rows = order.iter().map(|row| {
        let slots = if row.slots.len() > 1 {
            format!("interleaved: {}", row.slots.join(", "))
        } else {
            row.slots.concat()
        };
        vec![grouped(row.bits), grouped(row.widest), bar(row.widest), slots]
    });
    text += &section(
        "Order, from the top of the diagram",
        ">><<",
        &["bits", "width", "", "part of the state"],
        rows.collect(),
    );
    let rows = actions.iter().map(|row| {
        let note = row.unencoded.map_or_else(String::new, |span| {
            format!("evaluated state by state, because of {}", sources.place(span))
        });
        vec![row.label.clone(), grouped(row.relations), grouped(row.nodes), grouped(row.bits), note]
    });
    text + &section("Actions", "<>>><", &["action", "relations", "nodes", "most bits", ""], rows.collect())
}
