//! Finds and parses every module that the root module needs.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Symbols, builtin};
use crate::error::{Error, Result, did_you_mean};
use crate::limits;
use crate::syntax::ast::{Module, Name, Unit};
use crate::syntax::{FileId, Sources, Span, parse_modules, read_text};

pub struct Modules {
    pub root: Rc<Module>,
    by_name: FxHashMap<String, Rc<Module>>,
    built_in: FxHashSet<FileId>,
    /// Each module before what it needs, and each after.
    importers_first: Vec<Rc<Module>>,
    importers_last: Vec<Rc<Module>>,
}

struct Search<'a> {
    sources: &'a mut Sources,
    directories: &'a [PathBuf],
    chain: Vec<String>,
    done: FxHashSet<String>,
}

impl Modules {
    pub fn load(sources: &mut Sources, file: FileId, directories: &[PathBuf]) -> Result<Self> {
        let mut by_name = FxHashMap::default();
        let root = register(sources, file, &mut by_name)?;
        let declares_variables =
            |module: &Rc<Module>| module.units.iter().any(|unit| matches!(unit, Unit::Variables(_)));
        let mut modules = Self {
            root: root.clone(),
            by_name,
            built_in: FxHashSet::default(),
            importers_first: Vec::new(),
            importers_last: Vec::new(),
        };
        let mut search = Search { sources, directories, chain: Vec::new(), done: FxHashSet::default() };
        modules.visit(&root, &mut Vec::new(), &mut search)?;
        let stateless = !modules.importers_first.iter().any(declares_variables);
        match modules.importers_first.iter().find_map(|module| module.algorithm).filter(|_| stateless) {
            Some(span) => Err(Error::spec(
                span,
                "this PlusCal algorithm has no TLA+ translation; run the translator first (`java -cp tla2tools.jar pcal.trans`)",
            )),
            None => Ok(modules),
        }
    }

    pub fn get(&self, name: &Name) -> Result<&Rc<Module>> {
        let missing = || Error::spec(name.span, format!("the module `{}` is not defined yet", name.text));
        self.by_name.get(&name.text).ok_or_else(missing)
    }

    pub fn is_built_in(&self, file: FileId) -> bool {
        self.built_in.contains(&file)
    }

    /// Interns names in the order in which TLC meets them.
    pub fn rank_names(&self, symbols: &Symbols) {
        let written = |module: &&Rc<Module>| !self.is_built_in(module.name.span.file);
        let identifiers = self.importers_first.iter().filter(written).flat_map(|module| &module.identifiers);
        let strings = self.importers_last.iter().filter(written).flat_map(|module| &module.strings);
        for text in identifiers.chain(strings) {
            symbols.written(text);
        }
    }

    /// `inner` holds the names of the submodules in scope, which need no file.
    fn visit(&mut self, module: &Rc<Module>, inner: &mut Vec<String>, search: &mut Search) -> Result<()> {
        search.chain.push(module.name.text.clone());
        self.importers_first.push(module.clone());
        for unit in &module.units {
            if let Unit::Module(submodule) = unit {
                self.visit(submodule, inner, search)?;
                inner.push(submodule.name.text.clone());
            }
        }
        for name in module.extends.iter().chain(&module.instantiates) {
            if search.chain.contains(&name.text) {
                let message = format!(
                    "modules may not depend on themselves: {} -> {}",
                    search.chain.join(" -> "),
                    name.text
                );
                return Err(Error::spec(name.span, message));
            }
            if search.chain.len() > limits::NESTING {
                return Err(Error::spec(
                    name.span,
                    format!("modules nest deeper than the limit of {}", limits::NESTING),
                ));
            }
            if !inner.contains(&name.text) && search.done.insert(name.text.clone()) {
                let imported = self.find(name, search)?;
                self.visit(&imported, &mut Vec::new(), search)?;
            }
        }
        self.importers_last.push(module.clone());
        search.chain.pop();
        Ok(())
    }

    fn find(&mut self, name: &Name, search: &mut Search) -> Result<Rc<Module>> {
        if let Some(module) = self.by_name.get(&name.text) {
            return Ok(module.clone());
        }
        let file_name = format!("{}.tla", name.text);
        let mut paths = search.directories.iter().map(|directory| directory.join(&file_name));
        let file = if let Some(path) = paths.find(|path| !builtin::is_standard(&name.text) && path.is_file())
        {
            let text = read_text(&path).map_err(|message| Error::spec(name.span, message))?;
            search.sources.add(path.display().to_string(), text)
        } else if let Some(text) = builtin::module_text(&name.text) {
            let file = search.sources.add(format!("<built-in>/{file_name}"), text);
            self.built_in.insert(file);
            file
        } else {
            let hint = did_you_mean(&name.text, builtin::module_names());
            let message = format!("cannot find {file_name} beside the spec or in a --lib directory{hint}");
            return Err(Error::spec(name.span, message));
        };
        let first = register(search.sources, file, &mut self.by_name)?;
        let misnamed =
            || Error::spec(first.name.span, format!("{file_name} must hold the module `{}`", name.text));
        self.by_name.get(&name.text).cloned().ok_or_else(misnamed)
    }
}

/// Parses a file, adds its modules to `by_name` and returns the first.
fn register(
    sources: &Sources,
    file: FileId,
    by_name: &mut FxHashMap<String, Rc<Module>>,
) -> Result<Rc<Module>> {
    let modules: Vec<Rc<Module>> =
        parse_modules(file, sources.text(file))?.into_iter().map(Rc::new).collect();
    for module in &modules {
        by_name.entry(module.name.text.clone()).or_insert_with(|| module.clone());
    }
    modules.first().cloned().ok_or_else(|| Error::spec(Span::new(file, 0, 0), "no module here"))
}
