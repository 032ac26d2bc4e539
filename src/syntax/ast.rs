//! The syntax tree. Every operator, in any notation, is an application of a name.

use super::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A declared name and the number of arguments it takes.
#[derive(Clone, Debug)]
pub struct Signature {
    pub name: Name,
    pub arity: usize,
}

#[derive(Debug)]
pub struct Module {
    pub name: Name,
    pub extends: Vec<Name>,
    pub units: Vec<Unit>,
    /// The modules it instantiates, at any depth.
    pub instantiates: Vec<Name>,
    /// Identifiers and string literals in written order, which decides how TLC sorts strings.
    pub identifiers: Vec<String>,
    pub strings: Vec<String>,
    /// A PlusCal algorithm in a comment of the file.
    pub algorithm: Option<Span>,
}

#[derive(Debug)]
pub enum Unit {
    Variables(Vec<Name>),
    Constants(Vec<Signature>),
    Recursive(Vec<Signature>),
    Definition {
        definition: Definition,
        local: bool,
    },
    Instance {
        instance: Instance,
        local: bool,
    },
    Assumption {
        name: Option<Name>,
        body: Expr,
    },
    /// A named theorem or axiom: never checked, but its statement can be referred to.
    Fact(Definition),
    Module(std::rc::Rc<Module>),
}

#[derive(Debug)]
pub struct Definition {
    pub name: Name,
    pub parameters: Vec<Signature>,
    pub body: Expr,
    /// `f[x \in S] == ...`, whose body may mention `f`.
    pub is_function: bool,
}

#[derive(Debug)]
pub struct Instance {
    pub name: Option<Name>,
    pub parameters: Vec<Signature>,
    pub module: Name,
    pub substitutions: Vec<(Name, Expr)>,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: Kind,
    pub args: Vec<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Kind {
    Number(i32),
    String(String),
    Boolean(bool),
    Apply(Name),
    /// `I!Op(a)` or `Inv!2`.
    Path(Vec<Step>),
    And,
    Or,
    If,
    /// Guards and values in turn, then the value of `OTHER` if there is one.
    Case,
    Let(Vec<Unit>),
    Lambda(Vec<Name>),
    Label(Name),
    Binder(Binder, Vec<Bound>),
    /// A quantifier or CHOOSE with no set.
    Unbounded(Vec<Name>),
    Set,
    Tuple,
    Record(Vec<Name>),
    RecordSet(Vec<Name>),
    FunctionSet,
    Product,
    /// A function and its argument.
    Index,
    /// A function, the keys of one path, and the new value.
    Except,
    /// `[A]_v`
    Square,
    /// `<<A>>_v`
    Angle,
    /// The action, then the subscript.
    Fair {
        strong: bool,
    },
    /// Valid TLA+ that has no meaning to a model checker.
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binder {
    Forall,
    Exists,
    Choose,
    Filter,
    Map,
    Function,
}

/// `x, y \in S`, or `<<x, y>> \in S`.
#[derive(Debug)]
pub struct Bound {
    pub names: Vec<Name>,
    pub is_tuple: bool,
    pub set: Expr,
}

#[derive(Debug)]
pub enum Step {
    Name(Name, Vec<Expr>),
    Operand(usize),
    /// Values for the variables of a quantifier.
    Bind(Vec<Expr>),
    Body,
}
