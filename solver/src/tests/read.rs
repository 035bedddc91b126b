//! Reads problems from `.sid` text that has no error and no import.
//!
//! Predicates are numbered in the order of their first rules, and a check's free variables in the order of
//! their names, so `a` is the first value of a model's stack.

use super::build::add_atom;
use crate::*;
use itertools::Itertools;
use sid_syntax::{Format, SyntaxKind, SyntaxNode, SyntaxToken, ast};

/// A segment that may be empty and has no cycle.
pub const LS: &str = "ls(x, y) <= x = y; ls(x, y) <= exists z. x -> z * ls(z, y) * x != y;";
/// A segment of one cell or more.
pub const SEG: &str = "seg(x, y) <= x -> y; seg(x, y) <= exists z. x -> z * seg(z, y);";

pub struct Check {
    pub text: String,
    pub problem: Problem,
    /// Whether it is written with `|/=` or `sat`.
    pub claims_model: bool,
}

pub fn predicates(text: &str) -> Vec<Predicate> {
    File::parse(text).predicates()
}

pub fn checks(text: &str) -> Vec<Check> {
    let file = File::parse(text);
    file.root.children().filter_map(ast::CheckItem::cast).map(|check| file.check(&check)).collect()
}

/// Of `check` and this claim, after these rules.
pub fn problem(rules: &str, claim: &str) -> Problem {
    checks(&format!("{rules}\ncheck {claim};")).remove(0).problem
}

struct File {
    root: SyntaxNode,
    rules: Vec<ast::RuleItem>,
    predicate_names: Vec<String>,
}

/// The variables of one rule or check.
struct Scope<'a> {
    predicate_names: &'a [String],
    /// The innermost is last.
    visible: Vec<(String, Variable)>,
    count: u32,
}

impl File {
    fn parse(text: &str) -> File {
        let parse = sid_syntax::parse(text, Format::Sid);
        assert_eq!(parse.errors(), [], "{text}");
        let rules = parse.syntax().children().filter_map(ast::RuleItem::cast).collect_vec();
        let predicate_names = rules.iter().map(|rule| spelling(rule.name().unwrap())).unique().collect();
        File { root: parse.syntax(), rules, predicate_names }
    }

    fn predicates(&self) -> Vec<Predicate> {
        let mut predicates = vec![Predicate::default(); self.predicate_names.len()];
        for rule in &self.rules {
            let (body, parameters) = (rule.body().unwrap(), rule.parameters().unwrap());
            let arity = parameters.terms().count() as u32;
            let mut scope = self.scope(parameters.terms().map(spelling).chain(free_names(&body)).unique());
            let mut heap = SymbolicHeap::default();
            flatten(scope.formula(&body), &mut heap);
            let predicate = &mut predicates[scope.predicate(&rule.name().unwrap()).0 as usize];
            predicate.arity = arity;
            predicate.rules.push(Rule { existentials: scope.count - arity, body: heap });
        }
        predicates
    }

    fn check(&self, check: &ast::CheckItem) -> Check {
        let mut scope = self.scope(check.formulas().flat_map(|side| free_names(&side)).sorted().dedup());
        let free_variables = scope.count;
        let mut sides = check.formulas().map(|side| scope.formula(&side));
        let goal = match (sides.next().unwrap(), sides.next()) {
            (only, None) => Goal::Satisfiability(only),
            (left, Some(right)) => Goal::Entailment(left, right),
        };
        Check {
            text: check.syntax().to_string(),
            problem: Problem { predicates: self.predicates(), free_variables, goal, sorts: None },
            claims_model: matches!(
                check.claim().unwrap().kind(),
                SyntaxKind::DoesNotEntail | SyntaxKind::SatKeyword
            ),
        }
    }

    fn scope(&self, names: impl Iterator<Item = String>) -> Scope<'_> {
        let mut scope = Scope { predicate_names: &self.predicate_names, visible: Vec::new(), count: 0 };
        names.for_each(|name| _ = scope.bind(name));
        scope
    }
}

