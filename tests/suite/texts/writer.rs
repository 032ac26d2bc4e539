//! Writes a formula in one of its many layouts: with fewer or more parentheses, bullets, other spellings,
//! comments, line breaks and tabs.

use fastrand::Rng;

use super::tokens::{Piece, holds_together, is_closer, is_name_part, range, runs_on, spellings};

const TAB_WIDTH: usize = 8;
const COMMENTS: &[&str] = &["(* /\\ *)", "(* a (* nested *) \"one *)", "(*∧é*)"];

/// How often in 100 each liberty is taken.
#[derive(Clone, Copy, Default)]
pub struct Style {
    fewer_parentheses: u8,
    more_parentheses: u8,
    bullets: u8,
    spellings: u8,
    no_space: u8,
    breaks: u8,
    tabs: u8,
    pub moves: u8,
    /// Changes that alter the meaning or break the syntax.
    pub slips: u8,
}

impl Style {
    pub fn random(rng: &mut Rng) -> Self {
        let mut rate = |most: u8| [0, most / 3, most][rng.usize(..3)];
        Self {
            fewer_parentheses: 100 - rate(60),
            more_parentheses: rate(40),
            bullets: rate(100),
            spellings: rate(60),
            no_space: rate(100),
            breaks: rate(10),
            tabs: rate(100),
            moves: rate(20),
            slips: 0,
        }
    }
}

pub struct Writer<'r> {
    rng: &'r mut Rng,
    style: Style,
    text: String,
    column: usize,
    /// The column of the innermost bullet. All that belongs to its item stays to the right of it.
    fence: usize,
}

impl<'r> Writer<'r> {
    pub fn definition(rng: &'r mut Rng, style: Style, head: &str, body: &[Piece]) -> String {
        let mut writer = Self { rng, style, text: head.into(), column: head.len(), fence: 0 };
        writer.word("==");
        writer.expression(body, ["", ""]);
        writer.text + "\n"
    }

    fn takes(&mut self, rate: u8) -> bool {
        self.rng.u8(..100) < rate
    }

    fn put(&mut self, text: &str) {
        self.text += text;
        self.column += text.chars().count();
    }

    fn new_line(&mut self, column: usize) {
        let tabs = if self.takes(self.style.tabs) { column / TAB_WIDTH } else { 0 };
        self.text += &format!("\n{}{}", "\t".repeat(tabs), " ".repeat(column - tabs * TAB_WIDTH));
        self.column = column;
    }

    fn gap_before(&mut self, word: &str) {
        let (last, next) = (self.text.chars().next_back().unwrap(), word.chars().next().unwrap());
        let is_bracket = |character| "(){},".contains(character);
        let may_touch = is_bracket(last) != is_bracket(next) || is_name_part(last) != is_name_part(next);
        if self.takes(self.style.breaks) {
            match self.rng.u8(..3) {
                0 => self.put(" \\* \\/ (* to the end"),
                1 => {
                    let comment = self.rng.choice(COMMENTS).unwrap();
                    return self.put(&format!(" {comment} "));
                }
                _ => {}
            }
            let slip = if self.takes(4 * self.style.slips) { 2 } else { 0 };
            let column = (self.fence + self.rng.usize(1..10)).saturating_sub(slip);
            self.new_line(column);
        } else if !(may_touch && last != '\\' && self.takes(self.style.no_space)) {
            self.put(" ");
        }
    }

    fn word(&mut self, word: &str) {
        let choices = spellings(word);
        let spelling =
            if self.takes(self.style.spellings) { self.rng.choice(choices).unwrap() } else { word };
        self.gap_before(spelling);
        self.put(spelling);
    }

    /// `around` holds the words on either side.
    fn expression(&mut self, pieces: &[Piece], around: [&str; 2]) {
        for (bullet, other) in [("/\\", "\\/"), ("\\/", "/\\")] {
            let items: Vec<&[Piece]> = pieces.split(|piece| piece.start() == bullet).collect();
            let is_weaker = |piece: &Piece| [other, "=>", "<=>", "~>"].contains(&piece.start());
            let is_junction = items.len() > 1 && !runs_on(pieces) && !pieces.iter().any(is_weaker);
            let may_run_on = is_closer(around[1]) || self.takes(4 * self.style.slips);
            if is_junction && may_run_on && self.takes(self.style.bullets) {
                return self.list(bullet, &items);
            }
        }
        self.sequence(pieces, around);
    }

    fn list(&mut self, bullet: &str, items: &[&[Piece]]) {
        self.put(" ");
        let (outer, column) = (self.fence, self.column);
        self.fence = column;
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                let slip = if self.takes(4 * self.style.slips) { self.rng.isize(-1..=1) } else { 0 };
                self.new_line(column.saturating_add_signed(slip));
            }
            let is_unicode = self.takes(self.style.spellings);
            self.put(if is_unicode { spellings(bullet)[2] } else { bullet });
            self.sequence(item, ["", ""]);
        }
        self.fence = outer;
    }

    fn sequence(&mut self, pieces: &[Piece], around: [&str; 2]) {
        for (index, piece) in pieces.iter().enumerate() {
            let before = index.checked_sub(1).map_or(around[0], |at| pieces[at].start());
            let next = pieces.get(index + 1).map_or(around[1], Piece::start);
            let is_operand =
                index > 0 && range(before).is_some_and(|range| range.low < 15) && !["(", "!"].contains(&next);
            match piece {
                Piece::Word(word)
                    if is_operand
                        && word.starts_with(|first: char| first.is_lowercase() || first.is_numeric()) =>
                {
                    let layers = usize::from(self.takes(self.style.more_parentheses));
                    self.parenthesized(layers, std::slice::from_ref(piece), [before, next]);
                }
                Piece::Word(word) => self.word(word),
                Piece::Group(inside) => {
                    let may_drop = holds_together(inside, before, next) || self.takes(4 * self.style.slips);
                    let is_dropped = may_drop && self.takes(self.style.fewer_parentheses);
                    let layers = if is_dropped {
                        0
                    } else {
                        1 + usize::from(self.takes(self.style.more_parentheses / 4))
                    };
                    self.parenthesized(layers, inside, [before, next]);
                }
                Piece::Brackets(opener, inside, closer) => {
                    // No other spelling of an opening bracket goes with a subscript.
                    if closer.contains('_') {
                        self.put(&format!(" {opener}"))
                    } else {
                        self.word(opener)
                    }
                    self.sequence(inside, ["", closer]);
                    self.word(closer);
                }
            }
        }
    }

    fn parenthesized(&mut self, layers: usize, inside: &[Piece], around: [&str; 2]) {
        (0..layers).for_each(|_| self.word("("));
        self.expression(inside, if layers == 0 { around } else { ["", ")"] });
        (0..layers).for_each(|_| self.word(")"));
    }
}
