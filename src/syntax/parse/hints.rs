//! Help for slips that have a likely cause: habits from other calculi and other languages.

use super::token;

/// `what` was expected between the texts `before` and `next`.
pub fn hint(what: &str, before: &str, next: &str) -> Option<String> {
    let digit = |c: char| c.is_ascii_digit();
    if before.ends_with(digit) && next.strip_prefix(',').is_some_and(|rest| rest.starts_with(digit)) {
        let whole = &before[before.trim_end_matches(digit).len()..];
        return Some(format!("write a decimal point, not a comma: {whole}.{}", token::any(&next[1..])?));
    }
    let wants_process = what.contains("process") || what.contains("system");
    let after_name = before.ends_with(|c: char| c.is_alphanumeric());
    let help = match token::any(next)? {
        "'" | "’" if wants_process => "an output is written `a!.P`, and an input `a?.P`",
        "0" if wants_process => "the process that does nothing is `nil`",
        "+" if !what.contains("expression") && what != "`.`" => {
            "CCPS has no choice `P + Q`. Use `if`, a timeout `[a?.P] Q`, or let two parallel parts race for one handshake"
        }
        "|" => "parallel composition is written `P || Q`, and disjunction `or`",
        "||" if matches!(what, "`]`" | "`else`") => "put parentheses around a parallel composition here",
        "||" => "disjunction is written `or`",
        "&" | "&&" => "conjunction is written `and`",
        "!" if what.contains("expression") || what.contains("condition") => "negation is written `not`",
        "<" | "⟨" if after_name => "a value is sent as `c!v.P`, received as `c?x.P`, and written as `write a(v).P`",
        "." if before.trim_end().strip_suffix("tau").is_some_and(|rest| !rest.ends_with(char::is_alphanumeric)) => {
            "CCPS has no prefix `tau`; a silent step is a read, a write or a handshake, as in `(c!.nil || c?.P) \\ c`"
        }
        ";" | ")" | "]" if what == "`.`" => "a prefix is followed by a process, if only `nil`: `a!.nil`",
        ";" | ")" | "]" if what == "`else`" => "each `if` has an `else`; a process that does nothing is `nil`",
        "." if what == "`;`" || what.contains("operator") || what == "`)`" || what == "`]`" || what == "`else`" => {
            "only a prefix comes before a dot: `a!` sends, `a?` receives, `c?x` takes a value, `tick` waits"
        }
        "{" if what == "`then`" => "a conditional is written `if b then P else Q`",
        "*" if before.ends_with('*') => "a power is written `a^b`",
        "/" if next.starts_with("//") || before.ends_with('/') => "a comment starts with `#`",
        "+" | "-" | "*" | "/" if what == "`.`" => "put parentheses around a computed value: `c!(x + 1).P`",
        _ if before.ends_with(digit) && token::word(next).is_ok() => "multiplication needs a `*`",
        _ => return None,
    };
    Some(help.to_owned())
}
