//! Lowers `.sid`, `.hrs` and `.defs`, and decides what each name in them is.

mod conjunctions;
mod formulas;
mod hiding;
mod products;
mod records;
mod slips;
mod terms;

use sid_solver::api::Sort;
use sid_syntax::ast::{
    CheckItem, Formula, ImportItem, InfoItem, RecordItem, RuleItem, TermList, is_declared_integer,
};
use sid_syntax::{Format, Parse, SyntaxKind, SyntaxNode, SyntaxToken, TextRange};
use smol_str::{SmolStr, format_smolstr};

use self::hiding::Binding;
use self::slips::{NEAR_NAME_SEARCHES, comments_that_run_on, is_foreign_nil};
use super::{Binders, ItemBuilder, Lowered, syntax_fault};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::file_id::FileId;
use crate::basics::wording::near_name;
use crate::items::hir::{Check, Expr, ExprKind, INTEGER, Import, ItemKind, Role, Rule, Term, VariableIndex};

const ONLY_SORT: Sort = Sort(0);

pub(crate) fn tree(text: &str, parse: &Parse, format: Format) -> Lowered {
    let mut lowered =
        Lowered { faults: parse.errors().iter().map(syntax_fault).collect(), ..Lowered::default() };
    let is_broken = |node: &SyntaxNode| {
        !parse.errors().is_empty() && node.descendants().any(|node| node.kind() == SyntaxKind::Error)
    };
    for node in parse.syntax().children() {
        match node.kind() {
            SyntaxKind::SidBlock => {
                node.children().for_each(|rule| item(&rule, format, is_broken(&rule), &mut lowered))
            }
            SyntaxKind::Definition => definition(&node, is_broken(&node), &mut lowered),
            _ => item(&node, format, is_broken(&node), &mut lowered),
        }
    }
    lowered.faults.extend(comments_that_run_on(text));
    lowered.items.shrink_to_fit();
    lowered
}

fn definition(node: &SyntaxNode, is_broken: bool, lowered: &mut Lowered) {
    let Some(block) = node.first_token() else { return };
    let name = name_of(&block);
    let tokens = node.descendants_with_tokens().filter_map(|element| element.into_token());
    let tokens: Vec<SyntaxToken> = tokens.filter(|token| !token.kind().is_trivia()).collect();
    let mut heads =
        tokens.windows(2).filter(|pair| pair[0].kind() == SyntaxKind::Defines).map(|pair| &pair[1]);
    let has_foreign_head =
        heads.any(|head| head.kind() == SyntaxKind::Name && !is_head_of(&name_of(head), &name));
    let has_brace = tokens.get(1).is_some_and(|second| second.kind() == SyntaxKind::LeftBrace);
    let builder = || ItemBuilder { malformed: true, has_syntax_error: is_broken, ..ItemBuilder::default() };
    let range = block.text_range();
    if is_broken && (has_foreign_head || !has_brace) {
        builder().finish(range, ItemKind::Stray, lowered);
    }
    // It may have lost rules, so its name is marked as malformed.
    if is_broken || has_foreign_head {
        let body = Expr { range, kind: ExprKind::Error };
        let rule = Rule { name, name_range: range, parameters: None, arity: 0, body, disjuncts: Vec::new() };
        builder().finish(range, ItemKind::Rule(rule), lowered);
    }
    for rule in node.children().filter(|child| child.kind() == SyntaxKind::Rule) {
        item(&rule, Format::Defs, is_broken, lowered);
    }
}

/// In Cyclist's definition of `P`, a head may carry a tag.
fn is_head_of(head: &str, block: &str) -> bool {
    head == block || without_tag(head) == Some(block)
}

fn item(node: &SyntaxNode, format: Format, is_broken: bool, lowered: &mut Lowered) {
    let builder = ItemBuilder { malformed: is_broken, has_syntax_error: is_broken, ..ItemBuilder::default() };
    let mut lowering = Lowering { builder, format, unlisted: Unlisted::Free, bindings: Vec::new() };
    let kind = if let Some(rule) = RuleItem::cast(node.clone()) {
        lowering.rule(&rule).map(ItemKind::Rule)
    } else if let Some(check) = CheckItem::cast(node.clone()) {
        lowering.check(&check).map(ItemKind::Check)
    } else if let Some(record) = RecordItem::cast(node.clone()) {
        lowering.record(&record).map(ItemKind::Record)
    } else if let Some(import) = ImportItem::cast(node.clone()) {
        Some(import.path().map_or(ItemKind::Stray, |path| {
            ItemKind::Import(Import {
                path: path.text().trim_matches('"').into(),
                path_range: path.text_range(),
            })
        }))
    } else if let Some(info) = InfoItem::cast(node.clone()) {
        let is_valid = info.status().and_then(|word| word.text().to_ascii_lowercase().parse::<bool>().ok());
        Some(ItemKind::Status(is_valid.map(|is_valid| !is_valid)))
    } else {
        Some(ItemKind::Stray)
    };
    if let Some(kind) = kind {
        if !lowering.builder.malformed {
            lowering.report_foreign_nils();
            lowering.report_hidden_variables(&kind);
        }
        lowering.builder.finish(node.text_range(), kind, lowered);
    }
}

