//! Writes SMT-LIB in the style of SL-COMP: one sort of locations, `Int`, and a constructor for each kind of cell.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashSet;
use sid_solver::api::{Formula, Guardedness, Integer, Record, Sum, Term, Variable};
use smol_str::{SmolStr, format_smolstr};

use super::integers::{Integers, integers_in};
use super::records::{NamedRecord, tuple_constructor};
use super::smt_words::is_reserved;
use super::{Definition, Specification, Statement, comment};
use crate::basics::stack::with_stack;
use crate::names::vocabulary::{Vocabulary, all_different};

/// Stands for all the cells that no atom describes. No name that we write for a user's has a `-`.
const OTHER_CELL: &str = "(other-cell (other-cell.1 Loc))";

/// The words in which the dialects differ.
pub(super) struct Spelling {
    pub emp: &'static str,
    pub nil: &'static str,
}

const SL_COMP: Spelling = Spelling { emp: "(_ emp Loc Cell)", nil: "(as nil Loc)" };

pub(super) fn write(mut specification: Specification) -> String {
    let logic = logic(&mut specification);
    let (declarations, mut writer) = start(&mut specification, SL_COMP);
    let mut output = format!("(set-logic {logic})\n\n{declarations}");
    output += &writer.group(specification.definitions.iter());
    let is_scoped = specification.statements.len() > 1;
    for statement in &specification.statements {
        let commands = format!("(set-info :status {})\n{}", status(statement), writer.statement(statement));
        let title = comment(';', statement.name.as_deref());
        output += &if is_scoped {
            format!("\n{title}(push 1)\n{commands}(pop 1)\n")
        } else {
            format!("\n{title}{commands}")
        };
    }
    output
}

pub(super) fn status(statement: &Statement) -> &'static str {
    statement.claims_model.map_or("unknown", |has_model| if has_model { "sat" } else { "unsat" })
}

/// The declarations of the sorts and the heap, and a writer for what follows them.
pub(super) fn start(specification: &mut Specification, spelling: Spelling) -> (String, Writer) {
    let mut tuple_lengths = std::mem::take(&mut specification.records.tuple_lengths);
    specification.for_each_cell(|cell| {
        tuple_lengths.extend((cell.record == Record::default()).then_some(cell.fields.len()))
    });
    let mut records = std::mem::take(&mut specification.records.named);
    if tuple_lengths.is_empty() && records.is_empty() {
        tuple_lengths.insert(1);
    }
    let names = specification.predicate_names();
    let has_other_cells = specification.statements.iter().any(|statement| statement.needs_other_cells);
    let functions = separate_functions(&names.predicates, &mut records);
    let declarations = declarations(&tuple_lengths, &records, has_other_cells);
    (
        declarations,
        Writer {
            spelling,
            excludes_nil: false,
            predicates: names.predicates.clone(),
            names,
            integers: Integers::default(),
            functions,
            records,
        },
    )
}

pub(super) fn legal_name(name: &str) -> SmolStr {
    let plain = super::with_plain_letters(name);
    if is_reserved(&plain) || plain.starts_with(|first: char| first.is_ascii_digit()) || plain.is_empty() {
        format_smolstr!("_{plain}_")
    } else {
        plain.into()
    }
}

fn logic(specification: &mut Specification) -> &'static str {
    let mut has_integers = specification.records.named.iter().any(|record| record.integers.contains(&true))
        || specification.definitions.iter().any(|definition| !definition.integers.is_empty())
        || specification.statements.iter().any(|statement| !statement.integers.is_empty());
    specification.for_each_formula(&mut |formula| {
        has_integers |= formula.terms().any(|term| term.as_sum().is_some());
    });
    let (mut has_quantifier, mut is_beyond_symbolic_heaps) = (false, false);
    for statement in &mut specification.statements {
        is_beyond_symbolic_heaps |= statement.goal.guardedness() == Guardedness::Unguarded;
        statement.for_each_formula(&mut |formula| {
            has_quantifier |= matches!(formula, Formula::Exists(..));
            is_beyond_symbolic_heaps |= matches!(formula, Formula::Wand(..) | Formula::Septraction(..));
        });
    }
    match (is_beyond_symbolic_heaps, has_quantifier) {
        (true, _) => "ALL",
        (false, true) if has_integers => "SHIDLIA",
        (false, false) if has_integers => "QF_SHIDLIA",
        (false, true) => "SHID",
        (false, false) => "QF_SHID",
    }
}

