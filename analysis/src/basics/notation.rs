//! The spellings that a file uses most. All that sid writes about a file, or into it, follows them.

use sid_syntax::ast::Formula;
use sid_syntax::{SyntaxKind, SyntaxNode};

/// For each sign, its spellings. The first serves where a file has none.
const SPELLINGS: [(SyntaxKind, &[&str]); 20] = [
    (SyntaxKind::IsDefinedBy, &["<=", ":=", "⇐", "⟸"]),
    (SyntaxKind::Entails, &["|=", "|-", "⊨", "⊢"]),
    (SyntaxKind::DoesNotEntail, &["|/=", "|/=", "⊭", "⊬"]),
    (SyntaxKind::Equivalent, &["<=>", "⇔", "⟺"]),
    (SyntaxKind::Arrow, &["->", "|->", "↦", "→"]),
    (SyntaxKind::EqualSign, &["=", "==", "≈"]),
    (SyntaxKind::UnequalSign, &["!=", "≠", "≉"]),
    (SyntaxKind::LessSign, &["<"]),
    (SyntaxKind::GreaterSign, &[">"]),
    (SyntaxKind::AtMostSign, &["<=", "≤", "⩽"]),
    (SyntaxKind::AtLeastSign, &[">=", "≥", "⩾"]),
    (SyntaxKind::StarSign, &["*", "∗"]),
    (SyntaxKind::Ampersand, &["&", "&&"]),
    (SyntaxKind::AndSign, &["/\\", "∧"]),
    (SyntaxKind::OrSign, &["\\/", "|", "||", "∨"]),
    (SyntaxKind::NotSign, &["~", "¬"]),
    (SyntaxKind::WandSign, &["-*", "−∗", "-∗"]),
    (SyntaxKind::SeptractionSign, &["-o", "-⊛", "−⊛"]),
    (SyntaxKind::ExistsKeyword, &["exists", "∃"]),
    (SyntaxKind::NilKeyword, &["nil", "null"]),
];
const MOST_SPELLINGS: usize = 4;

/// Signs whose spellings go together, position by position, so that each counts for the other.
const PAIRS: [(SyntaxKind, SyntaxKind); 2] =
    [(SyntaxKind::Entails, SyntaxKind::DoesNotEntail), (SyntaxKind::AtMostSign, SyntaxKind::AtLeastSign)];

/// One spelling for each sign. The default has the first of each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Notation {
    /// By row of `SPELLINGS`.
    choices: [u8; SPELLINGS.len()],
    /// Whether comparisons of locations are joined to the rest by `&`, and not by `*`. Those of integers always are.
    pub prefers_ampersand: bool,
}

/// How often a text has each spelling.
#[derive(Clone, Debug, Default)]
pub(crate) struct Usage {
    counts: [[u32; MOST_SPELLINGS]; SPELLINGS.len()],
    comparisons_beside_ampersand: u32,
    comparisons_beside_star: u32,
}

impl Notation {
    pub(crate) fn most_used<'a>(parts: impl Iterator<Item = &'a Usage>) -> Notation {
        let mut total = Usage::default();
        parts.for_each(|part| total.add(part));
        for (one, other) in PAIRS.map(|(one, other)| (row(one), row(other))) {
            let (Some(one), Some(other)) = (one, other) else { continue };
            // `|/=` is the denial of two spellings, so it says nothing of either.
            for position in 1..MOST_SPELLINGS {
                total.counts[one][position] += total.counts[other][position];
            }
            total.counts[other] = total.counts[one];
        }
        let first_of_most = |counts: [u32; MOST_SPELLINGS]| {
            (0..MOST_SPELLINGS).rev().max_by_key(|&position| counts[position]).unwrap_or_default() as u8
        };
        Notation {
            choices: total.counts.map(first_of_most),
            prefers_ampersand: total.comparisons_beside_ampersand > total.comparisons_beside_star,
        }
    }

    /// The spelling of a token of this kind, which must be a sign.
    pub(crate) fn sign(self, kind: SyntaxKind) -> &'static str {
        let row = row(kind).expect("only signs are asked for");
        SPELLINGS[row].1[usize::from(self.choices[row])]
    }

    /// `exists x, y.`
    pub(crate) fn quantifier(self, names: &str) -> String {
        let sign = self.sign(SyntaxKind::ExistsKeyword);
        format!("{sign}{}{names}.", if sign.is_ascii() { " " } else { "" })
    }
}

impl Usage {
    pub(crate) fn of(tree: &SyntaxNode) -> Usage {
        let mut usage = Usage::default();
        for element in tree.descendants_with_tokens() {
            if let Some(token) = element.as_token()
                && let Some(row) = row(token.kind())
                && let Some(position) = SPELLINGS[row].1.iter().position(|it| *it == token.text())
            {
                usage.counts[row][position] += 1;
            }
            if matches!(element.kind(), SyntaxKind::Equal | SyntaxKind::Unequal | SyntaxKind::Bound) {
                let beside = element.parent().and_then(Formula::cast).and_then(|it| it.connectives().next());
                match beside.map(|sign| sign.kind()) {
                    Some(SyntaxKind::Ampersand) => usage.comparisons_beside_ampersand += 1,
                    Some(SyntaxKind::StarSign) => usage.comparisons_beside_star += 1,
                    _ => {}
                }
            }
        }
        usage
    }

    fn add(&mut self, other: &Usage) {
        let pairs = self.counts.as_flattened_mut().iter_mut().zip(other.counts.as_flattened());
        pairs.for_each(|(count, more)| *count += more);
        self.comparisons_beside_ampersand += other.comparisons_beside_ampersand;
        self.comparisons_beside_star += other.comparisons_beside_star;
    }
}

fn row(kind: SyntaxKind) -> Option<usize> {
    SPELLINGS.iter().position(|(sign, _)| *sign == kind)
}
