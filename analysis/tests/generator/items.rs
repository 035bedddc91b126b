//! Records, rules and checks.

use itertools::Itertools;

use super::atoms::{CellKind, Signature, Sort, Variable};
use super::formulas::Heap;
use super::{Generator, PREDICATE_MARK};

const NUMBERED: [&str; 3] = ["x1", "x2", "x3"];

/// A case of a rule. Checks are made from these, so that many hold or only just fail.
#[derive(Clone)]
pub struct Unfolding {
    /// The predicate with its parameters as arguments.
    call: String,
    /// The parameters, and then the existentials.
    scope: Vec<Variable>,
    existentials: Vec<Variable>,
    heap: Heap,
}

impl Unfolding {
    /// One of the `spare` names becomes an existential.
    fn add_existential(&mut self, sort: Sort, spare: &mut Vec<Variable>) -> Option<&'static str> {
        let variable = spare.remove(spare.iter().position(|other| other.sort == sort)?);
        self.scope.push(variable);
        self.existentials.push(variable);
        Some(variable.name)
    }
}

impl Generator {
    pub(super) fn declarations(&mut self) -> String {
        self.sorts = if self.one_in(3) { vec![Sort::Location] } else { Sort::ALL.to_vec() };
        let mut text = String::new();
        for record in self.shuffled(&["Node", "p", "div"]).into_iter().take(2) {
            let mut fields = vec![Variable { name: "next", sort: Sort::Location }];
            let count = self.random.usize(1..=2);
            for name in self.shuffled(&["key", "x2", "abs"]).into_iter().take(count) {
                fields.push(Variable { name, sort: self.sort() });
            }
            let declared = fields.iter().map(|it| format!("{}{}", it.name, it.sort.annotation())).join(", ");
            text += &format!("record {record} {{ {declared} }}{}\n", self.pick(&["", ";"]));
            self.cell_kinds.push(CellKind { record: Some(record), fields });
        }
        let fields = vec![Variable { name: "", sort: Sort::Location }; self.random.usize(1..=2)];
        let place = if self.one_in(4) { 0 } else { self.cell_kinds.len() };
        self.cell_kinds.insert(place, CellKind { record: None, fields });
        if self.one_in(6) {
            text += "import \"ls.sid\";\n";
            self.predicates.push(Signature { name: "ls".to_owned(), sorts: vec![Sort::Location; 2] });
        }
        text
    }

    /// `p_rest` is the name that a split of `p` would like to take.
    pub(super) fn rules(&mut self) -> String {
        let names = if self.one_in(3) { &["p_rest", "p"][..] } else { &["p"] };
        let text = names.iter().map(|name| self.predicate(name)).join("");
        if self.one_in(8) { format!("sid {{\n{text}}}\n") } else { text }
    }

    fn predicate(&mut self, name: &str) -> String {
        let name = format!("{PREDICATE_MARK}{name}");
        let mut sorts = vec![Sort::Location];
        for _ in 0..self.random.usize(1..=2) {
            sorts.push(self.sort());
        }
        let (is_numbered, says_exists) = (self.one_in(3), self.random.bool());
        let mut spare = self.all_variables();
        let parameters = sorts.iter().zip(NUMBERED).map(|(&sort, numbered)| match is_numbered {
            true => Variable { name: numbered, sort },
            false => spare.remove(spare.iter().position(|other| other.sort == sort).unwrap()),
        });
        let parameters = parameters.collect_vec();
        // Below `x1`, a number makes a name a parameter.
        spare.retain(|other| parameters[0].name != "x1" || !NUMBERED.contains(&other.name));
        if says_exists && self.one_in(4) {
            spare.insert(0, parameters[1]);
        }
        let head = match self.random.u8(..4) {
            0 | 1 if is_numbered => name.clone(),
            2 if is_numbered => format!("{name}()"),
            _ => format!("{name}({})", self.binders(&parameters)),
        };
        let call = format!("{name}({})", parameters.iter().map(|it| it.name).join(", "));
        let start = Unfolding { call, scope: parameters, existentials: Vec::new(), heap: Heap::default() };
        self.predicates.push(Signature { name, sorts });

        let (base, step) = (self.base_case(start.clone()), self.step_case(start, spare));
        let (first, mut second) = (self.heap(&base.heap), self.heap(&step.heap));
        if self.one_in(6) {
            second += &format!(" & {}", self.condition(&step.scope));
        }
        if says_exists {
            second = self.quantified(&step.existentials, &second);
        }
        self.unfoldings.extend([base, step.clone(), step]);
        match self.random.u8(..4) {
            0 => format!("{head} := {first} \\/ {second};\n"),
            1 => format!("{head} := ({second}) \\/ {first};\n"),
            _ => format!("{head} := {first};\n{head} := {second};\n"),
        }
    }

