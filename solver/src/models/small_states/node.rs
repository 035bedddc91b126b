//! A formula with negations moved inward, and with what the search must know of it before it looks at a heap.
//!
//! A location is a *slot* of its frame: 0 for `nil`, and then the variables. An integer is a sum of those variables.

use super::condition::Condition;
use super::heap::Kind;
use crate::logic::PredicateId;
use crate::logic::arithmetic::Sum;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct NodeId(pub u32);

pub(super) enum Form {
    True,
    Comparison(Comparison),
    /// A comparison of integers.
    Condition(Box<Condition>),
    Cell(Atom),
    Call(Call),
    Shape(Shape),
    /// Those with the fewest choices first. With none, it is `emp`.
    Star(Vec<NodeId>),
    /// Two or more, the cheapest first.
    And(Vec<NodeId>),
    Or(Vec<NodeId>),
    Not(NodeId),
    /// A wand `A -* B` is `~(A -o ~B)`.
    Septraction {
        given: NodeId,
        whole: NodeId,
    },
    Exists(Slots, NodeId),
}

/// Variables, by their sort.
#[derive(Default)]
pub(super) struct Slots {
    pub locations: Vec<u32>,
    pub integers: Vec<u32>,
}

pub(super) struct Comparison {
    pub is_equality: bool,
    pub left: u32,
    pub right: u32,
}

pub(super) struct Atom {
    pub source: u32,
    pub kind: Kind,
    /// Those that are locations.
    pub fields: Vec<u32>,
    /// The other fields.
    pub numbers: Vec<Sum>,
}

pub(super) struct Call {
    pub predicate: PredicateId,
    /// With `nil` for each integer.
    pub arguments: Vec<u32>,
    /// Each integer, after the slot of its parameter.
    pub numbers: Vec<(u32, Sum)>,
}

pub(super) enum Shape {
    Acyclic,
    Reach(u32, u32),
    GarbageFree(Vec<u32>),
}

pub(super) struct Node {
    pub form: Form,
    /// Whether atoms make all the cells of each of its models.
    pub is_guard: bool,
    pub ignores_heap: bool,
    pub fewest_cells: usize,
    pub most_cells: usize,
    /// It cannot tell this many anonymous cells from more.
    pub threshold: u32,
    /// Its free variables, if it is dear enough for its readings to be kept.
    pub remembered_by: Option<Slots>,
    /// A guess at the work that it takes.
    pub weight: u64,
}

impl Node {
    /// `nodes` has its operands.
    pub(super) fn new(form: Form, nodes: &[Node]) -> Node {
        const CALL_WEIGHT: u64 = 1_000;
        let node = |id: &NodeId| &nodes[id.0 as usize];
        let operands: Vec<&Node> = match &form {
            Form::Star(parts) | Form::And(parts) | Form::Or(parts) => parts.iter().map(node).collect(),
            Form::Not(inner) | Form::Exists(_, inner) => vec![node(inner)],
            Form::Septraction { given, whole } => vec![node(given), node(whole)],
            _ => Vec::new(),
        };
        let each = || operands.iter();
        let (fewest, most) = (each().map(|node| node.fewest_cells), each().map(|node| node.most_cells));
        let (is_guard, fewest_cells, most_cells) = match &form {
            Form::Comparison(_) | Form::Condition(_) => (true, 0, 0),
            Form::Cell(_) => (true, 1, 1),
            Form::Call(_) => (true, 0, usize::MAX),
            Form::Star(_) => {
                (each().all(|node| node.is_guard), fewest.sum(), most.fold(0, usize::saturating_add))
            }
            Form::And(_) => {
                (each().any(|node| node.is_guard), fewest.max().unwrap_or(0), most.min().unwrap_or(0))
            }
            Form::Or(_) | Form::Exists(..) => {
                (each().all(|node| node.is_guard), fewest.min().unwrap_or(0), most.max().unwrap_or(0))
            }
            Form::True | Form::Not(_) | Form::Septraction { .. } | Form::Shape(_) => (false, 0, usize::MAX),
        };
        let threshold = match &form {
            Form::True => 0,
            // It is false with any anonymous cell, and one is enough to read which are absent.
            _ if is_guard => 1,
            Form::Star(_) => {
                each().filter(|node| !node.is_guard).map(|node| node.threshold).sum::<u32>().max(1)
            }
            Form::Septraction { .. } => operands[1].threshold.max(1),
            _ => each().map(|node| node.threshold).max().unwrap_or(1),
        };
        let ignores_heap = match &form {
            Form::True => true,
            Form::Star(_) => {
                let is_comparison =
                    |node: &&Node| matches!(node.form, Form::Comparison(_) | Form::Condition(_));
                each().any(|node| node.ignores_heap)
                    && each().all(|node| node.ignores_heap || is_comparison(node))
            }
            Form::And(_) | Form::Or(_) | Form::Not(_) | Form::Exists(..) => {
                each().all(|node| node.ignores_heap)
            }
            _ => false,
        };
        let below = each().map(|node| node.weight).fold(1, u64::saturating_add);
        let weight = match &form {
            Form::Call(_) => CALL_WEIGHT,
            Form::Septraction { .. } => below.saturating_mul(if operands[0].is_guard { 2 } else { 100 }),
            _ => below,
        };
        Node {
            form,
            is_guard,
            ignores_heap,
            fewest_cells,
            most_cells,
            threshold,
            remembered_by: None,
            weight,
        }
    }
}
