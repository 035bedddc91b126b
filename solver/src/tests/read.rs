//! Reads problems from `.sid` text that has no error and no import.
//!
//! Predicates are numbered in the order of their first rules, and a check's free variables in the order of
//! their names, so `a` is the first value of a model's stack.

use super::sorts::with_inferred_sorts;
use crate::api::*;
use itertools::Itertools;
use sid_syntax::{Format, SyntaxKind, SyntaxNode, SyntaxToken, ast};

/// A segment that may be empty and has no cycle.
pub const LS: &str = "ls(x, y) <= x = y; ls(x, y) <= exists z. x -> z * ls(z, y) * x != y;";
/// A segment of one cell or more.
pub const SEG: &str = "seg(x, y) <= x -> y; seg(x, y) <= exists z. x -> z * seg(z, y);";

pub struct Check<P = crate::Problem> {
    pub text: String,
    pub problem: P,
    /// Whether it is written with `|/=` or `sat`.
    pub claims_model: bool,
}

pub fn predicates(text: &str) -> Vec<crate::Predicate> {
    File::parse(text).predicates().iter().map(|predicate| predicate.try_into().unwrap()).collect()
}

/// In the closed types of the crate's root, which have no `true` and no shapes.
pub fn checks(text: &str) -> Vec<Check> {
    let closed = |Check { text, problem, claims_model }: Check<Problem>| Check {
        text,
        problem: (&problem).try_into().unwrap(),
        claims_model,
    };
    stated_checks(text).into_iter().map(closed).collect()
}

pub fn stated_checks(text: &str) -> Vec<Check<Problem>> {
    let file = File::parse(text);
    file.root.children().filter_map(ast::CheckItem::cast).map(|check| file.check(&check)).collect()
}

/// Of `check` and this claim, after these rules.
pub fn problem(rules: &str, claim: &str) -> crate::Problem {
    (&stated_problem(rules, claim)).try_into().unwrap()
}

