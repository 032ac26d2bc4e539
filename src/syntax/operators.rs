//! One spelling for each operator symbol, and the combinations that need parentheses.

/// The spelling under which an operator is known, from its name in the grammar and its text.
pub fn spelling(kind: &str, text: &str) -> String {
    let known = match kind {
        "lnot" => "~",
        "negative" => "-.",
        "always" => "[]",
        "eventually" => "<>",
        "implies" => "=>",
        "plus_arrow" => "-+->",
        "equiv" | "iff" => "<=>",
        "leads_to" => "~>",
        "land" => "/\\",
        "lor" => "\\/",
        "assign" => ":=",
        "bnf_rule" => "::=",
        "neq" => "#",
        "leq" => "<=",
        "geq" => ">=",
        "rs_ttile" => "|-",
        "rd_ttile" => "|=",
        "ls_ttile" => "-|",
        "ld_ttile" => "=|",
        "dots_2" => "..",
        "dots_3" => "...",
        "vertvert" => "||",
        "excl" => "!!",
        "qq" => "??",
        "sup_plus" => "^+",
        "circ" => "\\o",
        "times" => "\\X",
        "nat_number_set" => "Nat",
        "int_number_set" => "Int",
        "real_number_set" => "Real",
        "cap" | "cup" | "oplus" | "ominus" | "odot" | "oslash" | "otimes" => return format!("\\{kind}"),
        _ if text.is_ascii() => text,
        _ => return format!("\\{kind}"),
    };
    known.to_string()
}

/// The range of precedence of the operators that the grammar lets mix too freely.
fn precedence(operator: &str) -> Option<(u8, u8)> {
    Some(match operator {
        "=>" => (1, 1),
        "<=>" | "~>" | "-+->" => (2, 2),
        "/\\" | "\\/" => (3, 3),
        "=" | "#" | "<" | ">" | "<=" | ">=" | "\\in" | "\\notin" | "\\subseteq" => (5, 5),
        "\\" | "\\cup" | "\\cap" => (8, 8),
        ".." => (9, 9),
        "+" => (10, 10),
        "%" => (10, 11),
        "-" => (11, 11),
        "SUBSET" | "UNION" | "DOMAIN" | "\\X" => (10, 13),
        "*" | "\\div" => (13, 13),
        "^" => (14, 14),
        _ => return None,
    })
}

/// Whether TLA+ leaves it open which of two neighbouring operators binds first.
pub fn conflict(first: &str, second: &str) -> bool {
    let (Some(a), Some(b)) = (precedence(first), precedence(second)) else { return false };
    let chains = first == second && !matches!(a.0, 1 | 2 | 5 | 9 | 14);
    a.0 <= b.1 && b.0 <= a.1 && !chains
}
