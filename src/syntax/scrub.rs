//! Prepares text for the parser: blanks comments and what lies outside modules, and expands tabs.
//!
//! Columns decide the meaning of bulleted lists, so every other character keeps its column.

use super::source::pasted_character;
use super::{FileId, Span};
use crate::error::{Error, Result};
use crate::limits;

/// The parser takes time in the square of a line's length, so a very long line is folded to this column.
const FOLDED_INDENT: usize = 500;

pub struct Scrubbed {
    pub text: String,
    file: FileId,
    /// Pairs of offsets, here and in the original, wherever the two drift apart.
    anchors: Vec<(usize, usize)>,
    /// The first tab that has code after it on its line.
    pub tab: Option<Span>,
    pub algorithm: Option<Span>,
}

impl Scrubbed {
    pub fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.file, self.original(start), self.original(end))
    }

    fn original(&self, offset: usize) -> usize {
        let next = self.anchors.partition_point(|(here, _)| *here <= offset);
        let (here, there) = self.anchors[next - 1];
        let moved = there + offset - here;
        self.anchors.get(next).map_or(moved, |(_, limit)| moved.min(*limit))
    }
}

struct Scrubber<'a> {
    source: &'a str,
    at: usize,
    column: usize,
    tab_width: usize,
    out: Scrubbed,
    /// Columns of the bullets that may still be open.
    bullets: Vec<usize>,
}

pub fn scrub(file: FileId, source: &str, tab_width: usize) -> Result<Scrubbed> {
    let out = Scrubbed { text: String::new(), file, anchors: vec![(0, 0)], tab: None, algorithm: None };
    let mut scrubber = Scrubber { source, at: 0, column: 0, tab_width, out, bullets: Vec::new() };
    let mut modules = 0;
    while scrubber.at < source.len() {
        if header_length(scrubber.rest()).is_some() {
            scrubber.module()?;
            modules += 1;
        } else {
            let dashes = run_length(scrubber.rest(), '-');
            scrubber.advance(dashes.max(1), false);
        }
    }
    if modules == 0 {
        let message = "no module here: a spec starts with a line such as `---- MODULE Name ----`";
        return Err(Error::spec(Span::new(file, 0, 0), message));
    }
    Ok(scrubber.out)
}

fn run_length(text: &str, character: char) -> usize {
    text.len() - text.trim_start_matches(character).len()
}

fn header_length(text: &str) -> Option<usize> {
    let after = text.strip_prefix("----")?.trim_start_matches('-').trim_start().strip_prefix("MODULE")?;
    Some(text.len() - after.len())
}

impl<'a> Scrubber<'a> {
    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn here(&self, bytes: usize) -> Span {
        Span::new(self.out.file, self.at, self.at + bytes)
    }

    /// Moves over at least `bytes`, copying them or leaving blanks.
    fn advance(&mut self, bytes: usize, keep: bool) {
        let end = self.at + bytes;
        for character in self.rest().chars() {
            if self.at >= end {
                break;
            }
            let before = self.out.text.len();
            let width = if character == '\t' { self.tab_width - self.column % self.tab_width } else { 1 };
            if character == '\n' || keep {
                self.out.text.push(character);
            } else {
                self.out.text.extend(std::iter::repeat_n(' ', width));
            }
            self.column = if character == '\n' { 0 } else { self.column + width };
            self.at += character.len_utf8();
            if self.out.text.len() - before != character.len_utf8() {
                self.out.anchors.push((self.out.text.len(), self.at));
            }
        }
    }

    fn module(&mut self) -> Result<()> {
        let header = self.here(header_length(self.rest()).unwrap_or(0));
        let mut depth = 0;
        while let Some(character) = self.rest().chars().next() {
            let rest = self.rest();
            if rest.starts_with("(*") {
                self.block_comment()?;
            } else if rest.starts_with("\\*") {
                self.advance(rest.find('\n').unwrap_or(rest.len()), false);
            } else if character == '"' {
                self.string()?;
            } else if character.is_ascii_whitespace() {
                if character == '\t' && self.out.tab.is_none() {
                    self.out.tab = Some(self.here(1));
                }
                self.advance(1, false);
            } else if rest.starts_with("----") {
                depth += usize::from(header_length(rest).is_some());
                self.advance(run_length(rest, '-'), true);
            } else if rest.starts_with("====") {
                self.advance(run_length(rest, '='), true);
                depth -= 1;
                if depth == 0 {
                    return Ok(());
                }
            } else if let Some(message) = pasted_character(character) {
                return Err(Error::spec(self.here(character.len_utf8()), message));
            } else {
                self.code(character)?;
            }
        }
        Err(Error::spec(header, "this module has no end: its last line must be `====`"))
    }

    fn code(&mut self, character: char) -> Result<()> {
        let rest = self.rest();
        let bullet = ["/\\", "\\/", "∧", "∨"].into_iter().find(|bullet| rest.starts_with(bullet));
        let open = self.bullets.partition_point(|column| *column < self.column);
        self.bullets.truncate(open);
        let before = self.out.text.trim_end_matches(' ');
        let is_infix = before
            .ends_with(|last: char| last.is_lowercase() || last.is_numeric() || ")]}'\"".contains(last));
        if bullet.is_some() && !is_infix {
            self.bullets.push(self.column);
            if self.bullets.len() > limits::BULLET_NESTING {
                let message = format!("lists nest deeper than the limit of {}", limits::BULLET_NESTING);
                return Err(Error::spec(self.here(character.len_utf8()), message));
            }
        }
        self.advance(bullet.map_or(1, str::len), true);
        let is_clear_of_lists = self.bullets.last().is_none_or(|column| *column < FOLDED_INDENT);
        if character == ',' && self.column > 2 * FOLDED_INDENT && is_clear_of_lists {
            self.out.text.extend(std::iter::once('\n').chain(std::iter::repeat_n(' ', FOLDED_INDENT)));
            self.out.anchors.push((self.out.text.len(), self.at));
            self.column = FOLDED_INDENT;
        }
        Ok(())
    }

    fn block_comment(&mut self) -> Result<()> {
        let opening = self.here(2);
        let mut depth = 0;
        while self.at < self.source.len() {
            let rest = self.rest();
            if rest.starts_with("(*") {
                depth += 1;
                self.advance(2, false);
            } else if rest.starts_with("*)") {
                depth -= 1;
                self.advance(2, false);
                if depth == 0 {
                    return Ok(());
                }
            } else {
                if let Some(word) = ["--algorithm", "--fair"].into_iter().find(|word| rest.starts_with(word))
                {
                    self.out.algorithm = self.out.algorithm.or(Some(self.here(word.len())));
                }
                self.advance(1, false);
            }
        }
        Err(Error::spec(opening, "this comment is never closed"))
    }

    fn string(&mut self) -> Result<()> {
        let mut characters = self.rest().char_indices().skip(1);
        while let Some((offset, character)) = characters.next() {
            match character {
                '"' => {
                    self.advance(offset + 1, true);
                    return Ok(());
                }
                '\\' => drop(characters.next()),
                '\n' => break,
                _ => {}
            }
        }
        let line = self.rest().lines().next().unwrap_or_default();
        let hint = line.chars().find_map(pasted_character).map(|_| "; is its closing quote a curly quote?");
        Err(Error::spec(self.here(1), format!("this string is never closed{}", hint.unwrap_or_default())))
    }
}