/// What a name is that no list binds.
#[derive(Clone, Copy)]
enum Unlisted {
    /// In a check.
    Free,
    /// In a rule with a parameter list.
    Existential,
    /// In a rule without one.
    ParameterByNumber,
    /// In a query.
    FreeByNumber,
}

struct Lowering {
    builder: ItemBuilder,
    format: Format,
    unlisted: Unlisted,
    bindings: Vec<Binding>,
}

impl Lowering {
    fn rule(&mut self, rule: &RuleItem) -> Option<Rule> {
        let name = rule.name()?;
        let list = rule.parameters();
        // Harrsh reads `p()` as `p`.
        let lists_none = self.format == Format::Sid && list.iter().flat_map(TermList::terms).next().is_none();
        self.unlisted = if lists_none { Unlisted::ParameterByNumber } else { Unlisted::Existential };
        let mut parts = list.as_ref().map(|list| self.parameters(list)).unwrap_or_default();
        let mut body = self.formula_or_error(rule.body(), name.text_range());
        if !parts.is_empty() {
            let range = body.range;
            parts.push(body);
            body = Expr { range, kind: ExprKind::Star(parts) };
        }
        let positions = self.builder.variables.iter().filter_map(|variable| match variable.role {
            Role::Parameter(position) => Some(position + 1),
            _ => None,
        });
        let arity = positions.max().unwrap_or(0);
        let list = list.filter(|_| !lists_none || arity == 0);
        if list.is_some() && self.format == Format::Sid && !self.builder.malformed {
            self.report_unlisted_names();
        }
        if list.is_some() && !self.builder.malformed {
            self.report_lone_existentials(&body);
        }
        Some(Rule {
            name: self.predicate_of(rule, &name),
            name_range: name.text_range(),
            parameters: list.map(|list| list.syntax().text_range()),
            arity,
            body,
            disjuncts: Vec::new(),
        })
    }

    /// A head that differs from its block keeps its own name, so that neither predicate is trusted.
    fn predicate_of(&mut self, rule: &RuleItem, head: &SyntaxToken) -> SmolStr {
        let name = name_of(head);
        let block = rule.syntax().parent().filter(|parent| parent.kind() == SyntaxKind::Definition);
        let Some(block) = block.and_then(|block| block.first_token()) else { return name };
        let defined = name_of(&block);
        if is_head_of(&name, &defined) {
            return defined;
        }
        let message = format!("this rule stands in the definition of `{defined}`, but its head is `{name}`");
        self.builder.fault(
            Diagnostic::new(Code::Syntax, head.text_range(), message)
                .related(FileId::default(), block.text_range(), "the definition starts here")
                .fix(format!("Change to `{defined}`"), head.text_range(), &defined),
        );
        name
    }

    /// Cyclist's heads may repeat a name or hold `nil`; each such place gives an equality.
    fn parameters(&mut self, list: &TermList) -> Vec<Expr> {
        let (mut binders, mut equalities) = (Binders::default(), Vec::new());
        for (position, token) in (0..).zip(list.terms()) {
            let (name, range, role) = (name_of(&token), token.text_range(), Role::Parameter(position));
            // To Cyclist, `null` is a name like any other.
            let is_pattern = name == "nil" || self.builder.scope.contains_key(&name);
            if is_pattern && self.format == Format::Defs {
                let parameter =
                    self.builder.add_variable(format_smolstr!("x{}", position + 1), role, None, ONLY_SORT);
                equalities.push(Expr {
                    range,
                    kind: ExprKind::Equal(Term::Variable(parameter), self.term(&token)),
                });
            } else {
                self.builder.bind(&mut binders, name, role, range, declared_sort(&token));
            }
        }
        equalities
    }

    fn report_unlisted_names(&mut self) {
        let variables = &self.builder.variables;
        let parameters = || variables.iter().filter(|variable| matches!(variable.role, Role::Parameter(_)));
        let arity = parameters().count() as u32;
        let is_harrsh_list = arity > 0
            && (1..)
                .zip(parameters())
                .all(|(position, parameter)| number_of(&parameter.name) == Some(position));
        let says_exists = variables.iter().any(|variable| variable.role == Role::Bound);
        let mut faults = Vec::new();
        for variable in variables.iter().filter(|variable| variable.role == Role::Implicit) {
            let (name, range) = (&variable.name, variable.first_range());
            if is_harrsh_list && number_of(name).is_some() {
                let message = format!(
                    "`{name}` is past the last parameter, `x{arity}`; add it to the list, or rename it if it is existential"
                );
                faults.push(Diagnostic::new(Code::Arity, range, message));
            } else if says_exists && is_foreign_nil(name) {
                let message = format!(
                    "`{name}` is neither a parameter nor bound by `exists` here; the null pointer is `nil`"
                );
                faults.push(Diagnostic::new(Code::UnboundVariable, range, message).fix(
                    "Change to `nil`",
                    range,
                    "nil",
                ));
            } else if says_exists {
                let message = format!("`{name}` is neither a parameter nor bound by `exists` here");
                let listed = variables
                    .iter()
                    .filter(|other| other.binder.is_some() && faults.len() < NEAR_NAME_SEARCHES);
                faults.push(match near_name(name, listed, |other| &other.name) {
                    Some(near) => Diagnostic::new(
                        Code::UnboundVariable,
                        range,
                        format!("{message}; did you mean `{}`?", near.name),
                    )
                    .related(FileId::default(), near.first_range(), format!("`{}` is bound here", near.name))
                    .fix(format!("Change to `{}`", near.name), range, near.name.as_str()),
                    None => Diagnostic::new(
                        Code::UnboundVariable,
                        range,
                        format!("{message}; list it in one of them"),
                    ),
                });
            }
        }
        faults.into_iter().for_each(|fault| self.builder.fault(fault));
    }

