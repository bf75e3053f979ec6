//! Any text as LaTeX that compiles with no package, and stays text.

use unicode_normalization::UnicodeNormalization;

use super::{greek, printable};

const SIGNS: [(char, &str); 32] = [
    ('\\', r"\textbackslash{}"),
    ('~', r"\~{}"),
    ('^', r"\^{}"),
    ('"', r"\texttt{\char34}"),
    ('`', r"{`}"),
    ('\n', " "),
    ('ß', r"\ss{}"),
    ('æ', r"\ae{}"),
    ('Æ', r"\AE{}"),
    ('œ', r"\oe{}"),
    ('ø', r"\o{}"),
    ('Ø', r"\O{}"),
    ('ł', r"\l{}"),
    ('Ł', r"\L{}"),
    ('ı', r"\i{}"),
    ('…', r"\dots{}"),
    ('–', "--"),
    ('—', "---"),
    ('’', "'"),
    ('−', "$-$"),
    ('°', r"$^\circ$"),
    ('·', r"$\cdot$"),
    ('×', r"$\times$"),
    ('±', r"$\pm$"),
    ('≈', r"$\approx$"),
    ('≤', r"$\le$"),
    ('≥', r"$\ge$"),
    ('≠', r"$\ne$"),
    ('∈', r"$\in$"),
    ('∥', r"$\parallel$"),
    ('→', r"$\to$"),
    ('∞', r"$\infty$"),
];

/// Each combining mark with the command that sets it.
const ACCENTS: [(char, char); 12] = [
    ('\u{300}', '`'),
    ('\u{301}', '\''),
    ('\u{302}', '^'),
    ('\u{303}', '~'),
    ('\u{304}', '='),
    ('\u{306}', 'u'),
    ('\u{307}', '.'),
    ('\u{308}', '"'),
    ('\u{30a}', 'r'),
    ('\u{30b}', 'H'),
    ('\u{30c}', 'v'),
    ('\u{327}', 'c'),
];

/// LaTeX has no command for the Greek letters that look like Latin ones.
fn greek_letter(letter: char) -> Option<String> {
    let twin = "ΑΒΕΖΗΙΚΜΝΟΡΤΧο".chars().zip("ABEZHIKMNOPTXo".chars()).find(|(greek, _)| *greek == letter);
    twin.map(|(_, latin)| latin.to_string()).or_else(|| Some(format!("$\\{}$", greek::name(letter)?)))
}

fn simple(c: char) -> Option<String> {
    match (c, SIGNS.iter().find(|(sign, _)| *sign == c)) {
        (_, Some((_, command))) => Some((*command).to_owned()),
        ('<' | '>' | '|', _) => Some(format!("${c}$")),
        ('#' | '$' | '%' | '&' | '_' | '{' | '}', _) => Some(format!(r"\{c}")),
        _ if c.is_ascii() => Some(c.to_string()),
        _ => greek_letter(c),
    }
}

/// A character that is made of simple ones and accents.
fn composed(c: char) -> Option<String> {
    [c].into_iter().nfkd().try_fold(String::new(), |so_far, part| {
        match ACCENTS.iter().find(|(mark, _)| *mark == part) {
            Some((_, accent)) => Some(format!("\\{accent}{{{so_far}}}")),
            None => Some(so_far + &simple(part)?),
        }
    })
}

/// What the standard fonts lack is named by its code point.
pub fn latex_text(text: &str) -> String {
    let character = |c: char| simple(c).or_else(|| composed(c)).unwrap_or_else(|| format!("{{[U+{:04X}]}}", c as u32));
    printable(text).chars().map(character).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_script_becomes_ascii() {
        assert_eq!(latex_text("θ_Α é µ₂ 温"), r"$\theta$\_A \'{e} $\mu$2 {[U+6E29]}");
        assert!(latex_text(&('\0'..'\u{3000}').collect::<String>()).is_ascii());
    }
}
