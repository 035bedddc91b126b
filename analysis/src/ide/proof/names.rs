//! Names for the variables of a proof, after those that the user gave.

use rustc_hash::FxHashSet;
use sid_solver::api::{Formula, Origin, Term, Variable};
use smol_str::{SmolStr, format_smolstr};

use crate::basics::stack::with_stack;
use crate::names::vocabulary::Vocabulary;
use crate::solving::snapshot::Check;

/// A variable is named when it is first written. A name is free again once its case or its lemma has ended.
pub(super) struct Names<'a> {
    check: Check<'a>,
    /// Those of the check's problem.
    stated: &'a Vocabulary,
    origins: &'a [Origin],
    /// By variable of the proof; empty where it has none yet.
    written: Vocabulary,
    /// The variables that have a name, the latest last.
    named: Vec<Variable>,
}

/// The names that there were at some point.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl<'a> Names<'a> {
    pub(super) fn new(check: Check<'a>, stated: &'a Vocabulary, origins: &'a [Origin]) -> Names<'a> {
        let variables = vec![SmolStr::default(); origins.len()];
        let written = Vocabulary { variables, wildcards: FxHashSet::default(), ..stated.clone() };
        Names { check, stated, origins, written, named: Vec::new() }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.named.len())
    }

    pub(super) fn forget_since(&mut self, mark: Mark) {
        for variable in self.named.drain(mark.0..) {
            self.written.variables[variable.0 as usize] = SmolStr::default();
        }
    }

    pub(super) fn vocabulary(&self) -> &Vocabulary {
        &self.written
    }

    pub(super) fn term(&mut self, term: &Term) -> SmolStr {
        term.variables().for_each(|variable| self.name(variable));
        self.written.term(term)
    }

    /// What the user wrote as `_`, or left out, is written so again where it occurs once in its atom.
    pub(super) fn formula(&mut self, formula: &Formula) -> String {
        let atoms = formula.descendants().flat_map(Formula::terms);
        atoms.flat_map(Term::variables).for_each(|variable| self.name(variable));
        for part in formula.descendants() {
            if let Formula::Exists(bound, _) = part {
                bound.iter().for_each(|&variable| self.name(variable));
            }
        }
        self.written.formula(&self.with_wildcards(formula))
    }

    /// The name that the check gives it, if it does.
    pub(super) fn in_check(&self, variable: Variable) -> Option<SmolStr> {
        let origin = self.origins[variable.0 as usize];
        self.own_name(origin).filter(|_| matches!(origin, Origin::Goal(_)))
    }

    pub(super) fn name(&mut self, variable: Variable) {
        if !self.written.variables[variable.0 as usize].is_empty() {
            return;
        }
        let own = self.own_name(self.origins[variable.0 as usize]);
        self.written.wildcards.extend(own.is_none().then_some(variable));
        let is_free =
            |name: &SmolStr| self.named.iter().all(|it| self.written.variables[it.0 as usize] != *name);
        let candidates = (0..).map(|count: usize| match &own {
            None => format_smolstr!("_{}", count + 1),
            Some(own) if count <= 2 => format_smolstr!("{own}{}", "'".repeat(count)),
            Some(own) => format_smolstr!("{own}_{count}"),
        });
        self.written.variables[variable.0 as usize] =
            candidates.into_iter().find(is_free).unwrap_or_default();
        self.named.push(variable);
    }

    /// `None` for a wildcard.
    fn own_name(&self, origin: Origin) -> Option<SmolStr> {
        let unless_wildcard =
            |names: &Vocabulary, it: Variable| (!names.wildcards.contains(&it)).then(|| names.variable(it));
        let name = match origin {
            Origin::Goal(variable) => return unless_wildcard(self.stated, variable),
            Origin::Rule(predicate, position, variable) => {
                let predicate = self.check.reached_predicate(predicate)?;
                let (item, disjunct) = predicate.solver_rules().nth(position)?;
                return unless_wildcard(&predicate.rule_names(item, disjunct), variable);
            }
            Origin::Parameter(predicate, position) => self
                .check
                .reached_predicate(predicate)
                .and_then(|it| it.parameter_names().into_iter().nth(position)),
            Origin::Field(record, position) => self.stated.field(record, position).map(SmolStr::new),
            _ => None,
        };
        name.filter(|name| name != "_").or(Some(SmolStr::new_static("u")))
    }

    /// Binds each wildcard at its atom, which is how a formula says `_`.
    fn with_wildcards(&self, formula: &Formula) -> Formula {
        let below = |part: &Formula| with_stack(|| self.with_wildcards(part));
        let all = || formula.operands().map(below).collect();
        let is_wildcard = |variable: &Variable| self.written.wildcards.contains(variable);
        match formula {
            Formula::Star(_) => Formula::Star(all()),
            Formula::And(_) => Formula::And(all()),
            Formula::Or(_) => Formula::Or(all()),
            Formula::Wand(added, whole) => Formula::Wand(Box::new(below(added)), Box::new(below(whole))),
            Formula::Exists(bound, body) => Formula::Exists(
                bound.iter().copied().filter(|it| !is_wildcard(it)).collect(),
                Box::new(below(body)),
            ),
            atom => {
                let variables: Vec<Variable> = atom.terms().flat_map(Term::variables).collect();
                let is_single =
                    |variable: &Variable| variables.iter().filter(|it| *it == variable).count() == 1;
                let is_cell_or_call = matches!(atom, Formula::PointsTo(_) | Formula::Call(_));
                let blanks = variables
                    .iter()
                    .copied()
                    .filter(|it| is_cell_or_call && is_wildcard(it) && is_single(it));
                Formula::Exists(blanks.collect(), Box::new(atom.clone()))
            }
        }
    }
}
