use sid_solver::api::Proof;

use crate::solving::snapshot::Check;

pub(super) fn export(_: Check, _: &[Proof]) -> Option<String> {
    None
}
