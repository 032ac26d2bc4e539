//! The operators of the language and the built-in modules.

use super::{Infinite, Op};

/// Operators that are plain functions of their operands' values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strict {
    Add,
    Subtract,
    Negate,
    Multiply,
    Divide,
    Modulo,
    Power,
    Less,
    AtMost,
    Greater,
    AtLeast,
    BitAnd,
    BitOr,
    BitXor,
    Cardinality,
    Domain,
    /// `:>`
    Singleton,
    /// `@@`
    Merge,
    Len,
    Append,
    Concat,
    Head,
    Tail,
    SubSeq,
    SetToSeq,
    Permutations,
    ToString,
    /// The part of a tuple that a pattern such as `<<x, y>>` binds.
    Component {
        index: u16,
        length: u16,
    },
}

/// An operator that needs no module, and how many operands it takes.
pub fn core(name: &str) -> Option<(Op, usize)> {
    Some(match name {
        "/\\" => (Op::And, 2),
        "\\/" => (Op::Or, 2),
        "~" => (Op::Not, 1),
        "=>" => (Op::Implies, 2),
        "<=>" => (Op::Equivalent, 2),
        "=" => (Op::Equal, 2),
        "#" => (Op::NotEqual, 2),
        "\\in" => (Op::In, 2),
        "\\notin" => (Op::NotIn, 2),
        "\\subseteq" => (Op::Subseteq, 2),
        "\\cup" => (Op::Cup, 2),
        "\\cap" => (Op::Cap, 2),
        "\\" => (Op::Minus, 2),
        "\\X" => (Op::Product, 2),
        "UNION" => (Op::Union, 1),
        "SUBSET" => (Op::Powerset, 1),
        "DOMAIN" => (Op::Strict(Strict::Domain), 1),
        "STRING" => (Op::Infinite(Infinite::Strings), 0),
        "BOOLEAN" => (Op::Const(super::Value::set([false, true].map(super::Value::Bool))), 0),
        "'" => (Op::Prime, 1),
        "UNCHANGED" => (Op::Unchanged, 1),
        "ENABLED" => (Op::Enabled([].into()), 1),
        "[]" => (Op::Always, 1),
        "<>" => (Op::Eventually, 1),
        "~>" => (Op::LeadsTo, 2),
        "-+->" => (Op::Unsupported("the operator -+->"), 2),
        "\\cdot" => (Op::Compose([].into()), 2),
        _ => return None,
    })
}