pub fn stated_problem(rules: &str, claim: &str) -> Problem {
    stated_checks(&format!("{rules}\ncheck {claim};")).remove(0).problem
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
    /// Those with `: int`.
    declared: Vec<Variable>,
    free: u32,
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
            let declared = (0..)
                .map(Variable)
                .zip(parameters.terms())
                .filter(|(_, name)| ast::is_declared_integer(name));
            predicate.integers.extend(declared.map(|(parameter, _)| parameter));
            predicate.rules.push(Rule { existentials: scope.count - arity, body: heap });
        }
        predicates
    }

    fn check(&self, check: &ast::CheckItem) -> Check<Problem> {
        let mut scope = self.scope(check.formulas().flat_map(|side| free_names(&side)).sorted().dedup());
        let free_variables = scope.count;
        let mut sides = check.formulas().map(|side| scope.formula(&side));
        let goal = match (sides.next().unwrap(), sides.next()) {
            (only, None) => Goal::Satisfiability(only),
            (left, Some(right)) => Goal::Entailment(left, right),
        };
        Check {
            text: check.syntax().to_string(),
            problem: with_inferred_sorts(Problem::new(self.predicates(), free_variables, goal)),
            claims_model: matches!(
                check.claim().unwrap().kind(),
                SyntaxKind::DoesNotEntail | SyntaxKind::SatKeyword
            ),
        }
    }

    fn scope(&self, names: impl Iterator<Item = String>) -> Scope<'_> {
        let mut scope = Scope {
            predicate_names: &self.predicate_names,
            visible: Vec::new(),
            declared: Vec::new(),
            free: 0,
            count: 0,
        };
        names.for_each(|name| _ = scope.bind(name));
        Scope { free: scope.count, ..scope }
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

    fn variable(&mut self, name: SyntaxToken) -> Variable {
        match name.text() {
            "_" => self.bind(spelling(name)),
            text => self.visible.iter().rfind(|(known, _)| known == text).unwrap().1,
        }
    }

    /// A plain name is a location for now, unless it is declared or ordered.
    fn terms(&mut self, atom: &ast::Formula) -> Vec<Term> {
        let term = |term: ast::Term| match &term.tokens().collect_vec()[..] {
            [only] if only.kind() == SyntaxKind::NilKeyword => Term::Nil,
            [only] if only.kind() == SyntaxKind::Name && atom.kind() != SyntaxKind::Bound => {
                let variable = self.variable(only.clone());
                if self.declared.contains(&variable) {
                    Term::integer(variable)
                } else {
                    Term::Variable(variable)
                }
            }
            _ => Term::integer(self.sum(&mut term.tokens())),
        };
        own_terms(atom).map(term).collect()
    }

    /// Up to the next `)` of its own level.
    fn sum(&mut self, tokens: &mut dyn Iterator<Item = SyntaxToken>) -> Sum {
        let (mut total, mut factor, mut numeral) = (Sum::default(), Integer::ONE, None::<Integer>);
        loop {
            let token = tokens.next().filter(|token| token.kind() != SyntaxKind::RightParen);
            let summand = match token.as_ref().map(|token| (token.kind(), token)) {
                Some((SyntaxKind::Numeral, token)) => {
                    numeral = token.text().parse().ok();
                    continue;
                }
                Some((SyntaxKind::Name, token)) => Some(self.variable(token.clone()).into()),
                Some((SyntaxKind::LeftParen, _)) => Some(self.sum(tokens)),
                _ => numeral.is_some().then(|| Sum::from(1)),
            };
            if let Some(summand) = summand {
                total = total.plus_multiple(&(&factor * &numeral.take().unwrap_or(Integer::ONE)), &summand);
                factor = Integer::ONE;
            }
            match token.map(|token| token.kind()) {
                None => return total,
                Some(SyntaxKind::MinusSign) => factor = -&factor,
                Some(_) => {}
            }
        }
    }

    fn formula(&mut self, written: &ast::Formula) -> Formula {
        let outer = self.visible.len();
        let bound = bound_names(written).into_iter().map(|name| self.bind(name)).collect_vec();
        let declared = bound.iter().zip(written.terms()).filter(|(_, name)| ast::is_declared_integer(name));
        self.declared.extend(declared.map(|(variable, _)| variable));
        let parts = written.operands().map(|operand| self.formula(&operand)).collect_vec();
        let first_wildcard = self.count;
        let terms = self.terms(written);
        self.visible.truncate(outer);
        let part = |position: usize| Box::new(parts[position].clone());
        let own = |position: usize| terms[position].clone();
        let first_word = written.syntax().first_token().unwrap();
        let is_word = |word: &str| {
            first_word.text() == word
                && written.kind() == SyntaxKind::Call
                && !self.predicate_names.iter().any(|name| name == word)
        };
        let formula = match written.kind() {
            _ if is_word("acyclic") => Formula::Acyclic,
            _ if is_word("reach") => Formula::Reach(own(0), own(1)),
            _ if is_word("garbage_free") => {
                Formula::GarbageFree((0..self.free).map(Term::variable).collect())
            }
            SyntaxKind::True => Formula::True,
            SyntaxKind::False => Formula::False,
            SyntaxKind::Emp => Formula::Emp,
            SyntaxKind::Equal => Formula::Equal(own(0), own(1)),
            SyntaxKind::Unequal => Formula::Unequal(own(0), own(1)),
            SyntaxKind::Bound => {
                let next = |position: usize| Term::integer(terms[position].as_sum().unwrap() + &1.into());
                match written.comparison_sign().unwrap().kind() {
                    SyntaxKind::LessSign => Formula::AtMost(next(0), own(1)),
                    SyntaxKind::GreaterSign => Formula::AtMost(next(1), own(0)),
                    SyntaxKind::AtLeastSign => Formula::AtMost(own(1), own(0)),
                    _ => Formula::AtMost(own(0), own(1)),
                }
            }
            SyntaxKind::PointsTo => Formula::PointsTo(PointsTo::new(own(0), &terms[1..])),
            SyntaxKind::Call => Formula::Call(Call::new(self.predicate(&first_word), terms)),
            SyntaxKind::Star => Formula::Star(parts),
            SyntaxKind::And => Formula::And(parts),
            SyntaxKind::Or => Formula::Or(parts),
            SyntaxKind::Not => Formula::Not(part(0)),
            SyntaxKind::Wand if parts.len() == 2 => Formula::Wand(part(0), part(1)),
            SyntaxKind::Septraction if parts.len() == 2 => Formula::Septraction(part(0), part(1)),
            SyntaxKind::Exists => Formula::Exists(bound, part(0)),
            SyntaxKind::Parenthesized => *part(0),
            _ => panic!("the tests do not read `{}`", written.syntax()),
        };
        let wildcards = (first_wildcard..self.count).map(Variable).collect_vec();
        if wildcards.is_empty() { formula } else { Formula::Exists(wildcards, Box::new(formula)) }
    }
}

