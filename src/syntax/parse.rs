//! Runs the tree-sitter parser and reports where it stopped.

use std::ops::ControlFlow;

use tree_sitter::{Node, ParseOptions, ParseState, Parser, Tree};

use super::ast::{Expr, Kind, Module, Unit};
use super::module::Lowering;
use super::scrub::{Scrubbed, scrub};
use super::{FileId, Span};
use crate::error::{Error, Result};

/// The modules of a file, in written order.
pub fn parse_modules(file: FileId, source: &str) -> Result<Vec<Module>> {
    let scrubbed = scrub(file, source, 8)?;
    let Some(tab) = scrubbed.tab else { return parse(&scrubbed) };
    // Editors disagree on the width of a tab, so a file must mean the same at each usual width.
    let mut readings = vec![parse(&scrubbed)];
    for width in [4, 2] {
        readings.push(parse(&scrub(file, source, width)?));
    }
    let mut outlines = readings.iter().flatten().map(|modules| outline(modules));
    if let Some(first) = outlines.next() {
        for other in outlines {
            if let Some((_, (_, span))) = first.iter().zip(&other).find(|(a, b)| a.0 != b.0) {
                let message = "the width of a tab decides how the bullets here nest; indent with spaces";
                return Err(Error::spec(first_tab_in(source, *span).unwrap_or(tab), message));
            }
        }
    }
    let readable = readings.iter().position(Result::is_ok).unwrap_or(0);
    readings.swap_remove(readable).map_err(|error| {
        let mut diagnostic = error.diagnostic().clone();
        diagnostic.message += " (the file has tabs, which can misalign bullets)";
        Error::Spec(diagnostic)
    })
}

fn first_tab_in(source: &str, span: Span) -> Option<Span> {
    let start = span.start as usize;
    let offset = start + source[start..span.end as usize].find('\t')?;
    Some(Span::new(span.file, offset, offset + 1))
}

/// How each top-level expression nests, with `/\` and `\/` flattened since they are associative.
fn outline(modules: &[Module]) -> Vec<(String, Span)> {
    fn bodies<'a>(units: &'a [Unit], found: &mut Vec<&'a Expr>) {
        for unit in units {
            match unit {
                Unit::Definition { definition, .. } => found.push(&definition.body),
                Unit::Assumption { body, .. } => found.push(body),
                Unit::Instance { instance, .. } => found.extend(instance.substitutions.iter().map(|s| &s.1)),
                Unit::Module(module) => bodies(&module.units, found),
                _ => {}
            }
        }
    }
    fn write(expr: &Expr, parent: char, text: &mut String) {
        let mut inner = Vec::new();
        let tag = match &expr.kind {
            Kind::And | Kind::Or if expr.args.len() == 1 => return write(&expr.args[0], parent, text),
            Kind::And => '&',
            Kind::Or => '|',
            Kind::Let(units) => {
                bodies(units, &mut inner);
                '('
            }
            Kind::Binder(_, bounds) => {
                inner.extend(bounds.iter().map(|bound| &bound.set));
                '('
            }
            _ => '(',
        };
        let opens = tag == '(' || tag != parent;
        text.extend(opens.then_some(tag));
        inner.into_iter().chain(&expr.args).for_each(|arg| write(arg, tag, text));
        text.extend(opens.then_some(')'));
    }
    let mut found = Vec::new();
    modules.iter().for_each(|module| bodies(&module.units, &mut found));
    let describe = |body: &Expr| {
        let mut text = String::new();
        write(body, '(', &mut text);
        (text, body.span)
    };
    found.into_iter().map(describe).collect()
}

fn parse(scrubbed: &Scrubbed) -> Result<Vec<Module>> {
    let tree = parse_tree(scrubbed)?;
    let root = tree.root_node();
    if root.has_error() {
        return Err(syntax_error(scrubbed, root));
    }
    let mut cursor = root.walk();
    let modules = root.children(&mut cursor).filter(|node| node.kind() == "module");
    modules.map(|node| Lowering::new(scrubbed).module(node)).collect()
}

fn parse_tree(scrubbed: &Scrubbed) -> Result<Tree> {
    /// Error recovery can go round in circles; this many reports without moving on end it.
    const STALLS: usize = 5_000;
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_tlaplus::LANGUAGE.into()).map_err(Error::internal)?;
    let bytes = scrubbed.text.as_bytes();
    let (mut furthest, mut stalls) = (0, 0);
    let mut watch = |state: &ParseState| {
        let offset = state.current_byte_offset();
        stalls = if offset > furthest || !state.has_error() { 0 } else { stalls + 1 };
        furthest = furthest.max(offset);
        if stalls > STALLS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let options = ParseOptions::new().progress_callback(&mut watch);
    let tree =
        parser.parse_with_options(&mut |at, _| bytes.get(at..).unwrap_or_default(), None, Some(options));
    let stop = scrubbed.text.floor_char_boundary(furthest);
    tree.ok_or_else(|| Error::spec(scrubbed.span(stop, stop), "syntax error near here"))
}

fn syntax_error(scrubbed: &Scrubbed, root: Node) -> Error {
    let mut node = root;
    while let Some(child) = node.children(&mut node.walk()).find(Node::has_error) {
        node = child;
    }
    if node.is_missing() {
        let span = scrubbed.span(node.start_byte(), node.start_byte());
        let missing = if node.is_named() { "something".into() } else { format!("`{}`", node.kind()) };
        return Error::spec(span, format!("syntax error: {missing} is missing here"));
    }
    // An error node may swallow all the good text before the fault, which follows its last whole unit.
    let is_unit = |child: &Node| {
        let kind = child.kind();
        ["_definition", "_declaration", "_line"]
            .iter()
            .any(|end| kind.ends_with(end) && kind != "double_line")
            || matches!(kind, "extends" | "assumption" | "theorem" | "instance")
    };
    let children: Vec<Node> = node.children(&mut node.walk()).collect();
    let after_units = children.iter().rposition(is_unit).and_then(|last| children.get(last + 1));
    let start = after_units.unwrap_or(&node).start_byte();
    let text = scrubbed.text[start..node.end_byte()].lines().next().unwrap_or_default().trim_end();
    Error::spec(scrubbed.span(start, start + text.len()), "syntax error in or just after this")
}
