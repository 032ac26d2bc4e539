//! Rewrites TLC's flags as symcheck's, so that a script can swap one command for the other.

use std::ffi::OsString;

const RENAMED: &[(&str, &str)] = &[
    ("-config", "--config"),
    ("-workers", "--workers"),
    ("-deadlock", "--no-deadlock"),
    ("-tool", "--tool"),
    ("-seed", "--seed"),
];

/// Flags that only tune how TLC searches or what it leaves on disk, with the number of values each takes.
#[rustfmt::skip]
const MEANINGLESS: &[(&str, usize)] = &[
    ("-modelcheck", 0), ("-cleanup", 0), ("-nowarning", 0), ("-difftrace", 0), ("-terse", 0), ("-gzip", 0),
    ("-noGenerateSpecTE", 0), ("-noTE", 0), ("-metadir", 1), ("-fp", 1), ("-fpmem", 1), ("-fpbits", 1),
    ("-checkpoint", 1), ("-coverage", 1), ("-lncheck", 1),
];

pub fn translate(words: Vec<OsString>) -> Result<Vec<OsString>, String> {
    let (mut words, mut translated) = (words.into_iter(), Vec::new());
    while let Some(word) = words.next() {
        let text = word.to_str().unwrap_or_default();
        if text == "--" {
            translated.push(word);
            translated.extend(words.by_ref());
        } else if let Some((_, own)) = RENAMED.iter().find(|(flag, _)| *flag == text) {
            translated.push(own.into());
        } else if let Some((flag, values)) = MEANINGLESS.iter().find(|(flag, _)| *flag == text) {
            if words.by_ref().take(*values).count() < *values {
                return Err(format!("{flag} needs a value"));
            }
        } else if text == "-help" {
            translated.push("--help".into());
        } else if text.len() > 2
            && text.strip_prefix('-').is_some_and(|name| name.starts_with(char::is_alphabetic))
        {
            return Err(format!("symcheck does not support TLC's flag {text}; see symcheck --help"));
        } else {
            translated.push(word);
        }
    }
    Ok(translated)
}
