//! TLCGet, TLCSet and the other operators whose value comes from the search rather than from the state.

use std::time::{SystemTime, UNIX_EPOCH};

use super::evaluator::{Env, Evaluator};
use super::library::string;
use super::{Evaluated, expected, refused, undefined};
use crate::diagnostics::Span;
use crate::model::{Expr, Impure, Value};
use crate::syntax::ast::Name;

/// The date of the TLC whose answers symcheck gives, for specs that ask for a recent one.
const REVISION_SECONDS: i32 = 1_777_507_200;
const REVISION_DATE: &str = "2026-04-30T00:00:00.0Z";

/// The Java property that lets TLC check `\cdot`, which specs that need it ask for.
const COMPOSITION_IS_ON: &str = "-Dtlc2.tool.impl.Tool.cdot";

const CLOCK: &str = "the spec reads the clock, so another run may give another result";

fn is_register(key: &Value) -> bool {
    match key {
        Value::Int(index) => *index >= 0,
        Value::Str(name) => name.text().starts_with("s:"),
        _ => false,
    }
}

fn count(number: u64, span: Span) -> Evaluated<Value> {
    i32::try_from(number)
        .map(Value::Int)
        .map_err(|_| undefined(span, format!("{number} needs more than 32 bits")))
}

impl Evaluator<'_> {
    pub(super) fn impure(&mut self, operator: Impure, expr: &Expr, env: &Env) -> Evaluated<Value> {
        let (run, span) = (&self.model.run, expr.span);
        if self.is_fixing_constant {
            return self.random(operator, expr, env);
        }
        self.require_whole_state(span)?;
        let Some(level) = self.level else {
            run.needs_search.raise();
            return Err(refused(
                span,
                "only the explicit engine can check TLCGet, TLCSet and random choices in steps",
            ));
        };
        if operator.is_random() {
            run.is_unrepeatable.raise();
            return self.random(operator, expr, env);
        }
        let args = expr.args.iter().map(|arg| self.eval(arg, env)).collect::<Evaluated<Vec<_>>>()?;
        let asks_level =
            operator == Impure::Get && matches!(args[0], Value::Str(key) if key.text() == "level");
        if !asks_level && operator != Impure::Definition {
            run.is_unrepeatable.raise();
        }
        match (operator, &args[..]) {
            _ if asks_level => {
                run.read_level.raise();
                // Throughout Init variables are read as if primed, and the level is 0.
                let steps = u64::from(self.context.primed && level > 0) + u64::from(self.context.shifts);
                self.volatile_reads += u64::from(steps > 0);
                count(level + steps, span)
            }
            (Impure::Get, [key]) => self.get(key, span),
            (Impure::GetOrDefault, [key, default]) => {
                Ok(run.search().registers.get(key).unwrap_or(default).clone())
            }
            (Impure::Set, [key, value]) => self.set_register(key, value, span).map(|()| Value::Bool(true)),
            (Impure::Definition, [name]) => {
                let name = Name { text: string(name, span)?.into(), span };
                let definition =
                    self.model.named(&name).map_err(|error| undefined(span, &error.diagnostic().message))?;
                self.deeper(span, |this| this.value(&definition))
            }
            (Impure::Trace, _) => self.trace(level, span),
            _ => {
                run.warn(CLOCK);
                let seconds = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs());
                Ok(Value::Int(seconds as i32 & i32::MAX))
            }
        }
    }

    fn set_register(&self, key: &Value, value: &Value, span: Span) -> Evaluated<()> {
        let mut search = self.model.run.search();
        match key {
            _ if is_register(key) => drop(search.registers.insert(key.clone(), value.clone())),
            Value::Str(name) if name.text() == "exit" => {
                search.is_told_to_stop |= *value == Value::Bool(true)
            }
            Value::Str(name) if name.text() == "pause" => {}
            Value::Str(name) if name.text().starts_with("-D") => {
                search
                    .registers
                    .insert(key.clone(), Value::Str(self.model.symbols.computed(&value.to_string())));
            }
            _ => return Err(expected(span, "a register's number, or a name that starts with \"s:\"", key)),
        }
        Ok(())
    }

    fn get(&self, key: &Value, span: Span) -> Evaluated<Value> {
        let (model, search) = (self.model, self.model.run.search());
        let text = |text: &str| Value::Str(model.symbols.computed(text));
        let duration = || count(model.run.started.elapsed().as_secs(), span);
        let unknown = || undefined(span, format!("TLCGet({}) has no value: nothing has set it", key.brief()));
        let name = if let Value::Str(name) = key { name.text() } else { "" };
        Ok(match name {
            "s:_possible" | "all:named" if !model.config.possible.is_empty() => {
                return Err(refused(span, "TLC's counts for _POSSIBLE are not kept"));
            }
            _ if is_register(key) => search.registers.get(key).ok_or_else(unknown)?.clone(),
            COMPOSITION_IS_ON => text("true"),
            _ if name.starts_with("-D") => search.registers.get(key).unwrap_or(key).clone(),
            "distinct" | "queue" if search.plan.is_some() => {
                return Err(refused(
                    span,
                    format!("a simulation keeps no states, so TLCGet({key}) has no value"),
                ));
            }
            "stats" if search.plan.is_some() => {
                let fields = [
                    ("generated", count(search.generated, span)?),
                    ("traces", count(search.traces, span)?),
                    ("duration", duration()?),
                    ("worker", Value::Int(0)),
                ];
                Value::record(&model.symbols, fields)
            }
            "generated" => count(search.generated, span)?,
            "distinct" => count(search.distinct, span)?,
            "queue" => count(search.queued, span)?,
            "diameter" => count(search.diameter.max(1), span)?,
            "duration" => {
                model.run.warn(CLOCK);
                duration()?
            }
            "stats" => {
                let fields = [
                    ("generated", count(search.generated, span)?),
                    ("distinct", count(search.distinct, span)?),
                    ("initial", count(search.initial, span)?),
                    ("queue", count(search.queued, span)?),
                    ("diameter", count(search.diameter.max(1), span)?),
                    ("duration", duration()?),
                    ("worker", Value::Int(0)),
                ];
                Value::record(&model.symbols, fields)
            }
            "config" => {
                let fields = [
                    ("mode", text(if search.plan.is_some() { "simulate" } else { "bfs" })),
                    ("deadlock", Value::Bool(model.config.check_deadlock.unwrap_or(true))),
                    ("worker", Value::Int(1)),
                    ("seed", text(&model.run.seed.to_string())),
                    ("fingerprint", text("0")),
                    ("install", text("symcheck")),
                ];
                // TLC gives -1 for what is too large.
                let size =
                    |number: Option<u64>| Value::Int(number.and_then(|n| n.try_into().ok()).unwrap_or(-1));
                let plan = search.plan.iter();
                let plan =
                    plan.flat_map(|plan| [("depth", size(Some(plan.steps))), ("traces", size(plan.traces))]);
                Value::record(&model.symbols, fields.into_iter().chain(plan))
            }
            "revision" => {
                let fields = [
                    ("timestamp", Value::Int(REVISION_SECONDS)),
                    ("date", text(REVISION_DATE)),
                    ("count", Value::Int(0)),
                    ("tag", text("symcheck")),
                    ("calver", text(env!("CARGO_PKG_VERSION"))),
                ];
                Value::record(&model.symbols, fields)
            }
            // Each register as a sequence of its values in each of TLC's workers, of which there is one.
            "all" | "all:named" => {
                let is_wanted =
                    |key: &Value| is_register(key) && matches!(key, Value::Int(_)) == (name == "all");
                let registers = search.registers.iter().filter(|(key, _)| is_wanted(key));
                Value::function(
                    registers
                        .map(|(key, value)| (key.clone(), Value::Tuple([value.clone()].into())))
                        .collect(),
                )
            }
            "action" => {
                model.run.warn(
                    "TLCGet(\"action\") is always \"UnnamedAction\", as in TLC when it does not simulate",
                );
                let place =
                    ["beginLine", "beginColumn", "endLine", "endColumn"].map(|field| (field, Value::Int(0)));
                let location = Value::record(
                    &model.symbols,
                    place.into_iter().chain([("module", text("--TLA+ BUILTINS--"))]),
                );
                Value::record(&model.symbols, [("name", text("UnnamedAction")), ("location", location)])
            }
            "spec" => {
                return Err(refused(
                    span,
                    "TLCGet(\"spec\") describes TLC's own tables, and cannot be checked",
                ));
            }
            _ => return Err(unknown()),
        })
    }

    /// The states from an initial one to the present one, as records.
    fn trace(&self, level: u64, span: Span) -> Evaluated<Value> {
        let present: Option<Vec<Value>> = self.current.iter().cloned().collect();
        let present = present.ok_or_else(|| undefined(span, "Trace has no value before there is a state"))?;
        let record = |state: &Vec<Value>| {
            let names = self.model.variables.iter().map(|name| name.text.as_str());
            Value::record(&self.model.symbols, names.zip(state.iter().cloned()))
        };
        let search = self.model.run.search();
        let earlier = search.path.iter().take(level.saturating_sub(1) as usize);
        Ok(Value::Tuple(earlier.chain([&present]).map(record).collect()))
    }
}
