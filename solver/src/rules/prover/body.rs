//! The kernel's formulas as symbolic heaps, which is how the search reads them.

use rustc_hash::FxHashMap;
use sid_kernel::{Formula, Predicate, Term};
use std::ops::Range;
use std::rc::Rc;

use crate::limits::deeper;

/// A term of a body: 0 is `nil`, and then come the parameters and the existentials.
pub(super) type Local = usize;

/// What kind of atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Head {
    Call(usize),
    Cell(u32),
    Or,
    /// Of several formulas that speak of the heap.
    And,
    Wand,
    True,
    /// Some heap in which the one term is allocated.
    Allocated,
    /// A formula that the search does not look into.
    Opaque,
}

pub(super) type Operands = Rc<[Rc<Body>]>;

#[derive(Default)]
pub(super) struct Body {
    pub home: Home,
    pub parameters: usize,
    /// Their numbers in the formula.
    pub existentials: Vec<u32>,
    pub equalities: Vec<[Local; 2]>,
    pub disequalities: Vec<Disequality>,
    pub atoms: Vec<Atom>,
    pub skeleton: Node,
    /// How many facts it takes to open it: one for each node.
    pub fact_count: u32,
}

/// Where a body is written, so that its existentials can get their names.
#[derive(Clone, Copy, Default)]
pub(super) enum Home {
    Goal,
    Rule {
        predicate: usize,
        position: usize,
    },
    #[default]
    Lemma,
}

pub(super) struct Disequality {
    pub terms: [Local; 2],
    pub fact: u32,
}

pub(super) struct Atom {
    pub head: Head,
    /// Those of a connective are the parameters of its operands.
    pub terms: Vec<Local>,
    pub operands: Operands,
    pub absences: Vec<Absence>,
    pub fact: u32,
}

/// That no cell of an atom has this address.
pub(super) struct Absence {
    pub address: Local,
    pub fact: u32,
}

/// The formula as it is nested, since the kernel's steps follow that.
#[derive(Default)]
pub(super) struct Node {
    pub fact: u32,
    pub form: Form,
}

pub(super) enum Form {
    Exists(Range<Local>, Box<Node>),
    And(Vec<Node>),
    Star(Vec<Node>),
    Equality,
    Disequality(usize),
    Absence { atom: usize, position: usize },
    Atom(usize),
}

/// The rules of all predicates.
pub(super) struct Program {
    rules: Vec<Operands>,
    is_recursive: Vec<bool>,
}

impl Default for Form {
    fn default() -> Form {
        Form::Star(Vec::new())
    }
}

impl Head {
    pub(super) fn is_cell(self) -> bool {
        matches!(self, Head::Cell(_))
    }

    pub(super) fn is_call(self) -> bool {
        matches!(self, Head::Call(_))
    }
}

impl Program {
    pub(super) fn new(predicates: &[Predicate]) -> Program {
        let compiled = |(predicate, it): (usize, &Predicate)| {
            let body = |(position, rule)| Body::at(Home::Rule { predicate, position }, rule, 0..it.arity);
            it.rules.iter().enumerate().map(body).collect()
        };
        let rules: Vec<Operands> = predicates.iter().enumerate().map(compiled).collect();
        let mut calls = petgraph::graph::DiGraph::<(), ()>::new();
        let nodes: Vec<_> = rules.iter().map(|_| calls.add_node(())).collect();
        for (caller, bodies) in nodes.iter().zip(&rules) {
            for atom in bodies.iter().flat_map(|body| &body.atoms) {
                if let Head::Call(callee) = atom.head {
                    calls.update_edge(*caller, nodes[callee], ());
                }
            }
        }
        let mut is_recursive = vec![false; rules.len()];
        for group in petgraph::algo::kosaraju_scc(&calls) {
            for &member in &group {
                is_recursive[member.index()] = group.len() > 1 || calls.contains_edge(member, member);
            }
        }
        Program { rules, is_recursive }
    }

    /// The rules of a call, or the operands of a connective.
    pub(super) fn bodies<'a>(&'a self, head: Head, operands: &'a Operands) -> &'a Operands {
        if let Head::Call(predicate) = head { &self.rules[predicate] } else { operands }
    }

    pub(super) fn rules(&self, predicate: usize) -> &Operands {
        &self.rules[predicate]
    }

    pub(super) fn is_recursive(&self, head: Head) -> bool {
        matches!(head, Head::Call(predicate) if self.is_recursive[predicate])
    }
}

impl Body {
    /// A side of a lemma.
    pub(super) fn new(formula: &Formula, parameters: impl IntoIterator<Item = u32>) -> Rc<Body> {
        Body::at(Home::Lemma, formula, parameters)
    }

    /// The parameters must include the free variables, and no two quantifiers may bind one number.
    pub(super) fn at(home: Home, formula: &Formula, parameters: impl IntoIterator<Item = u32>) -> Rc<Body> {
        let locals: FxHashMap<u32, Local> = parameters.into_iter().zip(1..).collect();
        let mut builder =
            Builder { body: Body { home, parameters: locals.len(), ..Body::default() }, locals };
        builder.body.skeleton = builder.node(formula);
        Rc::new(builder.body)
    }

    pub(super) fn has_cell(&self) -> bool {
        self.atoms.iter().any(|atom| atom.head.is_cell())
    }

