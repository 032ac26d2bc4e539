//! Where the files of modules are looked for: in directories, and at the top of jars.

use std::fs::File;
use std::path::{Path, PathBuf};

use zip::ZipArchive;
use zip::result::ZipError;

use crate::diagnostics::{read_stream, read_text};

#[derive(Default)]
pub struct SearchPath {
    /// In order. These come before the built-in modules.
    pub places: Vec<PathBuf>,
    /// Whether the working directory follows them.
    pub has_working_directory: bool,
    /// These come after the built-in modules.
    pub class_path: Vec<PathBuf>,
}

pub(super) struct Found {
    pub name: String,
    pub text: String,
    pub warning: Option<String>,
}

/// The text of one entry of a jar, if it has that.
pub fn read_from_jar(jar: &Path, entry: &str) -> Result<Option<String>, String> {
    let complain = |error: ZipError| format!("cannot read {} as a jar: {error}", jar.display());
    let mut archive = File::open(jar).map_err(ZipError::Io).and_then(ZipArchive::new).map_err(complain)?;
    match archive.by_name(entry) {
        Ok(stream) => read_stream(Ok(stream), &name_in_jar(jar, entry)).map(Some),
        Err(ZipError::FileNotFound) => Ok(None),
        Err(error) => Err(complain(error)),
    }
}

fn name_in_jar(jar: &Path, entry: &str) -> String {
    format!("{}!/{entry}", jar.display())
}

fn first_of(places: &[PathBuf], file_name: &str) -> Result<Option<Found>, String> {
    for place in places {
        let path = place.join(file_name);
        if path.is_file() {
            return Ok(Some(Found {
                name: path.display().to_string(),
                text: read_text(&path)?,
                warning: None,
            }));
        }
        if place.is_file()
            && let Some(text) = read_from_jar(place, file_name)?
        {
            return Ok(Some(Found { name: name_in_jar(place, file_name), text, warning: None }));
        }
    }
    Ok(None)
}

impl SearchPath {
    pub(super) fn find(&self, file_name: &str) -> Result<Option<Found>, String> {
        let here = Path::new(file_name);
        let is_here = self.has_working_directory && here.is_file();
        let Some(mut found) = first_of(&self.places, file_name)? else {
            return if is_here { first_of(&[PathBuf::new()], file_name) } else { Ok(None) };
        };
        if is_here && read_text(here).is_ok_and(|text| text != found.text) {
            found.warning = Some(format!(
                "{} is used, and not the different {file_name} in the working directory, which TLC may prefer",
                found.name
            ));
        }
        Ok(Some(found))
    }

    pub(super) fn find_on_class_path(&self, file_name: &str) -> Result<Option<Found>, String> {
        first_of(&self.class_path, file_name)
    }
}
