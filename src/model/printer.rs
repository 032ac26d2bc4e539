//! Where Print and PrintT write.

use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub enum Printer {
    #[default]
    Stderr,
    Stdout,
    File(Arc<File>),
}

impl Printer {
    /// In one piece, so that the lines of threads do not mix.
    pub(super) fn write_line(&self, line: String) -> io::Result<()> {
        let line = line + "\n";
        match self {
            Self::Stderr => io::stderr().write_all(line.as_bytes()),
            Self::Stdout => io::stdout().write_all(line.as_bytes()),
            Self::File(file) => (&**file).write_all(line.as_bytes()),
        }
    }
}
