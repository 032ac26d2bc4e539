//! Finds and parses every module that the root module needs.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Symbols, builtin};
use crate::error::{Error, Result, did_you_mean};
use crate::limits;
use crate::syntax::ast::{Module, Name, Unit};
use crate::syntax::{FileId, Sources, Span, module_headers, parse_module, read_text};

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
    /// The modules that follow the first in some file, with their offsets. They are parsed only if needed.
    appended: FxHashMap<String, (FileId, usize)>,
    chain: Vec<String>,
    done: FxHashSet<String>,
}

impl Modules {
    pub fn load(sources: &mut Sources, file: FileId, directories: &[PathBuf]) -> Result<Self> {
        let (appended, chain, done) = Default::default();
        let mut search = Search { sources, directories, appended, chain, done };
        let root = search.first_module(file)?;
        let declares_variables =
            |module: &Rc<Module>| module.units.iter().any(|unit| matches!(unit, Unit::Variables(_)));
        let mut modules = Self {
            root: root.clone(),
            by_name: FxHashMap::default(),
            built_in: FxHashSet::default(),
            importers_first: Vec::new(),
            importers_last: Vec::new(),
        };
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
                self.by_name.insert(name.text.clone(), imported.clone());
                self.visit(&imported, &mut Vec::new(), search)?;
            }
        }
        self.importers_last.push(module.clone());
        search.chain.pop();
        Ok(())
    }

    fn find(&mut self, name: &Name, search: &mut Search) -> Result<Rc<Module>> {
        let file_name = format!("{}.tla", name.text);
        let mut paths = search.directories.iter().map(|directory| directory.join(&file_name));
        let file = if let Some(path) = paths.find(|path| !builtin::is_standard(&name.text) && path.is_file())
        {
            let text = read_text(&path).map_err(|message| Error::spec(name.span, message))?;
            search.sources.add(path.display().to_string(), text)
        } else if let Some(&(file, start)) = search.appended.get(&name.text) {
            return parse_module(file, search.sources.text(file), start).map(Rc::new);
        } else if let Some(text) = builtin::module_text(&name.text) {
            let file = search.sources.add(format!("<built-in>/{file_name}"), text);
            self.built_in.insert(file);
            file
        } else {
            let hint = did_you_mean(&name.text, builtin::module_names());
            let message = format!("cannot find {file_name} beside the spec or in a --lib directory{hint}");
            return Err(Error::spec(name.span, message));
        };
        let first = search.first_module(file)?;
        if first.name.text != name.text {
            return Err(Error::spec(
                first.name.span,
                format!("{file_name} must hold the module `{}`", name.text),
            ));
        }
        Ok(first)
    }

    pub fn warnings(&self, sources: &Sources) -> Vec<String> {
        let all = self.importers_first.iter().filter_map(|module| module.warning.as_ref());
        all.filter_map(|warning| Some(format!("{}: {}", sources.place(warning.span?), warning.message)))
            .collect()
    }
}

impl Search<'_> {
    /// Parses the first module of a file, and notes where the others are.
    fn first_module(&mut self, file: FileId) -> Result<Rc<Module>> {
        let text = self.sources.text(file);
        let module = first_module(file, text)?;
        for (name, start) in module_headers(text, module.span.end as usize) {
            self.appended.entry(name.into()).or_insert((file, start));
        }
        Ok(Rc::new(module))
    }
}

pub fn first_module(file: FileId, text: &str) -> Result<Module> {
    let message = "no module here: a spec starts with a line such as `---- MODULE Name ----`";
    let (_, start) =
        module_headers(text, 0).next().ok_or_else(|| Error::spec(Span::new(file, 0, 0), message))?;
    parse_module(file, text, start)
}
