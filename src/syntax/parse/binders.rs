//! The forms that bind a name in an expression. Their words are special only where nothing else could be meant.

use super::token::after;
use super::{Parsed, Parser, absent, fail};
use crate::syntax::{Expr, FunctionDefinition, Ident, Op, Problem, Quantifier, Range, Shorthand};

impl<'a> Parser<'a> {
    pub(super) fn function(&self, input: &'a str) -> Parsed<'a, FunctionDefinition> {
        let (rest, name) = self.ident(input)?;
        if after("=", rest).is_some() {
            let problem = Problem::new(name.span, format!("the function `{}` has no parameters", name.name));
            return fail(problem.help("declare it under `constants`"));
        }
        let (rest, parameters) = self.list("a parameter name", ")", self.expect("(", rest)?, Self::ident)?;
        let (rest, body) = self.binding(&parameters, self.expect("=", rest)?)?;
        Ok((rest, FunctionDefinition { name, parameters, body }))
    }

    /// An expression in which the names are bound.
    fn binding(&self, names: &[Ident], input: &'a str) -> Parsed<'a, Expr> {
        if let Some(noise) = names.iter().find(|own| &*own.name == "noise") {
            return fail(Problem::new(noise.span, "`noise` cannot be a name"));
        }
        let outer = self.bound.borrow().len();
        self.bound.borrow_mut().extend(names.iter().map(|own| own.name.clone()));
        let body = self.operand(input, Self::expr);
        self.bound.borrow_mut().truncate(outer);
        body
    }

    /// `let x = e in`.
    pub(super) fn let_head(&self, input: &'a str) -> Parsed<'a, (Ident, Expr)> {
        let named = after("let", input).and_then(|rest| self.ident(rest).ok());
        let Some((rest, name)) =
            named.and_then(|(rest, name)| Some((after("=", rest).filter(|_| after("==", rest).is_none())?, name)))
        else {
            return absent();
        };
        let (rest, value) = self.operand(rest, Self::expr)?;
        Ok((self.expect("in", rest)?, (name, value)))
    }

    /// `i in a..b :`.
    fn range_head(&self, input: &'a str) -> Parsed<'a, Range> {
        let (rest, name) = self.ident(input)?;
        let Some(rest) = after("in", rest) else { return absent() };
        let (rest, low) = self.nested(rest, |rest| self.sum(rest))?;
        let Some(rest) = after("..", rest) else { return absent() };
        let (rest, high) = self.nested(rest, |rest| self.operand(rest, Self::sum))?;
        Ok((self.expect(":", rest)?, Range { index: name, ends: [low, high] }))
    }

    /// `|| i in a..b :`, or the same with another sign.
    pub(super) fn family_head(&self, sign: &'static str, input: &'a str) -> Parsed<'a, Range> {
        let Some(rest) = after(sign, input) else { return absent() };
        self.range_head(rest)
    }

    /// A `let` or a quantifier. Like `if`, it reaches as far right as it can.
    pub(super) fn binder_form(&self, input: &'a str) -> Parsed<'a, Expr> {
        let quantified = Quantifier::ALL.into_iter().find_map(|own| Some((own, after(own.word(), input)?)));
        let (rest, name, shorthand, mut operands) = match quantified {
            Some((quantifier, rest)) => {
                let (rest, Range { index: name, ends }) = self.range_head(rest)?;
                (rest, name.clone(), Shorthand::Over(quantifier, name.name), ends.to_vec())
            }
            None => {
                let (rest, (name, value)) = self.let_head(input)?;
                (rest, name.clone(), Shorthand::Let(name.name), vec![value])
            }
        };
        let (rest, body) = self.binding(&[name], rest)?;
        operands.push(body);
        self.apply(Op::Short(shorthand), operands, input, rest)
    }
}
