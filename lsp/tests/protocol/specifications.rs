//! Texts that several tests share.

/// Two lines.
pub const LS: &str = "ls(x, y) <= x = y;\nls(x, y) <= exists z. x -> z * ls(z, y) * x != y;\n";

/// One line of rules for a list whose cells count from 0 to 2^40 - 1 in binary. Its conditions, and a
/// check of `counted(a)`, take far longer than any test.
pub fn counter() -> String {
    let list =
        |stem: &str, from: usize| (from..40).map(|bit| format!("{stem}{bit}")).collect::<Vec<_>>().join(", ");
    let each =
        |atom: &dyn Fn(usize) -> String, bits: std::ops::Range<usize>| bits.map(atom).collect::<String>();
    let (old, new) = (list("a", 0), list("b", 0));
    let mut rules =
        format!("count(x, one, {old}) <= x -> nil{}; ", each(&|bit| format!(" * a{bit} = nil"), 0..40));
    for lowest_zero in 0..40 {
        let carried = each(&|bit| format!(" * a{bit} = one * b{bit} = nil"), 0..lowest_zero);
        let kept = each(&|bit| format!(" * a{bit} = b{bit}"), lowest_zero + 1..40);
        rules += &format!(
            "count(x, one, {new}) <= x -> y * count(y, one, {old}) * one != nil{carried} \
             * a{lowest_zero} = nil * b{lowest_zero} = one{kept}; "
        );
    }
    rules + &format!("counted(x) <= count(x, x, {});\n", vec!["x"; 40].join(", "))
}
