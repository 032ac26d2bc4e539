//! Lowers the parser's tree for a module and its units.

use std::rc::Rc;

use tree_sitter::Node;

use super::Span;
use super::ast::{Binder, Definition, Expr, Instance, Kind, Module, Name, Signature, Unit};
use super::operators::spelling;
use super::scrub::Scrubbed;
use crate::error::{Error, Result};
use crate::limits;

pub struct Lowering<'a> {
    scrubbed: &'a Scrubbed,
    identifiers: Vec<Name>,
    pub(super) strings: Vec<String>,
    instantiates: Vec<Name>,
    depth: usize,
}

/// The children that carry content, without punctuation and keywords.
pub(super) fn parts(node: Node) -> Vec<Node> {
    const PUNCTUATION: &[&str] = &[
        "def_eq",
        "set_in",
        "gets",
        "all_map_to",
        "maps_to",
        "langle_bracket",
        "rangle_bracket",
        "rangle_bracket_sub",
        "case_box",
        "case_arrow",
        "label_as",
        "bullet_conj",
        "bullet_disj",
        "header_line",
        "single_line",
        "double_line",
        "comment",
        "block_comment",
    ];
    node.named_children(&mut node.walk()).filter(|child| !PUNCTUATION.contains(&child.kind())).collect()
}

impl<'a> Lowering<'a> {
    pub fn new(scrubbed: &'a Scrubbed) -> Self {
        Self { scrubbed, identifiers: Vec::new(), strings: Vec::new(), instantiates: Vec::new(), depth: 0 }
    }

    pub(super) fn span(&self, node: Node) -> Span {
        let (start, text) = (node.start_byte(), self.text(node));
        let indent = text.len() - text.trim_start().len();
        self.scrubbed.span(start + indent, start + indent + text.trim().len())
    }

    pub(super) fn text(&self, node: Node) -> &'a str {
        &self.scrubbed.text[node.byte_range()]
    }

    pub(super) fn unexpected(&self, node: Node) -> Error {
        Error::spec(self.span(node), "syntax error: this cannot stand here")
    }

    /// Runs one level of lowering, refusing to go deeper than later passes can.
    pub(super) fn nested<T>(&mut self, node: Node, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= limits::NESTING {
            let start = self.scrubbed.span(node.start_byte(), node.start_byte());
            return Err(Error::spec(
                start,
                format!("this nests deeper than the limit of {}", limits::NESTING),
            ));
        }
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        lowered
    }

    pub(super) fn name(&mut self, node: Node) -> Name {
        let symbol = if node.kind().ends_with("_op_symbol") { node.child(0).unwrap_or(node) } else { node };
        let name = Name { text: spelling(symbol.kind(), self.text(symbol).trim()), span: self.span(node) };
        if symbol.kind().starts_with("identifier") {
            self.identifiers.push(name.clone());
        }
        name
    }

    pub(super) fn names(&mut self, nodes: &[Node]) -> Vec<Name> {
        nodes.iter().map(|node| self.name(*node)).collect()
    }

    pub fn module(mut self, node: Node) -> Result<Module> {
        let children = parts(node);
        let [name, rest @ ..] = &children[..] else { return Err(self.unexpected(node)) };
        let name = self.name(*name);
        let (mut extends, mut units) = (Vec::new(), Vec::new());
        for child in rest {
            match child.kind() {
                "extends" => extends = self.names(&parts(*child)),
                _ => units.extend(self.unit(*child, false)?),
            }
        }
        self.identifiers.sort_by_key(|name| name.span.start);
        let identifiers = self.identifiers.into_iter().map(|name| name.text).collect();
        let Self { strings, instantiates, scrubbed, .. } = self;
        Ok(Module { name, extends, units, instantiates, identifiers, strings, algorithm: scrubbed.algorithm })
    }

    pub(super) fn unit(&mut self, node: Node, local: bool) -> Result<Option<Unit>> {
        let children = parts(node);
        Ok(Some(match (node.kind(), &children[..]) {
            ("variable_declaration", names) => Unit::Variables(self.names(names)),
            ("constant_declaration", names) => Unit::Constants(self.signatures(names)?),
            ("recursive_declaration", names) => Unit::Recursive(self.signatures(names)?),
            ("local_definition", [definition]) => return self.unit(*definition, true),
            ("operator_definition", [head @ .., body]) => {
                let name = node.child_by_field_name("name").ok_or_else(|| self.unexpected(node))?;
                let parameters: Vec<Node> = head.iter().copied().filter(|part| *part != name).collect();
                let (name, parameters) = (self.name(name), self.signatures(&parameters)?);
                let definition = Definition { name, parameters, body: self.expr(*body)?, is_function: false };
                Unit::Definition { definition, local }
            }
            ("function_definition", [name, bounds @ .., body]) => {
                let name = self.name(*name);
                let kind = Kind::Binder(Binder::Function, self.bounds(bounds)?);
                let body = Expr { kind, args: vec![self.expr(*body)?], span: self.span(node) };
                let definition = Definition { name, parameters: Vec::new(), body, is_function: true };
                Unit::Definition { definition, local }
            }
            ("instance", _) => Unit::Instance { instance: self.instance(node)?, local },
            ("module_definition", [name, parameters @ .., instance]) => {
                let (name, parameters) = (Some(self.name(*name)), self.signatures(parameters)?);
                Unit::Instance { instance: Instance { name, parameters, ..self.instance(*instance)? }, local }
            }
            ("assumption", [name @ .., body]) if !self.text(node).starts_with("AXIOM") => {
                Unit::Assumption { name: name.first().map(|name| self.name(*name)), body: self.expr(*body)? }
            }
            ("assumption" | "theorem", [_, statement, ..]) if node.child_by_field_name("name").is_some() => {
                let name = self.name(children[0]);
                let body = match statement.kind() {
                    "assume_prove" => self.leaf(Kind::Unsupported("ASSUME ... PROVE"), *statement),
                    _ => self.expr(*statement)?,
                };
                Unit::Fact(Definition { name, parameters: Vec::new(), body, is_function: false })
            }
            ("assumption" | "theorem" | "use_or_hide", _) => return Ok(None),
            ("module", _) => {
                let inner = self.nested(node, |outer| {
                    Lowering { depth: outer.depth, ..Lowering::new(outer.scrubbed) }.module(node)
                })?;
                Unit::Module(Rc::new(inner))
            }
            _ => return Err(self.unexpected(node)),
        }))
    }

    fn signatures(&mut self, nodes: &[Node]) -> Result<Vec<Signature>> {
        let signature = |node: &Node| {
            if node.kind() != "operator_declaration" {
                return Ok(Signature { name: self.name(*node), arity: 0 });
            }
            let name = node.child_by_field_name("name").ok_or_else(|| self.unexpected(*node))?;
            Ok(Signature { name: self.name(name), arity: parts(*node).len() - 1 })
        };
        nodes.iter().map(signature).collect()
    }

    fn instance(&mut self, node: Node) -> Result<Instance> {
        let children = parts(node);
        let [module, clauses @ ..] = &children[..] else { return Err(self.unexpected(node)) };
        let module = self.name(*module);
        self.instantiates.push(module.clone());
        let mut substitutions = Vec::new();
        for clause in clauses {
            let [name, value] = parts(*clause)[..] else { return Err(self.unexpected(*clause)) };
            substitutions.push((self.name(name), self.expr(value)?));
        }
        Ok(Instance { name: None, parameters: Vec::new(), module, substitutions })
    }
}
