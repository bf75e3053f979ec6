//! The grammar of queries and targets.

use nom::Parser as _;
use nom::combinator::opt;

use super::token::{after, sign, skip, word};
use super::{Parsed, Parser, absent, fail};
use crate::syntax::{
    Equivalence, Event, Expr, Problem, Property, Query, QueryKind, Subject, Sweep, SystemExpr, Target,
};

const PROPERTIES: [&str; 6] = ["always", "never", "possibly", "range", "bounds", "satisfies"];

fn starts_sweep(input: &str) -> bool {
    (sign("for"), word, sign("in")).parse(input).is_ok()
}

/// A model may have a value called `to`, but then no other value follows it.
fn starts_tolerance(input: &str) -> bool {
    let starts_value = |rest: &str| rest.starts_with(|c: char| c.is_alphanumeric() || matches!(c, '(' | '.' | '_'));
    after("to", input)
        .is_some_and(|rest| starts_value(skip(rest)) && !starts_sweep(rest) && after("to", rest).is_none())
}

/// Whether nothing more belongs to the target.
fn ends_target(input: &str) -> bool {
    skip(input).is_empty() || skip(input).starts_with([';', ')']) || starts_sweep(input) || starts_tolerance(input)
}

impl<'a> Parser<'a> {
    pub(super) fn query(&self, input: &'a str) -> Parsed<'a, Query> {
        let (rest, (negated, kind)) = self.negatable(input)?;
        let lines = input[..input.len() - rest.len()].lines();
        let lines =
            lines.map(|line| if line.contains('"') { line } else { line.split('#').next().unwrap_or(line) }.trim());
        Ok((
            rest,
            Query { text: lines.filter(|line| !line.is_empty()).collect::<Vec<&str>>().join(" "), negated, kind },
        ))
    }

    fn negatable(&self, input: &'a str) -> Parsed<'a, (bool, QueryKind)> {
        self.nested(input, |input| {
            let Some(rest) = after("not", input) else {
                return self.positive(input).map(|(rest, kind)| (rest, (false, kind)));
            };
            // The parenthesis after `not` opens a query only if it does not open a system.
            let (rest, (negated, kind)) = match after("(", rest).filter(|_| self.system(rest).is_err()) {
                Some(inside) => {
                    let (rest, inner) = self.need("a query", inside, |inside| self.negatable(inside))?;
                    (self.expect(")", rest)?, inner)
                }
                None => self.need("a query", rest, |rest| self.negatable(rest))?,
            };
            Ok((rest, (!negated, kind)))
        })
    }

    fn positive(&self, input: &'a str) -> Parsed<'a, QueryKind> {
        let (rest, system) = self.system(input)?;
        for (text, equivalence) in [("~~", Equivalence::Weak), ("~", Equivalence::Strong)] {
            if let Some(rest) = after(text, rest) {
                let (rest, other) = self.need("a system", rest, |rest| self.system(rest))?;
                return Ok((rest, QueryKind::Bisimilar(system, other, equivalence)));
            }
        }
        if matches!(&system, SystemExpr::Name(name) if PROPERTIES.contains(&&*name.name)) && after(":", rest).is_none()
        {
            let problem = Problem::new(system.span(), "a query starts with a system");
            return fail(problem.help("for example `Eng : never deadlock`"));
        }
        let (rest, ()) = self.need("`:`, `~~` or `~`", rest, sign(":"))?;
        let (rest, kind) =
            self.need("`always`, `never`, `possibly`, `range`, `bounds` or `satisfies`", rest, |rest| {
                self.ident(rest)
            })?;
        let target =
            |rest: &'a str| self.need("a target: `deadlock`, a condition or an event", rest, |rest| self.target(rest));
        let (rest, property) = match &*kind.name {
            "always" => self
                .need("a condition", rest, |rest| self.expr(rest))
                .map(|(rest, test)| (rest, Property::Always(test)))?,
            "never" => target(rest).map(|(rest, target)| (rest, Property::Never(target)))?,
            "possibly" => target(rest).map(|(rest, target)| (rest, Property::Possibly(target)))?,
            "range" | "bounds" => {
                let (rest, measured) = self.operand(rest, Self::expr)?;
                let (rest, at) = after("at", rest)
                    .map_or(Ok((rest, None)), |rest| target(rest).map(|(rest, at)| (rest, Some(at))))?;
                if &*kind.name == "range" {
                    return Ok((rest, QueryKind::Range(system, measured, at)));
                }
                let (rest, tolerance) = after("to", rest).map_or(Ok((rest, None)), |rest| {
                    self.operand(rest, Self::expr).map(|(rest, to)| (rest, Some(to)))
                })?;
                return Ok((rest, QueryKind::Bounds(system, measured, at, tolerance)));
            }
            "satisfies" => {
                return self.formula(rest).map(|(rest, formula)| (rest, QueryKind::Satisfies(system, formula)));
            }
            _ => return fail(Problem::unknown("kind of query", &kind, PROPERTIES)),
        };
        let (rest, sweep) = opt(|rest| self.sweep(rest)).parse(rest)?;
        Ok((rest, QueryKind::Reach(system, property, sweep)))
    }

    fn sweep(&self, input: &'a str) -> Parsed<'a, Sweep> {
        let (rest, ()) = sign("for")(input)?;
        let (rest, constant) = self.need("a constant", rest, |rest| self.ident(rest))?;
        let (rest, low) = self.operand(self.expect("[", self.expect("in", rest)?)?, Self::expr)?;
        let (rest, high) = self.operand(self.expect(",", rest)?, Self::expr)?;
        Ok((self.expect("]", rest)?, Sweep { constant, low, high }))
    }

    pub(super) fn target(&self, input: &'a str) -> Parsed<'a, Target> {
        if let Some(rest) = after("deadlock", input).filter(|rest| ends_target(rest)) {
            return Ok((rest, Target::Deadlock));
        }
        match opt(|input| self.event(input)).parse(input)? {
            (rest, Some(event)) => Ok((rest, Target::Event(event))),
            _ => self.expr(input).map(|(rest, test)| (rest, Target::Condition(test))),
        }
    }

    /// `c!`, `c!v`, `c?` or `c?v`, and whether it is an output.
    pub(super) fn channel_event(&self, input: &'a str) -> Parsed<'a, (bool, Subject, Option<Expr>)> {
        let (rest, channel) = self.channel(input)?;
        let output = Self::after_bang(rest);
        let Some(rest) = output.or_else(|| after("?", rest)) else { return absent() };
        let (rest, value) = if starts_sweep(rest) || starts_tolerance(rest) {
            (rest, None)
        } else {
            opt(|rest| self.value(rest)).parse(rest)?
        };
        Ok((rest, (output.is_some(), channel, value)))
    }

    fn event(&self, input: &'a str) -> Parsed<'a, Event> {
        if let Some(rest) = after("tick", input) {
            return Ok((rest, Event::Tick));
        }
        if let (rest, Some((output, channel, value))) = opt(|input| self.channel_event(input)).parse(input)? {
            return Ok((rest, if output { Event::Output(channel, value) } else { Event::Input(channel, value) }));
        }
        let (rest, (verb, device)) = (word, |rest| self.channel(rest)).parse(input)?;
        match (verb, after("(", rest)) {
            ("read", _) => Ok((rest, Event::Read(device))),
            ("write", None) => Ok((rest, Event::Write(device, None))),
            ("write", Some(rest)) => {
                let (rest, value) = self.operand(rest, Self::expr)?;
                Ok((self.expect(")", rest)?, Event::Write(device, Some(value))))
            }
            _ => absent(),
        }
    }
}