    /// Of every sort that is in use, in some order.
    fn all_variables(&mut self) -> Vec<Variable> {
        let of_sort = |&sort: &Sort| sort.names().iter().map(move |&name| Variable { name, sort });
        self.shuffled(&self.sorts.iter().flat_map(of_sort).collect_vec())
    }

    /// It mentions the last parameter, so that rules without a list have the right arity.
    fn base_case(&mut self, mut case: Unfolding) -> Unfolding {
        let (root, last) = (case.scope[0].name, case.scope[case.scope.len() - 1]);
        if self.random.bool() {
            case.heap.spatial.push(self.any_cell(root, &case.scope));
        } else {
            case.heap.comparisons.push(format!("{root} = {}", self.term(Sort::Location, &case.scope[1..])));
        }
        case.heap.comparisons.push(self.comparison_of(last, &case.scope));
        case
    }

    /// A short chain of cells, whose links may go through an equality, and which may end in a call.
    fn step_case(&mut self, mut case: Unfolding, mut spare: Vec<Variable>) -> Unfolding {
        let mut source = case.scope[0].name.to_owned();
        let (cells, ends_in_call) = (self.pick(&[1, 2, 2, 3]), self.random.bool());
        for cell in 1..=cells {
            if self.one_in(6)
                && let Some(alias) = case.add_existential(Sort::Location, &mut spare)
            {
                case.heap.comparisons.push(format!("{alias} = {source}"));
                source = alias.to_owned();
            }
            let kind = self.cell_kind();
            let mut values = Vec::new();
            for (position, field) in kind.fields.iter().enumerate() {
                let is_link = position == 0 && (cell < cells || ends_in_call);
                let is_new = is_link || self.one_in(if field.sort == Sort::Location { 8 } else { 2 });
                let new = is_new.then(|| case.add_existential(field.sort, &mut spare)).flatten();
                values.push(new.map_or_else(|| self.value(field.sort, &case.scope), str::to_owned));
            }
            case.heap.spatial.push(self.cell(&source, &kind, &values));
            source = values.swap_remove(0);
        }
        if ends_in_call {
            case.heap.spatial.push(self.call(&source, &case.scope));
        }
        for _ in 0..self.random.u8(..3) {
            case.heap.comparisons.push(self.comparison(&case.scope));
        }
        case
    }

    pub(super) fn checks(&mut self) -> String {
        let mut text = String::new();
        for name in ["one", "two", "p"] {
            let (left, right) = self.sides();
            let name = if self.one_in(8) { String::new() } else { format!("{name}: ") };
            text += &match self.random.u8(..16) {
                0 => format!("check {name}sat {left};\n"),
                1 => format!("check {name}sat ({left}) /\\ ({right});\n"),
                2 => format!("check {name}unsat ({left}) /\\ ~({right});\n"),
                3 => format!("check {name}{left} <=> {right};\n"),
                4 | 5 => format!("check {name}{left} |/= {right};\n"),
                6 => format!("query {{ {left} |= {right} }}\ninfo {{ status = {} }}\n", self.random.bool()),
                _ => format!("check {name}{left} |= {right};\n"),
            };
        }
        text
    }

    fn sides(&mut self) -> (String, String) {
        let case = self.pick(&self.unfoldings.clone());
        let changed = self.slightly_changed(&case);
        match self.random.u8(..10) {
            0..4 => (self.heap(&changed), case.call),
            4 => {
                let body = self.heap(&changed);
                (case.call, self.quantified(&case.existentials, &body))
            }
            5 | 6 => (self.heap(&case.heap), self.heap(&changed)),
            form => {
                let few = &case.scope[..case.scope.len().min(3)];
                let left = if form == 7 { self.formula(1, few) } else { self.any_cell(few[0].name, few) };
                (left, self.formula(2, few))
            }
        }
    }

    /// With one atom more, less or different, or as it is.
    fn slightly_changed(&mut self, case: &Unfolding) -> Heap {
        let Heap { mut spatial, mut comparisons } = case.heap.clone();
        match self.random.u8(..6) {
            0 => drop(comparisons.pop()),
            1 => comparisons.push(self.comparison(&case.scope)),
            2 => drop(spatial.pop()),
            3 if !spatial.is_empty() => spatial[0] = self.any_cell(case.scope[0].name, &case.scope),
            _ => {}
        }
        Heap { spatial, comparisons }
    }
}
