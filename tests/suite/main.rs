//! Tests of the command as a user runs it. They are one program so that they link once.

mod command_line;
mod engines;
mod files;
mod formats;
mod fuzz;
mod generator;
mod induction;
mod inference;
mod libraries;
mod limits;
mod models;
mod random_specs;
mod run;
mod specs;
mod sweep;
mod syntax;
mod texts;