/// Those of an atom; none for any other formula.
fn own_terms(written: &ast::Formula) -> impl Iterator<Item = ast::Term> {
    let own = written.values().filter(|_| !matches!(written.kind(), SyntaxKind::Call | SyntaxKind::Exists));
    own.chain(written.term_list().into_iter().flat_map(|list| list.values()))
}

fn spelling(token: SyntaxToken) -> String {
    token.text().to_owned()
}

fn bound_names(written: &ast::Formula) -> Vec<String> {
    written.terms().filter(|_| written.kind() == SyntaxKind::Exists).map(spelling).collect()
}

fn free_names(written: &ast::Formula) -> Vec<String> {
    let names = own_terms(written)
        .flat_map(|term| term.tokens())
        .filter(|token| token.kind() == SyntaxKind::Name && token.text() != "_");
    let bound = bound_names(written);
    let below = written.operands().flat_map(|operand| free_names(&operand));
    names.map(spelling).chain(below).filter(|name| !bound.contains(name)).collect()
}

fn flatten(body: Formula, heap: &mut SymbolicHeap) {
    match body {
        Formula::Exists(_, inner) => flatten(*inner, heap),
        Formula::Star(parts) => parts.into_iter().for_each(|part| flatten(part, heap)),
        Formula::Emp => {}
        Formula::PointsTo(cell) => heap.cells.push(cell),
        Formula::Call(call) => heap.calls.push(call),
        Formula::Equal(left, right) => heap.equalities.push((left, right)),
        Formula::Unequal(left, right) => heap.disequalities.push((left, right)),
        Formula::AtMost(left, right) => heap.bounds.push((left, right)),
        other => panic!("{other:?} may not stand in a rule"),
    }
}

#[test]
fn variables_are_numbered_by_name_and_each_quantifier_has_its_own() {
    use super::build::*;
    let left = star([call(0, &[2, 0]), exists([3], cell(1, &[3, 2]))]);
    let right = wand(exists([4], cell(4, &[1])), not(crate::Formula::Emp));
    assert_eq!(
        problem(LS, "ls(b, nil) * (exists c. a -> (c, b)) |= (exists b. b -> a) -* ~emp"),
        entailment(&[acyclic_segment(0)], 2, left, right)
    );
}

#[test]
fn integers_are_read_and_their_sorts_are_inferred() {
    let problem = stated_problem("p(x, k) <= x -> k;", "p(a, m) * a -> n |= 2(m - 1) - -n > 3 - m");
    assert_eq!(problem.validate(), Ok(()));
    assert_eq!(
        super::print::stated(&problem),
        "\np0(v1, v2: int) <= (v1 -> (v2));\ncheck (p0(v1, v2) * v1 -> (v3)) |= -v2 + 4 <= 2v2 + v3 - 2;\n"
    );
}
