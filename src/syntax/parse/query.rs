//! The grammar of queries.

use nom::Parser as _;
use nom::combinator::opt;

use super::token::{after, sign};
use super::{Parsed, Parser, fail};
use crate::syntax::{Equivalence, Problem, Property, Query, QueryKind, Sweep, SystemExpr};

const PROPERTIES: [&str; 6] = ["always", "never", "possibly", "range", "bounds", "satisfies"];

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
        let target = |rest: &'a str| self.target(rest);
        let at = |rest: &'a str| {
            after("at", rest).map_or(Ok((rest, None)), |rest| target(rest).map(|(rest, at)| (rest, Some(at))))
        };
        let (rest, property) = match &*kind.name {
            "always" => {
                let (rest, test) = self.need("a condition", rest, |rest| self.expr(rest))?;
                at(rest).map(|(rest, at)| (rest, Property::Always(test, at)))?
            }
            "never" => target(rest).map(|(rest, target)| (rest, Property::Never(target)))?,
            "possibly" => target(rest).map(|(rest, target)| (rest, Property::Possibly(target)))?,
            "range" | "bounds" => {
                let (rest, measured) = self.operand(rest, Self::expr)?;
                let (rest, at) = at(rest)?;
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
}