/// Predicates, constructors and selectors share one name space, so records and fields give way. Gives all their names.
fn separate_functions(predicates: &[SmolStr], records: &mut [NamedRecord]) -> FxHashSet<SmolStr> {
    let mut names = predicates.to_vec();
    names.extend(records.iter().map(|record| record.name.clone()));
    let counts = names.iter().chain(records.iter().flat_map(|record| &record.fields)).cloned().counts();
    for record in records.iter() {
        names.extend(record.fields.iter().map(|field| {
            if counts[field] == 1 { field.clone() } else { legal_name(&format!("{}_{field}", record.name)) }
        }));
    }
    let names = all_different(names);
    let mut new_names = names[predicates.len()..].iter().cloned();
    records.iter_mut().zip(&mut new_names).for_each(|(record, name)| record.name = name);
    let fields = records.iter_mut().flat_map(|record| &mut record.fields);
    fields.zip(new_names).for_each(|(field, name)| *field = name);
    names.into_iter().collect()
}

fn declarations(tuple_lengths: &BTreeSet<usize>, records: &[NamedRecord], has_other_cells: bool) -> String {
    let tuples = tuple_lengths.iter().map(|&length| {
        let name = tuple_constructor(length);
        application(&name, (1..=length).map(|field| format!("({name}.{field} Loc)")))
    });
    let named = records.iter().map(|record| {
        application(
            &symbol(&record.name),
            record
                .fields
                .iter()
                .zip(&record.integers)
                .map(|(field, &is_integer)| format!("({})", sorted(field, is_integer))),
        )
    });
    let documentation: String =
        records.iter().map(|record| comment(';', record.documentation.as_deref())).collect();
    format!(
        "(declare-sort Loc 0)\n{documentation}(declare-datatypes ((Cell 0)) (({})))\n(declare-heap (Loc Cell))\n",
        tuples.chain(named).chain(has_other_cells.then(|| OTHER_CELL.to_owned())).format(" ")
    )
}

fn symbol(name: &str) -> String {
    if name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        name.to_owned()
    } else {
        format!("|{name}|")
    }
}

fn sorted(name: &str, is_integer: bool) -> String {
    format!("{} {}", symbol(name), if is_integer { "Int" } else { "Loc" })
}

fn application(head: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let arguments = arguments.into_iter().join(" ");
    if arguments.is_empty() { head.to_owned() } else { format!("({head} {arguments})") }
}

pub(super) struct Writer {
    spelling: Spelling,
    /// Whether each cell also says that its address is not `nil`.
    pub excludes_nil: bool,
    /// By definition. A statement numbers them in its own way.
    predicates: Vec<SmolStr>,
    names: Vocabulary,
    /// Among the variables of `names`.
    integers: Integers,
    /// The names of predicates, constructors and selectors.
    functions: FxHashSet<SmolStr>,
    records: Vec<NamedRecord>,
}

impl Writer {
    /// Variables and functions share one name space in SMT-LIB.
    fn set_variables(&mut self, variables: impl Iterator<Item = SmolStr>) {
        let mut variables: Vec<SmolStr> = variables.collect();
        loop {
            variables = all_different(variables);
            let mut clashes = variables.iter_mut().filter(|name| self.functions.contains(*name)).peekable();
            if clashes.peek().is_none() {
                break;
            }
            clashes.for_each(|name| *name = format_smolstr!("{name}_"));
        }
        self.names.variables = variables;
    }

