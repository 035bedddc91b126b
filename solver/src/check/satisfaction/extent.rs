//! The integers for which a formula holds, where an `exists` above it has left some open. They cannot be tried one
//! by one as locations are, so the Boolean connectives work on sets of them.

use super::unknowns::Interface;
use super::{ModelChecker, Polarity, Truth};
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::arithmetic::{Piece, Region, Sum};
use crate::logic::footprint::Footprint;
use crate::logic::stated::Formula;
use itertools::iproduct;

/// Two unions of pieces, whose variables are positions among the open integers.
pub(super) struct Extent {
    pub surely: Vec<Piece>,
    /// Where it is true or unsettled.
    pub possibly: Vec<Piece>,
}

impl<'a> ModelChecker<'a> {
    /// On exactly these cells. The formula's free locations must have values, and `open` has its other variables.
    pub(super) fn extent(
        &mut self,
        formula: &'a Formula,
        polarity: Polarity,
        cells: &Footprint,
        open: &[Sum],
    ) -> Budgeted<Extent> {
        let budget = self.budget;
        budget.spend(4 + formula.descendants().count())?;
        let of_all = |this: &mut Self, polarity| {
            formula.operands().try_fold(Extent::from(Truth::True), |extent, operand| {
                extent.and(&deeper(|| this.extent(operand, polarity, cells, open))?, budget)
            })
        };
        let extent = match formula {
            _ if self.open_in(formula).integers.is_empty() => {
                self.holds(formula, Polarity::Plain, cells)?.into()
            }
            Formula::And(_) => of_all(self, Polarity::Plain)?,
            Formula::Or(_) => of_all(self, Polarity::Negated)?.negated(budget)?,
            Formula::Not(_) => of_all(self, Polarity::Negated)?,
            Formula::Wand(..) | Formula::Septraction(..) => Truth::Unsettled.into(),
            _ => {
                let interface = Interface { integers: open.to_vec(), ..Interface::default() };
                let shares = self.covering_shares(formula, cells, interface)?;
                let at_least = |least: Truth| {
                    shares
                        .iter()
                        .filter(|share| share.truth >= least)
                        .map(|share| share.integers.clone())
                        .collect()
                };
                let possibly =
                    if self.tables.is_cut() { vec![Piece::default()] } else { at_least(Truth::Unsettled) };
                Extent { surely: at_least(Truth::True), possibly }
            }
        };
        if polarity == Polarity::Plain { Ok(extent) } else { extent.negated(budget) }
    }
}

impl Extent {
    fn and(&self, other: &Extent, budget: &Budget) -> Budgeted<Extent> {
        let common = |own: &[Piece], other: &[Piece]| {
            let mut region = Region::default();
            iproduct!(own, other).try_for_each(|(own, other)| region.add(own.and(other), budget))?;
            Ok(region.pieces().to_vec())
        };
        Ok(Extent {
            surely: common(&self.surely, &other.surely)?,
            possibly: common(&self.possibly, &other.possibly)?,
        })
    }

    fn negated(&self, budget: &Budget) -> Budgeted<Extent> {
        let outside = |pieces: &[Piece]| {
            let mut region = Region::of(Piece::default(), budget)?;
            region.subtract_all(pieces, budget)?;
            Ok(region.pieces().to_vec())
        };
        Ok(Extent { surely: outside(&self.possibly)?, possibly: outside(&self.surely)? })
    }
}

impl From<Truth> for Extent {
    fn from(truth: Truth) -> Extent {
        let at_least = |least: Truth| Vec::from_iter((truth >= least).then(Piece::default));
        Extent { surely: at_least(Truth::True), possibly: at_least(Truth::Unsettled) }
    }
}
