//! Text for LaTeX.
//!
//! Invariant: only characters that are listed here as harmless stand for themselves, so no text can be a command.

/// Latin letters that need more than the fonts of the smallest TeX, and two signs that stand among the letters.
const NOT_IN_THE_FONTS: &str = "ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ×÷";

const GREEK: &str = "αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ";
const GREEK_COMMANDS: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho \
    varsigma sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega";

/// Runs of the Cyrillic font, each with the position of its first letter.
const CYRILLIC: [(usize, &str); 3] = [
    (0, "ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя"),
    (65, "АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ   ЬЪ"),
    (97, "абцдефгхијклмнопчрстувщшыз   ьъ"),
];

/// `text` for LaTeX's text mode, on one line.
pub(super) fn escaped(text: &str) -> String {
    text.chars().map(character).collect()
}

fn character(character: char) -> String {
    let in_mathematics = |command: &str| format!("\\ensuremath{{{command}}}");
    match character {
        _ if character.is_ascii_alphanumeric() || ".,:;!?()[]/+=*@'".contains(character) => character.into(),
        _ if character.is_whitespace() => " ".to_owned(),
        '_' => "\\_".to_owned(),
        // Two would make a dash.
        '-' => "-{}".to_owned(),
        _ if character.is_ascii_punctuation() => format!("\\texttt{{\\symbol{{{}}}}}", u32::from(character)),
        'À'..='ſ' if !NOT_IN_THE_FONTS.contains(character) => character.into(),
        '’' => "'".to_owned(),
        '…' => "\\dots{}".to_owned(),
        '′' => in_mathematics("{}'"),
        '✗' => in_mathematics("\\times"),
        'ℓ' => in_mathematics("\\ell"),
        '₀'..='₉' => in_mathematics(&format!("{{}}_{}", u32::from(character) - u32::from('₀'))),
        _ => (greek(character).map(|name| in_mathematics(&format!("\\{name}"))))
            .or_else(|| cyrillic(character).map(|position| format!("\\cyrillic{{{position}}}")))
            .unwrap_or_else(|| code_point(character)),
    }
}

fn greek(letter: char) -> Option<&'static str> {
    GREEK.chars().zip(GREEK_COMMANDS.split(' ')).find(|&(known, _)| known == letter).map(|(_, name)| name)
}

fn cyrillic(letter: char) -> Option<usize> {
    CYRILLIC.iter().find_map(|(first, run)| Some(first + run.chars().position(|known| known == letter)?))
}

fn code_point(character: char) -> String {
    let digits = format!("{:04X}", u32::from(character));
    let (upper, lower) = digits.split_at(digits.len() / 2);
    format!("\\codepoint{{{upper}}}{{{lower}}}")
}
