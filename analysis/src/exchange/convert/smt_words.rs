//! The words that SMT-LIB, cvc5 or z3 give a meaning. Bars do not free a word of it: `|div|` is `div`.
//!
//! Only those that could be one of our names are listed, so none with a `.`, a `-` or another sign.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

const LANGUAGE: &str = "_ as exists forall lambda let match par choice witness \
                        BINARY DECIMAL HEXADECIMAL NUMERAL STRING";
const COMMANDS: &str = "assert echo exit include pop push reset simplify";
const CORE: &str = "and distinct equals equiv false if iff implies ite not or true xor";
const SEPARATION: &str = "emp nil pto sep wand";
const ARITHMETIC: &str =
    "abs div div0 div_total divisible iand is_int mod mod0 mod_total piand rem rem0 to_int to_real";
const TRANSCENDENTAL: &str = "acos acosh arccos arccot arccsc arcsec arcsin arctan asin asinh atan atanh \
                              cos cosh cot csc euler exp pi sec sin sinh sqrt tan tanh";
const COLLECTIONS: &str = "bag char complement const default eqrange intersection is map select setminus store \
                           subset tuple union update";
/// Beside those that start with `bv`.
const BIT_VECTORS: &str = "bit0 bit1 bit2bool concat ext_rotate_left ext_rotate_right extract int2bv int_to_bv \
                           mkbv nat2bv repeat rotate_left rotate_right sbv_to_int sign_extend ubv_to_int zero_extend";
const FLOATING_POINT: &str = "fp NaN RNA RNE RTN RTP RTZ roundNearestTiesToAway roundNearestTiesToEven \
                              roundTowardNegative roundTowardPositive roundTowardZero \
                              to_fp to_fp_bv to_fp_fp to_fp_real to_fp_signed to_fp_unsigned to_ieee_bv";
const PSEUDO_BOOLEAN: &str = "pbeq pbge pble";

const ALL: [&str; 10] = [
    LANGUAGE,
    COMMANDS,
    CORE,
    SEPARATION,
    ARITHMETIC,
    TRANSCENDENTAL,
    COLLECTIONS,
    BIT_VECTORS,
    FLOATING_POINT,
    PSEUDO_BOOLEAN,
];

static WORDS: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| ALL.iter().flat_map(|words| words.split_whitespace()).collect());

pub(super) fn is_reserved(name: &str) -> bool {
    // Each solver has operators on bit vectors of its own, and they all start alike.
    name.starts_with("bv") || WORDS.contains(name)
}
