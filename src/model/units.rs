//! Resolves modules: declarations, definitions and EXTENDS.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{Definition, Origin, Owner};
use super::namespace::{Entry, Meaning, Namespace, Visibility};
use super::resolve::Resolver;
use super::{DefId, Expr, Level, LocalId, Op, VarId, builtin};
use crate::error::{Error, Result};
use crate::syntax::ast::{self, Module, Name, Signature, Unit};

/// A resolved module.
#[derive(Default)]
pub struct Exports {
    pub names: Namespace,
    pub assumptions: Vec<Expr>,
}

/// The names in scope at one place.
#[derive(Default)]
pub struct Scope {
    pub names: Namespace,
    /// Innermost last.
    pub locals: Vec<(String, Meaning)>,
    /// Submodules, with the names that were in scope where each was written.
    submodules: FxHashMap<String, (Rc<Module>, Namespace)>,
}

impl Resolver<'_> {
    pub fn root(&mut self) -> Result<Rc<Exports>> {
        self.module(&self.modules.root.clone(), Namespace::default())
    }

    fn module(&mut self, module: &Module, mut names: Namespace) -> Result<Rc<Exports>> {
        names.entries.values_mut().for_each(|entry| entry.visibility = Visibility::Local);
        let submodules = self.scope.submodules.clone();
        let outer = std::mem::replace(&mut self.scope, Scope { names, locals: Vec::new(), submodules });
        let mut assumptions: Vec<Expr> = Vec::new();
        for name in &module.extends {
            let extended = self.extended(name)?;
            let visible =
                extended.names.entries.iter().filter(|(_, entry)| entry.visibility != Visibility::Local);
            self.import(visible.map(|(name, entry)| (name, entry.clone())), name)?;
            let known: FxHashSet<_> = assumptions.iter().map(|assumption| assumption.span).collect();
            assumptions.extend(extended.assumptions.iter().filter(|a| !known.contains(&a.span)).cloned());
        }
        if self.modules.is_built_in(module.name.span.file) {
            self.primitives(&module.name)?;
        }
        for unit in &module.units {
            self.unit(unit, &mut assumptions)?;
        }
        let names = std::mem::replace(&mut self.scope, outer).names;
        let undefined = |entry: &&Entry| {
            matches!(entry.meaning, Meaning::Definition(id) if self.definitions[id].origin == Origin::Forward)
                && entry.visibility == Visibility::Public
        };
        if let Some(entry) = names.entries.values().find(undefined) {
            return Err(Error::spec(entry.span, "this is declared RECURSIVE but never defined"));
        }
        let exports = Rc::new(Exports { names, assumptions });
        self.resolved.push((module.name.text.clone(), exports.clone()));
        Ok(exports)
    }

    pub(super) fn find_module(&self, name: &Name) -> Result<(Rc<Module>, Namespace)> {
        match self.scope.submodules.get(&name.text) {
            Some(submodule) => Ok(submodule.clone()),
            None => Ok((self.modules.get(name)?.clone(), Namespace::default())),
        }
    }

    pub(super) fn extended(&mut self, name: &Name) -> Result<Rc<Exports>> {
        if let Some(exports) = self.instantiation.extended.get(&name.text) {
            return Ok(exports.clone());
        }
        let (module, enclosing) = self.find_module(name)?;
        // With no constants or variables a module means the same in every instance, unless it can bind
        // the variables of one.
        let is_shared = enclosing.entries.is_empty()
            && self.parameters(name)?.is_empty()
            && (self.instantiation.mapped.is_empty() || !self.binds_variables(name));
        if is_shared {
            if let Some(exports) = self.shared.get(&module.span) {
                return Ok(exports.clone());
            }
            let outer = std::mem::take(&mut self.instantiation);
            let exports = self.module(&module, enclosing)?;
            self.instantiation = outer;
            self.shared.insert(module.span, exports.clone());
            return Ok(exports);
        }
        let exports = self.module(&module, enclosing)?;
        self.instantiation.extended.insert(name.text.clone(), exports.clone());
        Ok(exports)
    }

    fn import<'e>(&mut self, entries: impl Iterator<Item = (&'e String, Entry)>, from: &Name) -> Result<()> {
        let mut entries: Vec<_> = entries.collect();
        entries.sort_by_key(|(name, _)| *name);
        for (name, entry) in entries {
            match self.scope.names.entries.get_mut(name) {
                Some(known) if known.span == entry.span || self.modules.is_built_in(entry.span.file) => {
                    if known.span == entry.span && known.visibility == Visibility::Local {
                        known.visibility = entry.visibility;
                    }
                }
                // SANY only warns when two modules define one name, and keeps the first.
                Some(known) if !self.modules.is_built_in(known.span.file) => {
                    if known.visibility == Visibility::Parameter && entry.visibility != Visibility::Parameter
                    {
                        let message = format!("`{name}` is already declared, and `{}` defines it", from.text);
                        return Err(Error::spec(from.span, message));
                    }
                }
                _ => drop(self.scope.names.entries.insert(name.clone(), entry)),
            }
        }
        Ok(())
    }

    fn declare(&mut self, name: &Name, meaning: Meaning, visibility: Visibility) -> Result<()> {
        let entry = Entry { meaning, visibility, span: name.span };
        match self.scope.names.entries.insert(name.text.clone(), entry) {
            // The built-in community modules may hold more than the version a spec was written for.
            Some(known) if !self.modules.is_built_in(known.span.file) => {
                Err(Error::spec(name.span, format!("`{}` is already defined", name.text)))
            }
            _ => Ok(()),
        }
    }

    /// Adds a definition whose body is yet to come.
    fn add_definition(&mut self, name: &Name, arities: Vec<usize>, origin: Origin) -> DefId {
        let written: Vec<LocalId> = arities.iter().map(|_| self.fresh_local()).collect();
        let parameters = [&self.instantiation.captured[..], &written].concat().into();
        let body = self.definitions.node(Op::Undefined("this has no definition"), [], name.span);
        let owner = if self.instantiation.substitutions.is_some() { Owner::Instance } else { Owner::Shared };
        self.definitions.add(Definition {
            name: name.clone(),
            parameters,
            arities,
            body,
            origin,
            owner,
            level: Level::Constant,
        })
    }

    fn primitives(&mut self, module: &Name) -> Result<()> {
        for (text, op, arity) in builtin::primitives(&module.text) {
            let name = Name { text: text.into(), span: module.span };
            let id = self.add_definition(&name, vec![0; arity], Origin::Primitive);
            let args: Vec<Expr> =
                self.definitions[id].parameters.iter().map(|p| self.local(*p, name.span)).collect();
            self.definitions[id].body = self.definitions.node(op, args, name.span);
            self.declare(&name, Meaning::Definition(id), Visibility::Public)?;
        }
        Ok(())
    }

    fn substitution(&self, name: &Name) -> Option<Meaning> {
        self.instantiation.substitutions.as_ref()?.get(&name.text).cloned()
    }

    fn unit(&mut self, unit: &Unit, assumptions: &mut Vec<Expr>) -> Result<()> {
        let visibility = |local: bool| if local { Visibility::Local } else { Visibility::Public };
        match unit {
            Unit::Variables(names) => names.iter().try_for_each(|name| {
                let meaning = self.substitution(name).unwrap_or_else(|| {
                    self.variables.push(name.clone());
                    let expr = self.definitions.node(Op::Var(VarId(self.variables.len() - 1)), [], name.span);
                    Meaning::Substitute { expr, arity: 0 }
                });
                self.declare(name, meaning, Visibility::Parameter)
            }),
            Unit::Constants(constants) => constants.iter().try_for_each(|Signature { name, arity }| {
                let meaning = self.substitution(name).unwrap_or_else(|| {
                    Meaning::Definition(self.add_definition(name, vec![0; *arity], Origin::Constant))
                });
                self.declare(name, meaning, Visibility::Parameter)
            }),
            Unit::Recursive(operators) => operators.iter().try_for_each(|Signature { name, arity }| {
                let id = self.add_definition(name, vec![0; *arity], Origin::Forward);
                self.declare(name, Meaning::Definition(id), Visibility::Public)
            }),
            Unit::Definition { definition, local } => self.definition(definition, visibility(*local)),
            // A statement may use what only the proof libraries define; that matters only if it is used.
            Unit::Fact(fact) => {
                let body = self.expr(&fact.body).unwrap_or_else(|_| {
                    self.definitions.node(
                        Op::Unsupported("a theorem that needs the proof libraries"),
                        [],
                        fact.body.span,
                    )
                });
                self.name_formula(&fact.name, body)
            }
            Unit::Assumption { name, body } => {
                let body = self.expr(body)?;
                assumptions.push(body.clone());
                name.as_ref().map_or(Ok(()), |name| self.name_formula(name, body))
            }
            Unit::Instance { instance, local } => {
                let (names, parameters) = self.instantiate(instance)?;
                let Some(name) = &instance.name else {
                    let visibility = visibility(*local);
                    let entries = names
                        .entries
                        .iter()
                        .map(|(name, entry)| (name, Entry { visibility, ..entry.clone() }));
                    return self.import(entries, &instance.module);
                };
                self.declare(name, Meaning::Instance { names, parameters }, visibility(*local))
            }
            Unit::Module(module) => {
                self.scope
                    .submodules
                    .insert(module.name.text.clone(), (module.clone(), self.scope.names.clone()));
                Ok(())
            }
        }
    }

    fn name_formula(&mut self, name: &Name, body: Expr) -> Result<()> {
        let id = self.add_definition(name, Vec::new(), Origin::Written);
        self.definitions[id].body = body;
        self.declare(name, Meaning::Definition(id), Visibility::Public)
    }

    fn definition(&mut self, definition: &ast::Definition, visibility: Visibility) -> Result<()> {
        let name = &definition.name;
        let arities: Vec<usize> = definition.parameters.iter().map(|parameter| parameter.arity).collect();
        let forward = match self.scope.names.find(&name.text) {
            Some(Meaning::Definition(id)) if self.definitions[*id].origin == Origin::Forward => Some(*id),
            _ => None,
        };
        let id = forward.unwrap_or_else(|| self.add_definition(name, arities.clone(), Origin::Written));
        if self.definitions[id].arities.len() != arities.len() {
            return Err(Error::spec(
                name.span,
                "this was declared RECURSIVE with another number of arguments",
            ));
        }
        if forward.is_some() && arities.iter().any(|arity| *arity > 0) {
            return Err(Error::spec(
                name.span,
                "a RECURSIVE operator cannot take an operator as an argument",
            ));
        }
        let sees_itself = forward.is_some() || definition.is_function;
        if sees_itself {
            if forward.is_some() {
                self.scope.names.entries.remove(&name.text);
            }
            self.declare(name, Meaning::Definition(id), visibility)?;
        }
        let parameters = self.definitions[id].parameters[self.instantiation.captured.len()..].to_vec();
        let body = self.with_parameters(&definition.parameters, &parameters, |resolver| {
            resolver.expr(&definition.body)
        })?;
        let entry = &mut self.definitions[id];
        (entry.body, entry.origin) = (body, Origin::Written);
        if sees_itself { Ok(()) } else { self.declare(name, Meaning::Definition(id), visibility) }
    }
}
