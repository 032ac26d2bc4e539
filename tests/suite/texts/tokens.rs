//! Generated formulas as trees of brackets, with a precedence table that owes nothing to the product's.

#[derive(Clone)]
pub enum Piece {
    Word(String),
    /// A whole expression in parentheses.
    Group(Vec<Piece>),
    /// Any other brackets, those of an argument list too.
    Brackets(String, Vec<Piece>, String),
}

/// How tightly an operator binds. Two whose ranges overlap need parentheses between them.
#[derive(Clone, Copy)]
pub struct Range {
    pub low: u8,
    pub high: u8,
}

/// Each operator's range and its spellings, the generator's first.
#[rustfmt::skip]
const OPERATORS: &[(u8, u8, &str)] = &[
    (1, 1, "=> ⇒"), (2, 2, r"<=> \equiv ≡"), (2, 2, "~> ↝"), (3, 3, r"/\ \land ∧"), (3, 3, r"\/ \lor ∨"),
    (4, 4, r"~ \lnot \neg ¬"), (4, 15, "[] □"), (4, 15, "<> ◇"), (4, 15, "ENABLED"), (4, 15, "UNCHANGED"),
    (5, 5, "="), (5, 5, "# /= ≠"), (5, 5, "<"), (5, 5, ">"), (5, 5, r"<= =< \leq ≤"), (5, 5, r">= \geq ≥"),
    (5, 5, r"\in ∈"), (5, 5, r"\notin ∉"), (5, 5, r"\subseteq ⊆"), (5, 5, r"\sqsubseteq ⊑"),
    (6, 6, "@@"), (7, 7, ":>"), (8, 8, r"\"), (8, 8, r"\cup \union ∪"), (8, 8, r"\cap \intersect ∩"),
    (8, 13, "SUBSET"), (8, 13, "UNION"), (9, 13, "DOMAIN"), (9, 9, ".. ‥"),
    (10, 10, "+"), (10, 10, r"(+) \oplus ⊕"), (10, 11, "%"), (10, 11, "|"), (10, 13, r"\X \times ×"),
    (11, 12, "-"), (11, 11, r"(-) \ominus ⊖"), (13, 13, "*"), (13, 13, r"\div ÷"), (13, 13, r"\o \circ ∘"),
    (13, 13, "&"), (14, 14, "^"), (14, 14, "^^"), (15, 15, "'"), (16, 16, "["), (17, 17, "."),
];
const PUNCTUATION: &[&str] = &[r"\A ∀", r"\E ∃", "|-> ↦", "-> →", "== ≜", "<< ⟨", ">> ⟩"];
/// These run on as far to the right as they can.
const OPENERS: &[&str] = &["IF", "CASE", "LET", "CHOOSE", r"\A", r"\E"];
const CHAINING: &[&str] = &[r"/\", r"\/", "+", "*", r"\cup", r"\cap", r"\o", "@@"];

fn spelling_rows() -> impl Iterator<Item = &'static str> {
    OPERATORS.iter().map(|row| row.2).chain(PUNCTUATION.iter().copied())
}

pub fn spellings(word: &str) -> Vec<&str> {
    let row = spelling_rows().find(|row| row.split(' ').next() == Some(word));
    row.map_or(vec![word], |row| row.split(' ').collect())
}

pub fn range(word: &str) -> Option<Range> {
    let row = OPERATORS.iter().find(|row| row.2.split(' ').next() == Some(word))?;
    Some(Range { low: row.0, high: row.1 })
}

impl Piece {
    /// The word that it starts with.
    pub fn start(&self) -> &str {
        match self {
            Self::Word(word) | Self::Brackets(word, ..) => word,
            Self::Group(_) => "(",
        }
    }

    pub fn words(&self) -> Vec<&str> {
        match self {
            Self::Word(word) => vec![word],
            Self::Group(inside) | Self::Brackets(_, inside, _) => {
                inside.iter().flat_map(Self::words).collect()
            }
        }
    }
}

pub fn runs_on(pieces: &[Piece]) -> bool {
    pieces.iter().any(|piece| OPENERS.contains(&piece.start()))
}

/// Whether an expression keeps together without parentheses between these two words.
pub fn holds_together(pieces: &[Piece], before: &str, after: &str) -> bool {
    if runs_on(pieces) {
        return OPENERS.contains(&pieces[0].start()) && is_closer(after);
    }
    let mut operators = pieces.iter().filter(|piece| matches!(piece, Piece::Word(_))).map(Piece::start);
    operators.all(|operator| {
        let beats = |word| range(operator).zip(range(word)).is_none_or(|(own, other)| own.low > other.high);
        beats(before) && (beats(after) || (operator == after && CHAINING.contains(&after)))
    })
}

pub fn is_closer(word: &str) -> bool {
    ["", ")", "]", "}", ">>", ",", "THEN", "ELSE", "IN"].contains(&word)
}

pub fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub fn read(mut text: &str) -> Vec<Piece> {
    let mut words = Vec::new();
    while let Some(first) = text.chars().next() {
        let name_end =
            |from: usize| text[from..].find(|next| !is_name_part(next)).map_or(text.len(), |at| from + at);
        let symbols =
            spelling_rows().flat_map(|row| row.split(' ').next()).filter(|word| text.starts_with(word));
        let length = match first {
            '"' => 2 + text[1..].find('"').unwrap(),
            _ if is_name_part(first) || (first == '\\' && name_end(1) > 1) => name_end(1),
            _ if text.starts_with("]_") || text.starts_with(">>_") => name_end(2),
            _ => symbols.map(str::len).max().unwrap_or(1),
        };
        words.extend((first != ' ').then(|| &text[..length]));
        text = &text[length..];
    }
    nest(&mut words.into_iter()).0
}

/// The pieces up to a closing bracket, and that bracket.
fn nest<'t>(words: &mut impl Iterator<Item = &'t str>) -> (Vec<Piece>, &'t str) {
    let mut pieces: Vec<Piece> = Vec::new();
    while let Some(word) = words.next() {
        if word.starts_with([')', ']', '}']) || word.starts_with(">>") {
            return (pieces, word);
        }
        if !["(", "[", "{", "<<"].contains(&word) {
            pieces.push(Piece::Word(word.into()));
            continue;
        }
        let is_keyword = |name: &str| name.chars().all(|letter| letter.is_ascii_uppercase());
        let follows_name = matches!(pieces.last(), Some(Piece::Word(name)) if name.starts_with(is_name_part) && !is_keyword(name));
        pieces.push(match nest(words) {
            (inside, ")") if !follows_name => Piece::Group(inside),
            (inside, closer) => Piece::Brackets(word.into(), inside, closer.into()),
        });
    }
    (pieces, "")
}
