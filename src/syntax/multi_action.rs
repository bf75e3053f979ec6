//! mCRL2's multi-actions, in which `a|b` and `b|a` are one label.

use std::borrow::Cow;

/// Whether the text is a name, perhaps with arguments in parentheses.
fn is_action(text: &str) -> bool {
    let (name, closed) = text.split_once('(').map_or((text, true), |(name, rest)| (name, rest.ends_with(')')));
    let is_letter = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'');
    closed && !name.is_empty() && name.trim_end().chars().all(is_letter)
}

/// The one spelling of a label: the actions of a multi-action sorted, and any other label as it is.
pub fn sorted_actions(label: &str) -> Cow<'_, str> {
    let mut depth: i32 = 0;
    let parts_actions = |c: char| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        c == '|' && depth == 0
    };
    let mut actions: Vec<&str> = label.split(parts_actions).map(str::trim).collect();
    if actions.len() < 2 || !actions.iter().all(|action| is_action(action)) {
        return Cow::Borrowed(label);
    }
    actions.sort_unstable();
    Cow::Owned(actions.join("|"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_actions_at_the_top_level_are_sorted() {
        assert_eq!(sorted_actions("put(b|a) | get|get"), "get|get|put(b|a)");
        for label in ["f(b|a)", "b||a", "SEND !x|A", "b|", " b "] {
            assert_eq!(sorted_actions(label), label);
        }
    }
}
