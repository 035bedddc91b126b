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

    pub(crate) fn parameters(self) -> &'static [&'static str] {
        match self {
            Shape::Reach => &["from", "to"],
            Shape::Acyclic | Shape::GarbageFree => &[],
        }
    }
}
