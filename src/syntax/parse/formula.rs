//! The grammar of Hennessy–Milner formulas.

use std::sync::Arc;

use nom::Parser as _;
use nom::bytes::complete::take_while;
use nom::character::complete::{char, u64};
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::delimited;

use super::token::{after, sign, skip};
use super::{Parsed, Parser, absent};
use crate::syntax::{Formula, Ident, Modality, Observation, sorted_actions};

/// Opening and closing brackets, the doubled ones first.
const BRACKETS: [(&str, &str); 4] = [("<<", ">>"), ("[[", "]]"), ("<", ">"), ("[", "]")];

impl<'a> Parser<'a> {
    pub(super) fn formula(&self, input: &'a str) -> Parsed<'a, Formula> {
        let joined = |mut parts: Vec<Formula>, join: fn(Arc<[Formula]>) -> Formula| {
            if parts.len() == 1 { parts.remove(0) } else { join(parts.into()) }
        };
        let conjunction =
            separated_list1(sign("and"), |input| self.modal(input)).map(|parts| joined(parts, Formula::And));
        separated_list1(sign("or"), conjunction).map(|parts| joined(parts, Formula::Or)).parse(input)
    }

    fn modal(&self, input: &'a str) -> Parsed<'a, Formula> {
        self.nested(input, |input| {
            self.need(
                "a formula: `true`, `false`, `not`, `<<a>>`, `[[a]]`, `<a>`, `[a]`, `always`, `possibly` or `{b}`",
                input,
                |input| {
                    for (text, truth) in [("true", true), ("false", false), ("tt", true), ("ff", false)] {
                        if let Some(rest) = after(text, input) {
                            return Ok((rest, Formula::Constant(truth)));
                        }
                    }
                    if let Some(rest) = after("not", input) {
                        return self.modal(rest).map(|(rest, inner)| (rest, Formula::Not(inner.into())));
                    }
                    for (text, possibly) in [("possibly", true), ("always", false)] {
                        if let Some(rest) = after(text, input) {
                            return self.modal(rest).map(|(rest, inner)| (rest, Formula::Ever(possibly, inner.into())));
                        }
                    }
                    if let Some(rest) = after("{", input) {
                        let (rest, target) = self.target(rest)?;
                        return Ok((self.expect("}", rest)?, Formula::State(target)));
                    }
                    if let Some(rest) = after("(", input) {
                        let (rest, inner) = self.formula(rest)?;
                        return Ok((self.expect(")", rest)?, inner));
                    }
                    let opened = BRACKETS.into_iter().find_map(|(open, close)| Some((after(open, input)?, close)));
                    let Some((rest, close)) = opened else { return absent() };
                    let (rest, observation) =
                        self.need("an action: `tick`, `tau`, `c!v` or `c?v`", rest, |rest| self.observation(rest))?;
                    let (rest, repeat) =
                        after("^", rest).map_or(Ok((rest, 1)), |rest| self.need("a count", skip(rest), u64))?;
                    let (rest, inner) = self.modal(self.expect(close, rest)?)?;
                    let modal = if close.starts_with('>') { Formula::Diamond } else { Formula::Box };
                    Ok((rest, modal(Modality { weak: close.len() == 2, observation, repeat }.into(), inner.into())))
                },
            )
        })
    }

    fn observation(&self, input: &'a str) -> Parsed<'a, Observation> {
        if let (rest, Some((output, channel, value))) = opt(|input| self.channel_event(input)).parse(input)? {
            return Ok((
                rest,
                if output { Observation::Output(channel, value) } else { Observation::Input(channel, value) },
            ));
        }
        for (text, observation) in [("tick", Observation::Tick), ("tau", Observation::Tau)] {
            if let Some(rest) = after(text, input) {
                return Ok((rest, observation));
            }
        }
        // A quote inside a label is doubled.
        let quoted = nom::multi::many1(delimited(char('"'), take_while(|c| c != '"'), char('"')));
        match opt(quoted).parse(skip(input))? {
            (rest, Some(parts)) => Ok((
                rest,
                Observation::Text(Ident {
                    name: sorted_actions(&parts.join("\"")).into(),
                    span: self.span(input, rest),
                }),
            )),
            _ => self.ident(input).map(|(rest, name)| (rest, Observation::Text(name))),
        }
    }
}
