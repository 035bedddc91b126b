//! Symbolic heaps, and the formulas that only a check may have.

use itertools::Itertools;

use super::Generator;
use super::atoms::Variable;

#[derive(Clone, Default)]
pub struct Heap {
    /// Cells and calls.
    pub spatial: Vec<String>,
    pub comparisons: Vec<String>,
}

impl Generator {
    /// In any of the ways that a rule allows. It binds no tighter than `&`.
    pub(super) fn heap(&mut self, heap: &Heap) -> String {
        let spatial =
            if heap.spatial.is_empty() { "emp".to_owned() } else { self.shuffled(&heap.spatial).join(" * ") };
        match self.random.u8(..6) {
            _ if heap.comparisons.is_empty() => spatial,
            0 => format!("{spatial} : {{ {} }}", heap.comparisons.join(", ")),
            1 | 2 => self.shuffled(&[&heap.spatial[..], &heap.comparisons].concat()).join(" * "),
            3 => format!("{} & {spatial}", heap.comparisons.join(" & ")),
            _ => format!("{spatial} & {}", heap.comparisons.join(" & ")),
        }
    }

    /// Comparisons under connectives, which a rule may have beside `&`.
    pub(super) fn condition(&mut self, scope: &[Variable]) -> String {
        let [first, second] = [(); 2].map(|()| self.comparison(scope));
        match self.random.u8(..3) {
            0 => format!("~({first})"),
            1 => format!(r"({first} \/ {second})"),
            _ => format!("~({first} & {second})"),
        }
    }

    pub(super) fn quantified(&mut self, variables: &[Variable], body: &str) -> String {
        if variables.is_empty() {
            body.to_owned()
        } else {
            format!("exists {}. {body}", self.binders(variables))
        }
    }

    /// Of up to `depth` connectives below each other.
    pub(super) fn formula(&mut self, depth: u8, scope: &[Variable]) -> String {
        let Some(below) = depth.checked_sub(1) else { return self.atom(scope) };
        match self.random.u8(..8) {
            0 => self.atom(scope),
            1 => format!("~({})", self.formula(below, scope)),
            2 => {
                let sort = self.sort();
                let bound = Variable { name: self.pick(sort.names()), sort };
                let visible = scope.iter().copied().filter(|other| other.name != bound.name);
                let body = self.formula(below, &visible.chain([bound]).collect_vec());
                self.quantified(&[bound], &body)
            }
            _ => {
                let sign = self.pick(&["*", "*", r"/\", "&", r"\/", r"\/", "-*", "-o"]);
                let [left, right] = [(); 2].map(|()| self.formula(below, scope));
                if below == 0 {
                    format!("{left} {sign} {right}")
                } else {
                    format!("({left}) {sign} ({right})")
                }
            }
        }
    }
}
