//! Withholds the verdict of a check whose shape may be meant as a predicate that an error hides.

use super::{ItemIndex, OutlinedFile, Resolution};
use crate::items::damage::Reach;
use crate::items::outline::{ItemOutline, OutlineKind};
use crate::items::whole_heap::Shape;

pub(super) fn spoil(
    resolution: &mut Resolution,
    files: &[OutlinedFile],
    items: &[&ItemOutline],
    damage: &[(ItemIndex, Reach)],
) {
    if resolution.shapes.is_empty() {
        return;
    }
    let is_doubtful_import = |&item: &ItemIndex| {
        items[item].kind == OutlineKind::Import
            && (items[item].malformed || files[resolution.entries[item].source].has_failed_import)
    };
    let import = (0..items.len()).find(is_doubtful_import);
    for shape in Shape::ALL {
        let broken = damage.iter().find(|(_, reach)| reach.may_hide(shape.name())).map(|&(broken, _)| broken);
        let Some(cause) = import.or(broken) else { continue };
        for (&(check, _), _) in resolution.shapes.iter().filter(|&(_, &used)| used == shape) {
            if !resolution.entries[check].malformed {
                resolution.entries[check].spoil(cause);
                resolution.doubtful_shapes.insert(check, shape);
            }
        }
    }
}