impl Scope<'_> {
    fn bind(&mut self, name: String) -> Variable {
        let variable = Variable(self.count);
        self.count += 1;
        self.visible.push((name, variable));
        variable
    }

    fn predicate(&self, name: &SyntaxToken) -> PredicateId {
        let position = self.predicate_names.iter().position(|known| known == name.text());
        PredicateId(position.unwrap_or_else(|| panic!("`{name}` has no rule")) as u32)
    }

    fn terms(&self, tokens: impl Iterator<Item = SyntaxToken>) -> Vec<Term> {
        let term = |token: SyntaxToken| match token.kind() {
            SyntaxKind::NilKeyword => Term::Nil,
            _ => Term::Variable(self.visible.iter().rfind(|(name, _)| name == token.text()).unwrap().1),
        };
        tokens.map(term).collect()
    }

    fn formula(&mut self, written: &ast::Formula) -> Formula {
        let outer = self.visible.len();
        let bound = bound_names(written).into_iter().map(|name| self.bind(name)).collect();
        let parts = written.operands().map(|operand| self.formula(&operand)).collect_vec();
        self.visible.truncate(outer);
        let part = |position: usize| Box::new(parts[position].clone());
        let own = |position: usize| self.terms(written.terms())[position];
        let listed = || self.terms(written.term_list().unwrap().terms());
        match written.kind() {
            SyntaxKind::Emp => Formula::Emp,
            SyntaxKind::Equal => Formula::Equal(own(0), own(1)),
            SyntaxKind::Unequal => Formula::Unequal(own(0), own(1)),
            SyntaxKind::PointsTo => {
                Formula::PointsTo(PointsTo { source: own(0), fields: listed(), record: Record::default() })
            }
            SyntaxKind::Call => Formula::Call(Call {
                predicate: self.predicate(&written.terms().next().unwrap()),
                arguments: listed(),
            }),
            SyntaxKind::Star => Formula::Star(parts),
            SyntaxKind::And => Formula::And(parts),
            SyntaxKind::Or => Formula::Or(parts),
            SyntaxKind::Not => Formula::Not(part(0)),
            SyntaxKind::Wand if parts.len() == 2 => Formula::Wand(part(0), part(1)),
            SyntaxKind::Septraction if parts.len() == 2 => Formula::Septraction(part(0), part(1)),
            SyntaxKind::Exists => Formula::Exists(bound, part(0)),
            SyntaxKind::Parenthesized => *part(0),
            _ => panic!("the tests do not read `{}`", written.syntax()),
        }
    }
}

fn spelling(token: SyntaxToken) -> String {
    token.text().to_owned()
}

fn bound_names(written: &ast::Formula) -> Vec<String> {
    written.terms().filter(|_| written.kind() == SyntaxKind::Exists).map(spelling).collect()
}

fn free_names(written: &ast::Formula) -> Vec<String> {
    let own = written.terms().filter(|_| written.kind() != SyntaxKind::Call);
    let tokens = own.chain(written.term_list().into_iter().flat_map(|list| list.terms()));
    let (names, bound) = (tokens.filter(|token| token.kind() == SyntaxKind::Name), bound_names(written));
    let below = written.operands().flat_map(|operand| free_names(&operand));
    names.map(spelling).chain(below).filter(|name| !bound.contains(name)).collect()
}

fn flatten(body: Formula, heap: &mut SymbolicHeap) {
    match body {
        Formula::Exists(_, inner) => flatten(*inner, heap),
        Formula::Star(parts) => parts.into_iter().for_each(|part| flatten(part, heap)),
        atom => add_atom(heap, atom),
    }
}

#[test]
fn variables_are_numbered_by_name_and_each_quantifier_has_its_own() {
    use super::build::*;
    let left = star([call(0, &[2, 0]), exists([3], cell(1, &[3, 2]))]);
    let right = wand(exists([4], cell(4, &[1])), not(Formula::Emp));
    assert_eq!(
        problem(LS, "ls(b, nil) * (exists c. a -> (c, b)) |= (exists b. b -> a) -* ~emp"),
        entailment(&[acyclic_segment(0)], 2, left, right)
    );
}
