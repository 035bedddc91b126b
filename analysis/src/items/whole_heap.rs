//! The built-in formulas that speak of the whole heap. They are written as calls, and a predicate may take their names.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Acyclic,
    Reach,
    GarbageFree,
}

impl Shape {
    pub(crate) const ALL: [Shape; 3] = [Shape::Acyclic, Shape::Reach, Shape::GarbageFree];

    pub(crate) fn named(name: &str) -> Option<Shape> {
        Shape::ALL.into_iter().find(|shape| shape.name() == name)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Shape::Acyclic => "acyclic",
            Shape::Reach => "reach",
            Shape::GarbageFree => "garbage_free",
        }
    }

    /// As it is written.
    pub(crate) fn head(self) -> String {
        match self.parameters() {
            [] => self.name().to_owned(),
            parameters => format!("{}({})", self.name(), parameters.join(", ")),
        }
    }

    /// A sentence in which backticks mark code.
    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Shape::Acyclic => "Holds when no chain of one or more fields leads from a cell back to it.",
            Shape::Reach => "Holds when `from = to`, or a chain of fields leads from `from` to `to`.",
            Shape::GarbageFree => "Holds when every cell is reached from a free variable of the check.",
        }
    }

    pub(crate) fn parameters(self) -> &'static [&'static str] {
        match self {
            Shape::Reach => &["from", "to"],
            Shape::Acyclic | Shape::GarbageFree => &[],
        }
    }
}
