//! States as bytes. Each value starts with a variable-length number that holds its kind and a payload.

use crate::diagnostics::limits;
use crate::eval::State;
use crate::model::{Description, Former, Symbol, Symbols, Value};

const BOOL: u64 = 0;
const INT: u64 = 1;
const STR: u64 = 2;
const MODEL: u64 = 3;
const SET: u64 = 4;
const TUPLE: u64 = 5;
const MAP: u64 = 6;
const DESCRIBED: u64 = 7;

/// The index of the variable that makes a state larger, or more deeply nested, than the limits allow.
#[derive(Clone, Copy, Debug)]
pub struct Oversized(pub usize);

pub fn pack(state: &[Value], out: &mut Vec<u8>) -> Result<(), Oversized> {
    let start = out.len();
    for (index, value) in state.iter().enumerate() {
        if pack_value(value, 0, start + limits::STATE_BYTES, out).is_none() {
            return Err(Oversized(index));
        }
    }
    Ok(())
}

#[inline]
fn pack_value(value: &Value, depth: usize, end: usize, out: &mut Vec<u8>) -> Option<()> {
    let (kind, payload) = match value {
        Value::Bool(truth) => (BOOL, usize::from(*truth)),
        Value::Int(number) => (INT, ((number << 1) ^ (number >> 31)) as u32 as usize),
        Value::Str(symbol) => (STR, symbol.index()),
        Value::Model(symbol) => (MODEL, symbol.index()),
        Value::Set(items) => (SET, items.len()),
        Value::Tuple(items) => (TUPLE, items.len()),
        Value::Map(entries) => (MAP, entries.len()),
        Value::Described(set) => (DESCRIBED, set.parts.len() * Former::ALL.len() + set.former as usize),
    };
    let mut head = (payload as u64) << 3 | kind;
    while head >= 0x80 {
        out.push(head as u8 | 0x80);
        head >>= 7;
    }
    out.push(head as u8);
    if kind < SET { Some(()) } else { pack_parts(value, depth + 1, end, out) }
}

fn pack_parts(value: &Value, depth: usize, end: usize, out: &mut Vec<u8>) -> Option<()> {
    match value {
        _ if depth > limits::VALUE_NESTING => return None,
        Value::Set(items) | Value::Tuple(items) => {
            items.iter().try_for_each(|item| pack_value(item, depth, end, out))?
        }
        Value::Described(set) => set.parts.iter().try_for_each(|part| pack_value(part, depth, end, out))?,
        Value::Map(entries) => {
            entries.iter().flat_map(|(k, v)| [k, v]).try_for_each(|part| pack_value(part, depth, end, out))?
        }
        _ => {}
    }
    (out.len() <= end).then_some(())
}

pub struct Unpacker<'m> {
    symbols: &'m Symbols,
    /// A copy of the symbol table, read without a lock.
    known: Vec<Symbol>,
}

impl<'m> Unpacker<'m> {
    pub fn new(symbols: &'m Symbols) -> Self {
        Self { symbols, known: Vec::new() }
    }

    pub fn unpack(&mut self, mut bytes: &[u8]) -> State {
        let mut state = Vec::with_capacity(8);
        while !bytes.is_empty() {
            state.push(self.value(&mut bytes));
        }
        state
    }

    fn value(&mut self, bytes: &mut &[u8]) -> Value {
        let (mut head, mut length) = (u64::from(bytes[0] & 0x7f), 1);
        while bytes[length - 1] >= 0x80 {
            head |= u64::from(bytes[length] & 0x7f) << (7 * length);
            length += 1;
        }
        *bytes = &bytes[length..];
        let payload = (head >> 3) as usize;
        match head & 7 {
            BOOL => Value::Bool(payload == 1),
            INT => Value::Int((payload >> 1) as i32 ^ -((payload & 1) as i32)),
            STR => Value::Str(self.symbol(payload)),
            MODEL => Value::Model(self.symbol(payload)),
            SET => Value::Set((0..payload).map(|_| self.value(bytes)).collect()),
            TUPLE => Value::Tuple((0..payload).map(|_| self.value(bytes)).collect()),
            DESCRIBED => {
                let parts: Vec<Value> = (0..payload / Former::ALL.len()).map(|_| self.value(bytes)).collect();
                Description::set(Former::ALL[payload % Former::ALL.len()], parts)
            }
            _ => Value::Map((0..payload).map(|_| (self.value(bytes), self.value(bytes))).collect()),
        }
    }

    fn symbol(&mut self, index: usize) -> Symbol {
        if index >= self.known.len() {
            self.known.extend(self.symbols.since(self.known.len()));
        }
        self.known[index]
    }
}