    /// What a copy with other values costs, in steps.
    pub(super) fn size(&self) -> usize {
        4 + self.fact_count as usize + self.existentials.len()
    }
}

struct Builder {
    body: Body,
    locals: FxHashMap<u32, Local>,
}

impl Builder {
    fn node(&mut self, formula: &Formula) -> Node {
        let fact = self.body.fact_count;
        self.body.fact_count += 1;
        Node { fact, form: deeper(|| self.form(formula, fact)) }
    }

    fn form(&mut self, formula: &Formula, fact: u32) -> Form {
        match formula {
            Formula::Exists(variables, inner) => {
                let first = 1 + self.body.parameters + self.body.existentials.len();
                self.locals.extend(variables.iter().copied().zip(first..));
                self.body.existentials.extend(variables);
                Form::Exists(first..first + variables.len(), Box::new(self.node(inner)))
            }
            Formula::Star(parts) => Form::Star(parts.iter().map(|part| self.node(part)).collect()),
            Formula::And(parts) if parts.iter().filter(|part| !is_side_condition(part)).count() == 1 => {
                Form::And(parts.iter().map(|part| self.conjunct(part)).collect())
            }
            Formula::And(parts) if parts.is_empty() => self.atom(Head::True, &[], fact),
            Formula::And(parts) => self.connective(Head::And, parts.iter().collect(), fact),
            Formula::Or(parts) => self.connective(Head::Or, parts.iter().collect(), fact),
            Formula::Wand(added, whole) => self.connective(Head::Wand, vec![added, whole], fact),
            Formula::Cell { kind, terms } => self.atom(Head::Cell(*kind), terms, fact),
            Formula::Call { predicate, terms } => self.atom(Head::Call(*predicate), terms, fact),
            _ => self.atom(Head::Opaque, &[], fact),
        }
    }

    /// An absence must follow its atom.
    fn conjunct(&mut self, formula: &Formula) -> Node {
        if !is_side_condition(formula) {
            return self.node(formula);
        }
        let fact = self.body.fact_count;
        self.body.fact_count += 1;
        let negated = if let Formula::Not(inner) = formula { Some(&**inner) } else { None };
        let form = match (formula, negated) {
            (&Formula::Equal(one, other), _) => {
                self.body.equalities.push([self.local(one), self.local(other)]);
                Form::Equality
            }
            (_, Some(&Formula::Equal(one, other))) => {
                self.body
                    .disequalities
                    .push(Disequality { terms: [self.local(one), self.local(other)], fact });
                Form::Disequality(self.body.disequalities.len() - 1)
            }
            (_, Some(&Formula::Allocated(address))) => {
                let (address, atom) = (self.local(address), self.body.atoms.len() - 1);
                let absences = &mut self.body.atoms[atom].absences;
                absences.push(Absence { address, fact });
                Form::Absence { atom, position: absences.len() - 1 }
            }
            _ => Form::And(Vec::new()),
        };
        Node { fact, form }
    }

    fn atom(&mut self, head: Head, terms: &[Term], fact: u32) -> Form {
        let terms = terms.iter().map(|&term| self.local(term)).collect();
        self.body.atoms.push(Atom { head, terms, operands: Rc::default(), absences: Vec::new(), fact });
        Form::Atom(self.body.atoms.len() - 1)
    }

    fn connective(&mut self, head: Head, operands: Vec<&Formula>, fact: u32) -> Form {
        let mut free = Vec::new();
        operands.iter().for_each(|operand| variables(operand, &mut free));
        free.retain(|variable| self.locals.contains_key(variable));
        free.sort_unstable();
        free.dedup();
        self.body.atoms.push(Atom {
            head,
            terms: free.iter().map(|variable| self.locals[variable]).collect(),
            operands: operands
                .iter()
                .map(|operand| Body::at(self.body.home, operand, free.iter().copied()))
                .collect(),
            absences: Vec::new(),
            fact,
        });
        Form::Atom(self.body.atoms.len() - 1)
    }

    fn local(&self, term: Term) -> Local {
        if let Term::Variable(variable) = term { self.locals[&variable] } else { 0 }
    }
}

/// Whether a conjunct leaves it to another to say what the heap is.
fn is_side_condition(formula: &Formula) -> bool {
    match formula {
        Formula::Not(inner) => matches!(**inner, Formula::Equal(..) | Formula::Allocated(_)),
        Formula::And(parts) => parts.is_empty(),
        _ => matches!(formula, Formula::Equal(..)),
    }
}

fn variables(formula: &Formula, found: &mut Vec<u32>) {
    let named = |term: &Term| if let Term::Variable(variable) = term { Some(*variable) } else { None };
    deeper(|| match formula {
        Formula::Equal(one, other) => found.extend([one, other].into_iter().filter_map(named)),
        Formula::Allocated(address) => found.extend(named(address)),
        Formula::Cell { terms, .. } | Formula::Call { terms, .. } => {
            found.extend(terms.iter().filter_map(named))
        }
        Formula::And(parts) | Formula::Or(parts) | Formula::Star(parts) => {
            parts.iter().for_each(|part| variables(part, found))
        }
        Formula::Not(inner) | Formula::Exists(_, inner) => variables(inner, found),
        Formula::Wand(added, whole) => [added, whole].into_iter().for_each(|part| variables(part, found)),
        _ => {}
    })
}
