//! Resolves modules: declarations, definitions, EXTENDS and INSTANCE.
//!
//! Each INSTANCE resolves the module's text afresh under its own substitutions, so that nothing later
//! has to know about instances.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{Definition, Origin, Owner};
use super::namespace::{Entry, Meaning, Namespace, Parameter, Visibility};
use super::resolve::Resolver;
use super::{DefId, Expr, Level, LocalId, MappedId, Op, VarId, builtin};
use crate::error::{Error, Result};
use crate::limits;
use crate::syntax::ast::{self, Instance, Module, Name, Signature, Unit};

/// A resolved module.
#[derive(Default)]
pub struct Exports {
    pub names: Namespace,
    pub assumptions: Vec<Expr>,
}

/// One use of a module: the root, or an INSTANCE.
#[derive(Default)]
pub struct Instantiation {
    /// What constants and variables stand for. The root has none, and declares them instead.
    substitutions: Option<FxHashMap<String, Meaning>>,
    /// The locals in scope at the INSTANCE, which every definition takes as leading parameters.
    captured: Vec<LocalId>,
    pub mapped: Vec<MappedId>,
    /// A module extended twice is resolved once.
    extended: FxHashMap<String, Rc<Exports>>,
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

    fn find_module(&self, name: &Name) -> Result<(Rc<Module>, Namespace)> {
        match self.scope.submodules.get(&name.text) {
            Some(submodule) => Ok(submodule.clone()),
            None => Ok((self.modules.get(name)?.clone(), Namespace::default())),
        }
    }

    fn extended(&mut self, name: &Name) -> Result<Rc<Exports>> {
        if let Some(exports) = self.shared.get(&name.text).or(self.instantiation.extended.get(&name.text)) {
            return Ok(exports.clone());
        }
        let (module, enclosing) = self.find_module(name)?;
        // With no constants or variables, a module means the same in every instance.
        if enclosing.entries.is_empty() && self.parameters(name)?.is_empty() {
            let outer = std::mem::take(&mut self.instantiation);
            let exports = self.module(&module, enclosing)?;
            self.instantiation = outer;
            self.shared.insert(name.text.clone(), exports.clone());
            return Ok(exports);
        }
        let exports = self.module(&module, enclosing)?;
        self.instantiation.extended.insert(name.text.clone(), exports.clone());
        Ok(exports)
    }

    /// The constants and variables of a module and those it extends; variables are marked true.
    fn parameters(&self, name: &Name) -> Result<Vec<(Signature, bool)>> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![name.clone()]);
        while let Some(name) = pending.pop() {
            if !seen.insert(name.text.clone()) {
                continue;
            }
            let (module, _) = self.find_module(&name)?;
            pending.extend(module.extends.iter().cloned());
            for unit in &module.units {
                match unit {
                    Unit::Constants(constants) => found.extend(constants.iter().map(|c| (c.clone(), false))),
                    Unit::Variables(names) => {
                        found.extend(
                            names.iter().map(|name| (Signature { name: name.clone(), arity: 0 }, true)),
                        );
                    }
                    _ => {}
                }
            }
        }
        Ok(found)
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

    /// The definitions of an instance, and its parameters.
    pub(super) fn instantiate(&mut self, instance: &Instance) -> Result<(Arc<Namespace>, Vec<Parameter>)> {
        self.instance_count += 1;
        if self.instance_count > limits::INSTANCES {
            return Err(Error::spec(
                instance.module.span,
                format!("more than {} module instances", limits::INSTANCES),
            ));
        }
        let locals: Vec<LocalId> = instance.parameters.iter().map(|_| self.fresh_local()).collect();
        let mut inner =
            self.with_parameters(&instance.parameters, &locals, |resolver| resolver.substitutions(instance))?;
        inner.captured.extend(self.instantiation.captured.iter().chain(&locals));
        inner.captured.sort_unstable();
        inner.captured.dedup();
        let outer = std::mem::replace(&mut self.instantiation, inner);
        let exports = self.extended(&instance.module)?;
        self.instantiation = outer;
        let arities = instance.parameters.iter().map(|parameter| parameter.arity);
        let mut names = exports.names.public();
        for entry in names.entries.values_mut() {
            if let Meaning::Definition(id) = &mut entry.meaning
                && self.definitions[*id].owner == Owner::Instance
            {
                *id = self
                    .definitions
                    .add(Definition { owner: Owner::Importer, ..self.definitions[*id].clone() });
            }
        }
        Ok((Arc::new(names), locals.into_iter().zip(arities).collect()))
    }

    fn substitutions(&mut self, instance: &Instance) -> Result<Instantiation> {
        let parameters = self.parameters(&instance.module)?;
        let is_declared =
            |name: &Name| parameters.iter().any(|(signature, _)| signature.name.text == name.text);
        if let Some((name, _)) = instance.substitutions.iter().find(|(name, _)| !is_declared(name)) {
            let message =
                format!("`{}` declares no constant or variable `{}`", instance.module.text, name.text);
            return Err(Error::spec(name.span, message));
        }
        let (mut inner, mut substitutions) = (Instantiation::default(), FxHashMap::default());
        for (Signature { name, arity }, is_variable) in parameters {
            let mut expr = match instance.substitutions.iter().find(|(target, _)| target.text == name.text) {
                Some((_, written)) => self.argument(written, arity)?,
                None => {
                    let span = instance.module.span;
                    let same =
                        ast::Expr::new(ast::Kind::Apply(Name { span, ..name.clone() }), Vec::new(), span);
                    let message = format!(
                        "`{0}` needs `WITH {1} <- ...`, or a definition of `{1}` here",
                        instance.module.text, name.text
                    );
                    self.argument(&same, arity).map_err(|_| Error::spec(span, message))?
                }
            };
            match expr.op {
                Op::Var(_) => {}
                Op::Mapped(id) if !inner.mapped.contains(&id) => inner.mapped.push(id),
                _ if is_variable => {
                    inner.mapped.push(MappedId(self.mapped_count));
                    expr = self.definitions.node(
                        Op::Mapped(MappedId(self.mapped_count)),
                        [expr.clone()],
                        expr.span,
                    );
                    self.mapped_count += 1;
                }
                _ => {}
            }
            inner.captured.extend(&expr.free);
            substitutions.insert(name.text, Meaning::Substitute { expr, arity });
        }
        Ok(Instantiation { substitutions: Some(substitutions), ..inner })
    }
}
