//! Content, reduced to a key.

use std::hash::Hash;

use siphasher::sip128::{Hasher128, SipHasher13};

/// A 128-bit hash, wide enough to stand for the content itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Fingerprint(u64, u64);

/// Builds a fingerprint from parts.
#[derive(Clone, Default)]
pub(crate) struct Fingerprinter(SipHasher13);

impl Fingerprint {
    pub(crate) fn of(content: impl Hash) -> Fingerprint {
        let mut fingerprinter = Fingerprinter::default();
        fingerprinter.add(content);
        fingerprinter.finish()
    }
}

impl Fingerprinter {
    pub(crate) fn add(&mut self, part: impl Hash) {
        part.hash(&mut self.0);
    }

    pub(crate) fn finish(self) -> Fingerprint {
        let hash = self.0.finish128();
        Fingerprint(hash.h1, hash.h2)
    }
}