/// The operators of a built-in module that its text does not define, with their arities.
pub fn primitives(module: &str) -> Vec<(&'static str, Op, usize)> {
    use Strict::*;
    let strict = |table: &[(&'static str, Strict, usize)]| {
        table.iter().map(|&(name, operator, arity)| (name, Op::Strict(operator), arity)).collect::<Vec<_>>()
    };
    let refused = |why: &'static str, table: &[(&'static str, usize)]| {
        table.iter().map(|&(name, arity)| (name, Op::Unsupported(why), arity)).collect::<Vec<_>>()
    };
    const RANDOM: &str = "a random choice";
    const SEARCH: &str = "an operator that depends on how TLC searches";
    const OUTSIDE: &str = "an operator that runs commands or uses files";
    #[rustfmt::skip]
    let parts = match module {
        "Naturals" => vec![
            vec![("Nat", Op::Infinite(Infinite::Nat), 0), ("..", Op::Range, 2)],
            strict(&[
                ("+", Add, 2), ("-", Subtract, 2), ("*", Multiply, 2), ("\\div", Divide, 2), ("%", Modulo, 2),
                ("^", Power, 2), ("<", Less, 2), ("<=", AtMost, 2), (">", Greater, 2), (">=", AtLeast, 2),
            ]),
        ],
        "Integers" => vec![vec![("Int", Op::Infinite(Infinite::Int), 0)], strict(&[("-.", Negate, 1)])],
        "Reals" => vec![refused("a real number", &[("Real", 0), ("/", 2), ("Infinity", 0)])],
        "Sequences" => vec![
            vec![("Seq", Op::SeqSet, 1)],
            strict(&[
                ("Len", Len, 1), ("\\o", Concat, 2), ("Append", Append, 2), ("Head", Head, 1), ("Tail", Tail, 1),
                ("SubSeq", SubSeq, 3),
            ]),
        ],
        "FiniteSets" => vec![vec![("IsFiniteSet", Op::IsFiniteSet, 1)], strict(&[("Cardinality", Cardinality, 1)])],
        "TLC" => vec![
            vec![("Print", Op::Print, 2), ("Assert", Op::Assert, 2), ("Any", Op::Infinite(Infinite::Everything), 0)],
            strict(&[(":>", Singleton, 2), ("@@", Merge, 2), ("Permutations", Permutations, 1), ("ToString", ToString, 1)]),
            refused(SEARCH, &[("JavaTime", 0), ("TLCGet", 1), ("TLCSet", 2)]),
            refused(RANDOM, &[("RandomElement", 1)]),
        ],
        "TLCExt" => vec![refused(SEARCH, &[
            ("AssertError", 2), ("TLCGetOrDefault", 2), ("Trace", 0), ("CounterExample", 0), ("ToTrace", 1),
            ("TLCModelValue", 1), ("TLCDefer", 1), ("PickSuccessor", 1), ("TLCFP", 1),
        ])],
        "Randomization" => vec![refused(RANDOM, &[
            ("RandomSubset", 2), ("RandomSetOfSubsets", 3), ("TestRandomSetOfSubsets", 3),
        ])],
        "Json" => vec![refused(OUTSIDE, &[
            ("ToJson", 1), ("ToJsonArray", 1), ("ToJsonObject", 1), ("JsonSerialize", 2), ("JsonDeserialize", 1),
            ("ndJsonSerialize", 2), ("ndJsonDeserialize", 1),
        ])],
        "IOUtils" => vec![refused(OUTSIDE, &[
            ("IOEnv", 0), ("IOExec", 1), ("IOEnvExec", 2), ("IOExecTemplate", 2), ("IOEnvExecTemplate", 3),
            ("IOSerialize", 3), ("IODeserialize", 2), ("Serialize", 3), ("Deserialize", 2), ("atoi", 1),
        ])],
        "CSV" => vec![refused(OUTSIDE, &[("CSVWrite", 3), ("CSVWriteRecord", 4), ("CSVRead", 3), ("CSVRecords", 1)])],
        "WellFoundedInduction" => vec![refused("an operator of the proof libraries", &[
            ("IsTransitivelyClosedOn", 2), ("IsWellFoundedOn", 2), ("SetLessThan", 3), ("LexPairOrdering", 4),
            ("LexProductOrdering", 3),
        ])],
        "SequencesExt" => vec![strict(&[("SetToSeq", SetToSeq, 1)])],
        "Bitwise" => vec![strict(&[("&", BitAnd, 2), ("|", BitOr, 2), ("^^", BitXor, 2)])],
        _ => vec![],
    };
    parts.concat()
}

/// Modules that a file of the same name does not replace, because their text alone cannot be evaluated.
pub fn is_standard(module: &str) -> bool {
    matches!(
        module,
        "Naturals" | "Integers" | "Reals" | "Sequences" | "FiniteSets" | "Bags" | "TLC" | "TLAPS"
    )
}

macro_rules! library {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("library/", $name, ".tla")))),*] };
}

#[rustfmt::skip]
const WRITTEN: &[(&str, &str)] = library![
    "Sequences", "Bags", "TLC", "TLCExt", "Folds", "Functions", "FiniteSetsExt", "SequencesExt", "BagsExt", "Bitwise"
];

/// Modules with no definitions in TLA+, and what each extends. Those for proofs hold only theorems.
const BARE: &[(&str, &str)] = &[
    ("Naturals", ""),
    ("Integers", "Naturals"),
    ("Reals", "Integers"),
    ("FiniteSets", ""),
    ("Randomization", ""),
    ("Json", ""),
    ("IOUtils", ""),
    ("CSV", ""),
    ("TLAPS", ""),
    ("NaturalsInduction", "Integers"),
    ("WellFoundedInduction", "Integers"),
    ("FunctionTheorems", "Integers, Functions"),
    ("FiniteSetTheorems", "Integers, FiniteSets, Sequences, Functions"),
    ("SequenceTheorems", "Integers, Sequences, Functions"),
    ("BagsTheorems", "Integers, FiniteSets, Bags"),
    ("FoldsTheorems", "Folds"),
    ("FiniteSetsExtTheorems", "FiniteSets, FiniteSetsExt"),
    ("SequencesExtTheorems", "Integers, Sequences, SequencesExt"),
];

pub fn module_names() -> impl Iterator<Item = &'static str> {
    WRITTEN.iter().chain(BARE).map(|(name, _)| *name)
}

pub fn module_text(module: &str) -> Option<String> {
    let find =
        |table: &[(&str, &'static str)]| table.iter().find(|(name, _)| *name == module).map(|entry| entry.1);
    find(WRITTEN).map(String::from).or_else(|| {
        let extends = find(BARE)?;
        let keyword = if extends.is_empty() { "" } else { "EXTENDS" };
        Some(format!("---- MODULE {module} ----\n{keyword} {extends}\n===="))
    })
}
