//! Lowers the parser's tree for an expression, refusing what the grammar accepts but TLA+ does not.

use tree_sitter::Node;

use super::ast::{Binder, Bound, Expr, Kind, Name, Step};
use super::module::{Lowering, parts};
use super::operators::{conflict, spelling};
use crate::error::{Error, Result};

impl Lowering<'_> {
    pub(super) fn expr(&mut self, node: Node) -> Result<Expr> {
        self.nested(node, |lowering| lowering.lower(node))
    }

    pub(super) fn leaf(&self, kind: Kind, node: Node) -> Expr {
        Expr { kind, args: Vec::new(), span: self.span(node) }
    }

    fn exprs(&mut self, nodes: &[Node]) -> Result<Vec<Expr>> {
        nodes.iter().map(|node| self.expr(*node)).collect()
    }

    fn lower(&mut self, node: Node) -> Result<Expr> {
        let children = parts(node);
        let grandchildren = || children.iter().flat_map(|child| parts(*child)).collect::<Vec<_>>();
        let (kind, args): (Kind, Vec<Node>) = match (node.kind(), &children[..]) {
            ("parentheses", [inner]) => return self.expr(*inner),
            ("nat_number", _) => (self.number(node, 10)?, vec![]),
            ("binary_number", [_, digits]) => (self.number(*digits, 2)?, vec![]),
            ("octal_number", [_, digits]) => (self.number(*digits, 8)?, vec![]),
            ("hex_number", [_, digits]) => (self.number(*digits, 16)?, vec![]),
            ("real_number", _) => (Kind::Unsupported("a real number"), vec![]),
            ("string", _) => (self.string(node), vec![]),
            ("boolean", _) => (Kind::Boolean(self.text(node) == "TRUE"), vec![]),
            (
                "identifier_ref" | "string_set" | "boolean_set" | "nat_number_set" | "int_number_set"
                | "real_number_set" | "prev_func_val" | "prefix_op_symbol" | "infix_op_symbol"
                | "postfix_op_symbol",
                _,
            ) => (Kind::Apply(self.name(node)), vec![]),
            ("bound_op" | "bound_nonfix_op" | "bound_prefix_op", [name, args @ ..]) => {
                (Kind::Apply(self.name(*name)), args.to_vec())
            }
            ("bound_postfix_op", [operand, name]) => (Kind::Apply(self.name(*name)), vec![*operand]),
            ("bound_infix_op", _) => self.infix(node)?,
            ("prefixed_op" | "subexpression", _) => (self.path(node)?, vec![]),
            ("conj_list", _) => (Kind::And, grandchildren()),
            ("disj_list", _) => (Kind::Or, grandchildren()),
            ("case", _) => (Kind::Case, grandchildren()),
            ("if_then_else", _) => (Kind::If, children),
            ("let_in", [definitions @ .., body]) => {
                let units = definitions.iter().filter_map(|unit| self.unit(*unit, false).transpose());
                (Kind::Let(units.collect::<Result<_>>()?), vec![*body])
            }
            ("lambda", [names @ .., body]) => (Kind::Lambda(self.names(names)), vec![*body]),
            ("label", [name, .., body]) => (Kind::Label(self.name(*name)), vec![*body]),
            ("bounded_quantification", [quantifier, bounds @ .., body]) => {
                let binder = if quantifier.kind() == "forall" { Binder::Forall } else { Binder::Exists };
                (Kind::Binder(binder, self.bounds(bounds)?), vec![*body])
            }
            ("unbounded_quantification", [quantifier, ..]) if quantifier.kind().starts_with("temporal") => {
                (Kind::Unsupported("temporal quantification (\\EE, \\AA)"), vec![])
            }
            ("unbounded_quantification", [_, names @ .., body]) => {
                (Kind::Unbounded(self.names(names)), vec![*body])
            }
            ("choose", [intro, body]) => (Kind::Unbounded(self.introduced(&[*intro]).0), vec![*body]),
            ("choose", [intro, set, body]) => {
                let (names, is_tuple) = self.introduced(&[*intro]);
                let bound = Bound { names, is_tuple, set: self.expr(*set)? };
                (Kind::Binder(Binder::Choose, vec![bound]), vec![*body])
            }
            ("set_filter", [bound, body]) => {
                (Kind::Binder(Binder::Filter, self.bounds(&[*bound])?), vec![*body])
            }
            ("set_map", [body, bounds @ ..]) => {
                (Kind::Binder(Binder::Map, self.bounds(bounds)?), vec![*body])
            }
            ("function_literal", [bounds @ .., body]) => {
                (Kind::Binder(Binder::Function, self.bounds(bounds)?), vec![*body])
            }
            ("finite_set_literal", _) => (Kind::Set, children),
            ("tuple_literal", _) => (Kind::Tuple, children),
            ("set_of_functions", _) => (Kind::FunctionSet, children),
            ("record_literal" | "set_of_records", _) => {
                let fields = children.iter().step_by(2).map(|field| self.name(*field)).collect();
                let kind = if node.kind() == "record_literal" {
                    Kind::Record(fields)
                } else {
                    Kind::RecordSet(fields)
                };
                (kind, children.iter().skip(1).step_by(2).copied().collect())
            }
            ("function_evaluation", [function, keys @ ..]) => {
                let args = vec![self.expr(*function)?, self.key(node, keys)?];
                return Ok(Expr { kind: Kind::Index, args, span: self.span(node) });
            }
            ("record_value", [record, field]) => {
                let args = vec![self.expr(*record)?, self.field(*field)];
                return Ok(Expr { kind: Kind::Index, args, span: self.span(node) });
            }
            ("except", [function, updates @ ..]) => return self.except(node, *function, updates),
            ("step_expr_or_stutter", _) => (Kind::Square, children),
            ("step_expr_no_stutter", _) => (Kind::Angle, children),
            ("fairness", [subscript, action]) => (
                Kind::Fair { strong: self.text(node).trim_start().starts_with('S') },
                vec![*action, *subscript],
            ),
            _ => return Err(self.unexpected(node)),
        };
        Ok(Expr { kind, args: self.exprs(&args)?, span: self.span(node) })
    }

    fn number(&self, node: Node, radix: u32) -> Result<Kind> {
        i32::from_str_radix(self.text(node), radix)
            .map(Kind::Number)
            .map_err(|_| Error::spec(self.span(node), format!("integers go up to {}", i32::MAX)))
    }

    fn string(&mut self, node: Node) -> Kind {
        let quoted = self.text(node);
        let mut characters = quoted[1..quoted.len() - 1].chars();
        let mut text = String::new();
        while let Some(character) = characters.next() {
            text.push(match character {
                '\\' => match characters.next() {
                    Some('n') => '\n',
                    Some('t') => '\t',
                    Some('r') => '\r',
                    Some('f') => '\u{c}',
                    other => other.unwrap_or('\\'),
                },
                plain => plain,
            });
        }
        self.strings.push(text.clone());
        Kind::String(text)
    }

    /// The operator of a node, if the node is of this kind.
    fn operator(&self, node: Node, kind: &str) -> Option<String> {
        let symbol = node.child_by_field_name("symbol").filter(|_| node.kind() == kind)?;
        Some(spelling(symbol.kind(), self.text(symbol).trim()))
    }

    fn infix<'t>(&mut self, node: Node<'t>) -> Result<(Kind, Vec<Node<'t>>)> {
        let [left, symbol, right] = parts(node)[..] else { return Err(self.unexpected(node)) };
        let name = self.name(symbol);
        let mut operands = vec![right, left];
        let kind = match name.text.as_str() {
            "/\\" => Some(Kind::And),
            "\\/" => Some(Kind::Or),
            "\\X" => Some(Kind::Product),
            _ => None,
        };
        // These three take any number of operands, so a chain is one node however long it is.
        while let Some(first) = operands.pop_if(|first| {
            kind.is_some() && self.operator(*first, "bound_infix_op").is_some_and(|inner| inner == name.text)
        }) {
            operands.extend(parts(first).into_iter().step_by(2).rev());
        }
        operands.reverse();
        let before_last = operands[..operands.len() - 1]
            .iter()
            .filter_map(|operand| self.operator(*operand, "bound_prefix_op"));
        let mut inner = operands
            .iter()
            .filter_map(|operand| self.operator(*operand, "bound_infix_op"))
            .chain(before_last);
        if let Some(other) = inner.find(|other| conflict(other, &name.text)) {
            let message = format!("`{other}` and `{}` need parentheses to say which comes first", name.text);
            return Err(Error::spec(name.span, message));
        }
        Ok((kind.unwrap_or(Kind::Apply(name)), operands))
    }

    fn introduced(&mut self, nodes: &[Node]) -> (Vec<Name>, bool) {
        match nodes {
            [tuple] if tuple.kind() == "tuple_of_identifiers" => (self.names(&parts(*tuple)), true),
            names => (self.names(names), false),
        }
    }

    pub(super) fn bounds(&mut self, nodes: &[Node]) -> Result<Vec<Bound>> {
        let bound = |node: &Node| {
            let children = parts(*node);
            let [intro @ .., set] = &children[..] else { return Err(self.unexpected(*node)) };
            let (names, is_tuple) = self.introduced(intro);
            Ok(Bound { names, is_tuple, set: self.expr(*set)? })
        };
        nodes.iter().map(bound).collect()
    }

    /// What stands between square brackets: `f[a, b]` means `f[<<a, b>>]`.
    fn key(&mut self, parent: Node, keys: &[Node]) -> Result<Expr> {
        match keys {
            [key] => self.expr(*key),
            _ => Ok(Expr { kind: Kind::Tuple, args: self.exprs(keys)?, span: self.span(parent) }),
        }
    }

    fn field(&mut self, node: Node) -> Expr {
        let name = self.name(node);
        self.leaf(Kind::String(name.text), node)
    }

    /// Clauses apply in turn, so each wraps the one before.
    fn except(&mut self, node: Node, function: Node, updates: &[Node]) -> Result<Expr> {
        let [earlier @ .., update] = updates else { return self.expr(function) };
        let [path, value] = parts(*update)[..] else { return Err(self.unexpected(*update)) };
        let mut args = vec![self.nested(node, |lowering| lowering.except(node, function, earlier))?];
        for step in parts(path) {
            args.push(match (step.kind(), &parts(step)[..]) {
                ("except_update_record_field", [field]) => self.field(*field),
                (_, keys) => self.key(step, keys)?,
            });
        }
        args.push(self.expr(value)?);
        Ok(Expr { kind: Kind::Except, args, span: self.span(node) })
    }

    fn path(&mut self, node: Node) -> Result<Kind> {
        let [prefix, last] = parts(node)[..] else { return Err(self.unexpected(node)) };
        let mut steps = Vec::new();
        for part in parts(prefix).into_iter().chain([last]) {
            let is_wrapper = matches!(part.kind(), "subexpr_component" | "subexpr_tree_nav");
            let part = if is_wrapper { part.child(0).unwrap_or(part) } else { part };
            steps.push(match part.kind() {
                "langle_bracket" => Step::Operand(1),
                "rangle_bracket" => Step::Operand(2),
                "child_id" => Step::Operand(self.text(part).parse().unwrap_or(0)),
                "colon" => Step::Body,
                "operator_args" => Step::Bind(self.exprs(&parts(part))?),
                "address" | "proof_step_ref" => {
                    return Ok(Kind::Unsupported("this kind of subexpression name"));
                }
                _ => match self.expr(part)? {
                    Expr { kind: Kind::Apply(name), args, .. } => Step::Name(name, args),
                    _ => return Err(self.unexpected(part)),
                },
            });
        }
        Ok(Kind::Path(steps))
    }
}
