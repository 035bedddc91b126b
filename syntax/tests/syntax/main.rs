mod formatter;
mod parser;
mod released;
mod sexpr;

use proptest::prelude::*;

/// Texts of our own tokens in any order, which get much further into the parser than random bytes.
fn token_soup() -> impl Strategy<Value = String> {
    let tokens = "p q x y nil emp true check import sid query info sat exists ∃ \"a\" \" ( ) { } < > , . : ; | <= => \
                  |= |/= -> = != * /\\ \\/ ~ -* -o ^1 # 7 é // /* */ / \\ := |-> |- == || & && <=> ==> record int _ + - ≤ >= 0 o";
    let mut pieces: Vec<&str> = tokens.split(' ').collect();
    pieces.extend([" ", " ", " ", "\n", "\r", "p(x) <= x -> y", "check p(x) |= emp", ";\n"]);
    prop::collection::vec(prop::sample::select(pieces), 0..30).prop_map(|pieces| pieces.concat())
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