    fn check(&mut self, check: &CheckItem) -> Option<Check> {
        let keyword = check.keyword()?;
        let is_query = keyword.kind() == SyntaxKind::QueryKeyword;
        self.unlisted = if is_query { Unlisted::FreeByNumber } else { Unlisted::Free };
        let claim = check.claim();
        let claim_range = claim.as_ref().unwrap_or(&keyword).text_range();
        let claim = claim.map(|token| token.kind());
        let mut formulas = check.formulas();
        let left = self.side(formulas.next(), claim_range);
        let is_entailment = !matches!(claim, Some(SyntaxKind::SatKeyword | SyntaxKind::UnsatKeyword));
        let right = is_entailment.then(|| self.side(formulas.next(), claim_range));
        let claims_model = |claim| matches!(claim, SyntaxKind::SatKeyword | SyntaxKind::DoesNotEntail);
        Some(Check {
            name: check.name().map(|name| (name_of(&name), name.text_range())),
            keyword: keyword.text_range(),
            claims_model: claim.filter(|_| !is_query).map(claims_model),
            left,
            right,
            is_query,
            is_equivalence: claim == Some(SyntaxKind::Equivalent),
        })
    }

    /// One side of a check, closed over its implicit existentials.
    fn side(&mut self, formula: Option<Formula>, fallback: TextRange) -> Expr {
        let first = self.builder.variables.len();
        let body = self.formula_or_error(formula, fallback);
        let mut implicit = Vec::new();
        for (number, variable) in (0..).zip(&self.builder.variables).skip(first) {
            if variable.role == Role::Implicit {
                self.builder.scope.remove(&variable.name);
                implicit.push(VariableIndex(number));
            }
        }
        if implicit.is_empty() {
            body
        } else {
            Expr { range: body.range, kind: ExprKind::Exists(implicit, Box::new(body)) }
        }
    }

    fn term(&mut self, token: &SyntaxToken) -> Term {
        let name = name_of(token);
        let is_bound = || self.format == Format::Defs && self.builder.scope.contains_key(&name);
        if token.kind() == SyntaxKind::NilKeyword && !is_bound() {
            return Term::Nil;
        }
        let variable = self.builder.scope.get(&name).copied().unwrap_or_else(|| {
            if name == "_" {
                return self.builder.add_variable(name, Role::Wildcard, None, ONLY_SORT);
            }
            let role = match (self.unlisted, number_of(&name)) {
                (Unlisted::Free, _) | (Unlisted::FreeByNumber, Some(_)) => Role::Free,
                (Unlisted::ParameterByNumber, Some(number)) => Role::Parameter(number - 1),
                _ => Role::Implicit,
            };
            let variable = self.builder.add_variable(name.clone(), role, None, ONLY_SORT);
            self.builder.scope.insert(name, variable);
            variable
        });
        self.builder.use_variable(variable, token.text_range())
    }
}

/// Of a parameter or a bound variable. Where none is declared, the resolution may still infer an integer.
fn declared_sort(name: &SyntaxToken) -> Sort {
    if is_declared_integer(name) { INTEGER } else { ONLY_SORT }
}

fn name_of(token: &SyntaxToken) -> SmolStr {
    normal_name(token.text())
}

/// A typeset prime is the same as a typed one.
pub(crate) fn normal_name(text: &str) -> SmolStr {
    if text.is_ascii() { text.into() } else { text.replace(['′', '’'], "'").into() }
}

/// The number of `x1`, `x2` and so on.
pub(crate) fn number_of(name: &str) -> Option<u32> {
    let digits =
        name.strip_prefix('x').filter(|digits| digits.starts_with(|first| matches!(first, '1'..='9')))?;
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse().unwrap_or(u32::MAX))
}

/// `P` for Cyclist's `P_1`.
pub(crate) fn without_tag(name: &str) -> Option<&str> {
    let (stem, tag) = name.rsplit_once('_')?;
    (!tag.is_empty() && tag.bytes().all(|byte| byte.is_ascii_digit())).then_some(stem)
}
