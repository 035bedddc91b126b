use expect_test::expect;
use proptest::prelude::*;
use sid_syntax::{Format, format, tokenize};

fn formatted(text: &str, language: Format) -> String {
    let once = format(text, language).unwrap();
    assert_eq!(format(&once, language).unwrap(), once);
    once
}

#[test]
fn spaces_are_normalised_and_line_breaks_and_comments_stay() {
    expect![[r#"
        # Documentation.
        ls(x, y) <= x = y;
        ls(x, y) <= exists z. x -> z * ls(z, y) : { x != y }; # trailing

        check a: ls(x, y) /\ ~emp # why
            # more
            |= x -> <y, y>;
        t ⇐ ∃l ∃r. x1 ↦ (l, r);
        check sat (emp); # last
        # end
    "#]]
    .assert_eq(&formatted(
        "

  # Documentation.  
ls( x,y )<=x=y ;ls(x,y)<=exists z . x->z*ls(z,y):{x!=y};   # trailing



check a :ls(x,y)/\\~ emp   # why
 # more
|=x-> < y,y > ;
t⇐∃l ∃r . x1↦(l,r);
check sat(emp) # last
# end",
        Format::Sid,
    ));
}

#[test]
fn sums_and_sorts_are_spaced() {
    let text = "p(x,n :int)<=exists k:int,j.x->R(k,- 1)*n=2k+ 3 (j-1)- -n*k<n*j>=2 e1*k≤- o*(n+1)>k*n<=j;";
    let tidy = "p(x, n: int) <= exists k: int, j. x -> R(k, -1) * n = 2k + 3(j - 1) - -n * k < n * j >= 2 e1 \
                * k ≤ - o * (n + 1) > k * n <= j;\n";
    assert_eq!(formatted(text, Format::Sid), tidy);
}

#[test]
fn spellings_stay_and_records_are_laid_out() {
    let text = "record Node{next,key:int}record Tree{
left, // first
right,
// no more
  };
/* Two
   lines. */
ls(x,y):=x==y&&emp
|exists n.x|->Node{next:n}*/* rest */ls(n,y/* end */)&x!=y;// done
check a|->Node (b,_)||a->Node{ }|-emp;check emp<=>emp/* last */";
    expect![[r#"
        record Node { next, key: int }
        record Tree {
            left, // first
            right,
            // no more
        };
        /* Two
           lines. */
        ls(x, y) := x == y && emp
            | exists n. x |-> Node { next: n } * /* rest */ ls(n, y /* end */) & x != y; // done
        check a |-> Node(b, _) || a -> Node {} |- emp;
        check emp <=> emp; /* last */
    "#]]
    .assert_eq(&formatted(text, Format::Sid));
}

#[test]
fn blocks_are_indented() {
    let text = "query{p(x1)|=p(x1)}\n\nsid{ # rules\n\np<=emp\n# none left\n}info{status=true}";
    expect![[r#"
        query {
            p(x1) |= p(x1)
        }

        sid { # rules

            p <= emp;
            # none left
        }
        info {
            status = true
        }
    "#]]
    .assert_eq(&formatted(text, Format::Sid));
    expect![[r#"
        P {
            x -> y, z * P^1(y) => P(x) |
            emp => P(x)
        };
        Q {
            emp => Q()
        }
    "#]]
    .assert_eq(&formatted("P{x->y,z*P^1(y)=>P(x)\n|emp=>P(x)} ;Q{emp=>Q()}", Format::Defs));
}

#[test]
fn line_ends_and_the_byte_order_mark_stay() {
    assert_eq!(formatted("\u{feff}# a\r\n\r\np<=emp", Format::Sid), "\u{feff}# a\r\n\r\np <= emp;\r\n");
    assert_eq!(formatted("# a\r\rp<=emp", Format::Sid), "# a\r\rp <= emp;\r");
    assert_eq!(formatted(" \n", Format::Sid), "");
}

#[test]
fn a_comment_loses_only_blanks_and_tabs_at_its_end() {
    for last in ['\u{a0}', '\u{85}', '\u{3000}', '\u{2028}', '\u{c}'] {
        assert_eq!(formatted(&format!("# a{last} \t"), Format::Sid), format!("# a{last}\n"));
    }
}

#[test]
fn a_syntax_error_is_refused() {
    assert_eq!(format("p <= emp; q <= ;", Format::Sid).unwrap_err().message, "expected a formula, found `;`");
}

proptest! {
    #![proptest_config(super::seeded(300))]

    #[test]
    fn any_layout_keeps_its_tokens(gaps in prop::collection::vec(prop::sample::select(&[" ", "\n", "\n\n\n", " # c\n", "\n# d\n\n", " // e\n", " /* f */ ", "\n/* g\n */"][..]), 70)) {
        let tokens = "record R { f , g : int , } r := x1 |-> R { f : _ } & x1 == x1 | x1 -> R ( _ , _ ) ; \
                      import \"a\" ; p ( x ) <= exists y . x -> ( y , nil ) * p ( y ) : { x != y } ; check n : p ( a ) /\\ ~ emp \
                      |= emp ; sid { q <= emp ; } query { q ( ) |= emp } info { status = true }";
        let text: String = tokens.split_whitespace().zip(gaps.iter().cycle()).flat_map(|(token, gap)| [token, gap]).collect();
        let words = |text: &str| {
            let words = tokenize(text).into_iter().map(|token| text[token.range].trim().to_owned());
            words.filter(|word| !word.is_empty()).collect::<Vec<_>>()
        };
        prop_assert_eq!(words(&formatted(&text, Format::Sid)), words(&text));
    }
}

#[test]
fn constants_and_shapes_are_spaced_as_atoms() {
    assert_eq!(
        formatted("check(true-*false)&~ acyclic|=reach (a,b)*garbage_free", Format::Sid),
        "check (true -* false) & ~acyclic |= reach(a, b) * garbage_free;\n"
    );
}