    /// One `define-funs-rec`, or nothing if there is no definition.
    pub(super) fn group<'a>(&mut self, definitions: impl Iterator<Item = &'a Definition>) -> String {
        let parts = definitions.map(|definition| {
            let (head, body) = self.definition(definition);
            (format!("{}  ({head})\n", comment(';', definition.documentation.as_deref())), body + "\n")
        });
        let (heads, bodies): (String, String) = parts.unzip();
        if heads.is_empty() { heads } else { format!("\n(define-funs-rec (\n{heads}) (\n{bodies}))\n") }
    }

    /// The name with its sorts, and the body. All rules take the first one's names for the parameters.
    pub(super) fn definition(&mut self, definition: &Definition) -> (String, String) {
        self.names.predicates.clone_from(&self.predicates);
        let arity = definition.arity as usize;
        self.set_variables(
            definition.rules.iter().take(1).flat_map(|rule| rule.variables[..arity].iter().cloned()),
        );
        let parameters = self.names.variables.clone();
        self.integers = definition.integers.iter().copied().collect();
        let declared = self.binders((0..definition.arity).map(Variable));
        let rules = definition.rules.iter().map(|rule| {
            self.set_variables(parameters.iter().chain(&rule.variables[arity..]).cloned());
            self.integers = integers_in(&rule.atoms);
            self.formula(&Formula::Exists(
                rule.existentials.clone(),
                Box::new(Formula::Star(rule.atoms.clone())),
            ))
        });
        let body = match rules.exactly_one() {
            Ok(only) => format!("  {only}"),
            Err(rules) => format!("  (or {})", rules.format("\n      ")),
        };
        (format!("{} ({declared}) Bool", symbol(&definition.name)), body)
    }

    pub(super) fn statement(&mut self, statement: &Statement) -> String {
        self.names.predicates.clone_from(&statement.names.predicates);
        self.set_variables(statement.names.variables.iter().cloned());
        let sides = statement.goal.right().into_iter().chain([statement.goal.left()]);
        self.integers = integers_in(sides.flat_map(Formula::descendants));
        self.integers.extend(&statement.integers);
        let constants = (0..statement.free_variables).map(Variable);
        let constants: String =
            constants.map(|constant| format!("(declare-const {})\n", self.sorted(constant))).collect();
        let left = self.formula(statement.goal.left());
        let assertions = match statement.goal.right().map(|right| self.formula(right)) {
            None => format!("(assert {left})\n"),
            // A counterexample to either direction is a model of one side, and not of both.
            Some(right) if statement.is_equivalence => {
                format!("(assert (or {left} {right}))\n(assert (not (and {left} {right})))\n")
            }
            Some(right) => format!("(assert {left})\n(assert (not {right}))\n"),
        };
        format!("{constants}{assertions}(check-sat)\n")
    }

    fn sorted(&self, variable: Variable) -> String {
        sorted(&self.names.variable(variable), self.integers.contains(&variable))
    }

    fn binders(&self, variables: impl Iterator<Item = Variable>) -> String {
        variables.map(|variable| format!("({})", self.sorted(variable))).join(" ")
    }

    /// As in `(- (+ m (* 2 k)) n 1)`, since no numeral is negative.
    fn sum(&self, sum: &Sum) -> String {
        let (mut added, mut subtracted) = (Vec::new(), Vec::new());
        let summands = sum.summands().map(|(variable, factor)| (factor, Some(variable)));
        let constant = Some(sum.constant()).filter(|constant| **constant != Integer::default());
        for (factor, variable) in summands.chain(constant.map(|constant| (constant, None))) {
            let digits = factor.to_string().replace('-', "");
            let part = match variable.map(|variable| symbol(&self.names.variable(variable))) {
                None => digits,
                Some(name) if digits == "1" => name,
                Some(name) => format!("(* {digits} {name})"),
            };
            if factor.is_negative() { subtracted.push(part) } else { added.push(part) }
        }
        let total = |mut parts: Vec<String>| match parts.len() {
            0 | 1 => parts.pop().unwrap_or("0".to_owned()),
            _ => application("+", parts),
        };
        match (added.is_empty(), subtracted.is_empty()) {
            (_, true) => total(added),
            (true, false) => format!("(- {})", total(subtracted)),
            (false, false) => application("-", [total(added)].into_iter().chain(subtracted)),
        }
    }

    fn term(&self, term: &Term) -> String {
        if let Some(sum) = term.as_sum() {
            return self.sum(sum);
        }
        term.as_variable()
            .map_or_else(|| self.spelling.nil.to_owned(), |variable| symbol(&self.names.variable(variable)))
    }

    fn formula(&self, formula: &Formula) -> String {
        let operand = |formula: &Formula| with_stack(|| self.formula(formula));
        let terms = |terms: &[Term]| terms.iter().map(|term| self.term(term)).collect_vec();
        match formula {
            Formula::Emp => self.spelling.emp.to_owned(),
            Formula::True => "true".to_owned(),
            Formula::False => "false".to_owned(),
            Formula::Equal(..) | Formula::Unequal(..) | Formula::AtMost(..) => {
                self.star(std::slice::from_ref(formula))
            }
            Formula::PointsTo(cell) => {
                let constructor = match cell.record.0.checked_sub(1) {
                    Some(position) => symbol(&self.records[position as usize].name),
                    None => tuple_constructor(cell.fields.len()).into(),
                };
                let contents = application(&constructor, terms(&cell.fields));
                let (source, nil) = (self.term(&cell.source), self.spelling.nil);
                let cell = format!("(pto {source} {contents})");
                if self.excludes_nil { format!("(and (distinct {source} {nil}) {cell})") } else { cell }
            }
            Formula::Call(call) => application(
                &symbol(&self.names.predicates[call.predicate.0 as usize]),
                terms(&call.arguments),
            ),
            Formula::Star(parts) => self.star(parts),
            Formula::And(parts) => application("and", parts.iter().map(operand)),
            Formula::Or(parts) => application("or", parts.iter().map(operand)),
            Formula::Not(inner) => format!("(not {})", operand(inner)),
            Formula::Wand(left, right) => format!("(wand {} {})", operand(left), operand(right)),
            Formula::Septraction(left, right) => {
                format!("(not (wand {} (not {})))", operand(left), operand(right))
            }
            Formula::Exists(variables, body) if variables.is_empty() => operand(body),
            Formula::Exists(variables, body) => {
                format!("(exists ({}) {})", self.binders(variables.iter().copied()), operand(body))
            }
            _ => unreachable!("a check with a shape is refused"),
        }
    }

    /// A comparison says nothing of the heap in SMT-LIB, so it is joined by `and`.
    fn star(&self, parts: &[Formula]) -> String {
        let (mut conjuncts, mut spatial) = (Vec::new(), Vec::new());
        for part in parts {
            match part {
                Formula::Equal(left, right) => {
                    conjuncts.push(format!("(= {} {})", self.term(left), self.term(right)))
                }
                Formula::Unequal(left, right) => {
                    conjuncts.push(format!("(distinct {} {})", self.term(left), self.term(right)))
                }
                Formula::AtMost(left, right) => {
                    conjuncts.push(format!("(<= {} {})", self.term(left), self.term(right)))
                }
                _ => spatial.push(with_stack(|| self.formula(part))),
            }
        }
        let heap = if spatial.len() > 1 {
            application("sep", spatial)
        } else {
            spatial.pop().unwrap_or(self.spelling.emp.to_owned())
        };
        if conjuncts.is_empty() { heap } else { application("and", conjuncts.into_iter().chain([heap])) }
    }
}
