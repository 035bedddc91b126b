//! What the editor says of `true`, `false` and the shapes.

use itertools::Itertools;
use sid_syntax::{Format, TextRange, TextSize};

use super::Markup;
use crate::items::hir::{Expr, ExprKind};
use crate::items::whole_heap::Shape;
use crate::solving::snapshot::Check;

#[derive(Clone, Copy)]
pub(super) enum BuiltIn {
    True,
    False,
    Shape(Shape),
}

impl BuiltIn {
    /// With the range of its word.
    pub(super) fn at(check: Check, offset: TextSize) -> Option<(BuiltIn, TextRange)> {
        let (item, syntax) = (check.item(), check.syntax());
        // In SMT-LIB these also stand for what the text says in other words.
        if item.source().format() != Format::Sid {
            return None;
        }
        std::iter::once(&syntax.left).chain(&syntax.right).flat_map(Expr::descendants).find_map(|expr| {
            let (built_in, word) = match &expr.kind {
                ExprKind::True => (BuiltIn::True, expr.range),
                ExprKind::False => (BuiltIn::False, expr.range),
                ExprKind::Call(call) => {
                    (BuiltIn::Shape(item.shape(call.site)?), item.calls[call.site].name_range)
                }
                _ => return None,
            };
            Some((built_in, item.absolute(word))).filter(|(_, word)| word.contains_inclusive(offset))
        })
    }

    pub(super) fn describe(self, markup: &mut Markup, check: Check) {
        let shape = match self {
            BuiltIn::True => {
                return markup.prose(
                    "`true` holds on every heap, so `A * true` says that a part of the heap satisfies `A`.",
                );
            }
            BuiltIn::False => return markup.prose("`false` holds on no heap."),
            BuiltIn::Shape(shape) => shape,
        };
        markup.source(&shape.head());
        let item = check.item();
        let roots = item.free_variables().map(|root| format!("`{}`", item.variable(root).name)).join(", ");
        let remark = match shape {
            Shape::GarbageFree if roots.is_empty() => " This one has none.".to_owned(),
            Shape::GarbageFree => format!(" This one has {roots}."),
            Shape::Acyclic | Shape::Reach => String::new(),
        };
        markup.prose(format!("{}{remark}", shape.meaning()));
    }
}
