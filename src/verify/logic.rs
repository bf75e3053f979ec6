//! Hennessy–Milner formulas over labels, and the checker, which knows nothing of bisimilarity.

use std::sync::Arc;

use super::space::{Moves, Set, Space};
use crate::model::Fault;
use crate::semantics::{Label, Move};
use crate::syntax::{self, Expr, Ident, Modality, Observation};
use crate::text::counted;

/// A formula with its negations pushed inwards. An empty conjunction is true and an empty disjunction false.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Hml {
    /// `and` if the flag is set, else `or`.
    Junction(bool, Arc<[Hml]>),
    Modal(Arc<Modal>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Modal {
    /// A diamond, else a box.
    pub possibly: bool,
    pub weak: bool,
    pub label: Label,
    /// At least 1.
    pub repeat: u64,
    pub then: Hml,
}

impl Hml {
    pub fn constant(truth: bool) -> Hml {
        Hml::Junction(truth, Arc::new([]))
    }

    pub fn junction(all: bool, mut parts: Vec<Hml>) -> Hml {
        if parts.len() == 1 { parts.remove(0) } else { Hml::Junction(all, parts.into()) }
    }

    /// In its shortest form: repeats are counted, and a weak silent modality vanishes beside one of its kind.
    pub fn modal(possibly: bool, weak: bool, label: Label, then: Hml) -> Hml {
        let weak = weak && label != Label::Start;
        match &then {
            Hml::Modal(inner) if inner.possibly == possibly && inner.weak == weak => match (&label, &inner.label) {
                (Label::Tau, _) if weak => return then,
                (_, Label::Tau) if weak => return Hml::modal(possibly, weak, label, inner.then.clone()),
                (own, next) if own == next => {
                    return Hml::Modal(Modal { repeat: inner.repeat + 1, ..(**inner).clone() }.into());
                }
                _ => {}
            },
            Hml::Junction(_, parts) if parts.is_empty() && weak && label == Label::Tau => return then,
            _ => {}
        }
        Hml::Modal(Modal { possibly, weak, label, repeat: 1, then }.into())
    }

    pub fn negated(&self) -> Hml {
        match self {
            Hml::Junction(all, parts) => Hml::Junction(!all, parts.iter().map(Hml::negated).collect()),
            Hml::Modal(modal) => {
                Hml::Modal(Modal { possibly: !modal.possibly, then: modal.then.negated(), ..(**modal).clone() }.into())
            }
        }
    }

    /// None if a label has no counterpart.
    pub fn relabelled(&self, new: &impl Fn(&Label) -> Option<Label>) -> Option<Hml> {
        Some(match self {
            Hml::Junction(all, parts) => {
                Hml::Junction(*all, parts.iter().map(|part| part.relabelled(new)).collect::<Option<_>>()?)
            }
            Hml::Modal(modal) => {
                Hml::Modal(Modal { label: new(&modal.label)?, then: modal.then.relabelled(new)?, ..**modal }.into())
            }
        })
    }

    /// Whether it speaks of the choice of the start, and so is read before that.
    pub fn chooses_start(&self) -> bool {
        match self {
            Hml::Junction(_, parts) => parts.iter().any(Hml::chooses_start),
            Hml::Modal(modal) => modal.label == Label::Start,
        }
    }

    /// The number of modalities as printed.
    pub fn size(&self) -> usize {
        match self {
            Hml::Junction(_, parts) => parts.iter().map(Hml::size).sum(),
            Hml::Modal(modal) => 1 + modal.then.size(),
        }
    }

    pub fn from_syntax<E>(
        formula: &syntax::Formula,
        label: &mut impl FnMut(&Observation) -> Result<Label, E>,
    ) -> Result<Hml, E> {
        Ok(match formula {
            syntax::Formula::Constant(truth) => Hml::constant(*truth),
            syntax::Formula::Not(inner) => Hml::from_syntax(inner, label)?.negated(),
            syntax::Formula::And(parts) | syntax::Formula::Or(parts) => {
                let parts = parts.iter().map(|part| Hml::from_syntax(part, label)).collect::<Result<_, E>>()?;
                Hml::Junction(matches!(formula, syntax::Formula::And(_)), parts)
            }
            syntax::Formula::Diamond(modality, inner) | syntax::Formula::Box(modality, inner) => {
                let (label, then) = (label(&modality.observation)?, Hml::from_syntax(inner, label)?);
                let possibly = matches!(formula, syntax::Formula::Diamond(..));
                if modality.repeat == 0 {
                    then
                } else {
                    let weak = modality.weak && label != Label::Start;
                    Hml::Modal(Modal { possibly, weak, label, repeat: modality.repeat, then }.into())
                }
            }
        })
    }

    fn syntax(&self) -> syntax::Formula {
        match self {
            Hml::Junction(truth, parts) if parts.is_empty() => syntax::Formula::Constant(*truth),
            Hml::Junction(true, parts) => syntax::Formula::And(parts.iter().map(Hml::syntax).collect()),
            Hml::Junction(false, parts) => syntax::Formula::Or(parts.iter().map(Hml::syntax).collect()),
            Hml::Modal(modal) => {
                let value = modal.label.value().cloned().map(Expr::literal);
                let observation = match &modal.label {
                    Label::Tau => Observation::Tau,
                    Label::Tick => Observation::Tick,
                    Label::Start => Observation::Text(Ident::from(&"start".into())),
                    Label::Output(channel, _) => Observation::Output(Ident::from(channel).into(), value),
                    Label::Input(channel, _) => Observation::Input(Ident::from(channel).into(), value),
                    Label::Text(text) => Observation::Text(Ident::from(text)),
                };
                let modality = Modality { weak: modal.weak, observation, repeat: modal.repeat };
                (if modal.possibly { syntax::Formula::Diamond } else { syntax::Formula::Box })(
                    modality.into(),
                    modal.then.syntax().into(),
                )
            }
        }
    }

    /// The states of `from` that satisfy the formula. It looks only at states that the formula leads to.
    pub fn satisfied<S: Space>(&self, space: &mut S, from: &S::Set) -> Result<S::Set, Fault> {
        match self {
            _ if from.is_empty() => Ok(from.clone()),
            Hml::Junction(true, parts) => {
                parts.iter().try_fold(from.clone(), |left, part| part.satisfied(space, &left))
            }
            Hml::Junction(false, parts) => {
                let failing = parts
                    .iter()
                    .try_fold(from.clone(), |left, part| Ok::<_, Fault>(left.minus(&part.satisfied(space, &left)?)))?;
                Ok(from.minus(&failing))
            }
            Hml::Modal(modal) => {
                let mut path: Vec<Moves<S::Set>> = Vec::new();
                while (path.len() as u64) < modal.repeat && path.last().is_none_or(|last| !last.after.is_empty()) {
                    path.push(space.moves(path.last().map_or(from, |last| &last.after), &modal.label, modal.weak)?);
                }
                let end = path.last().map_or(from, |last| &last.after);
                let good = modal.then.satisfied(space, end)?;
                // A box fails where some path ends outside the formula.
                let sought = if modal.possibly { good } else { end.minus(&good) };
                let found = path
                    .iter()
                    .rev()
                    .fold(sought, |to, moves| if to.is_empty() { to } else { moves.sources(space, &to) });
                Ok(if modal.possibly { found } else { from.minus(&found) })
            }
        }
    }

    pub fn holds<S: Space>(&self, space: &mut S, single: &S::Set) -> Result<bool, Fault> {
        Ok(!self.satisfied(space, single)?.is_empty())
    }

    /// For a single state that satisfies the formula: the steps of one run through its diamonds, as far as one run
    /// can go, and what holds at its end.
    pub fn witness<S: Space>(&self, space: &mut S, single: &S::Set) -> Option<(Vec<Move>, Hml)> {
        let (mut steps, mut at, mut rest): (Vec<Move>, S::Set, Hml) = (Vec::new(), single.clone(), self.clone());
        loop {
            rest = match &rest {
                Hml::Junction(all, parts) if !all || parts.len() == 1 => {
                    parts.iter().find(|part| part.holds(space, &at) == Ok(true))?.clone()
                }
                Hml::Modal(modal) if modal.possibly => {
                    at = modal.follow(space, at, &mut steps)?;
                    modal.then.clone()
                }
                _ => return Some((steps, rest)),
            };
        }
    }

    /// What the formula, which the first system satisfies and the second does not, says in plain words.
    pub fn sentence(&self, names: [&str; 2]) -> String {
        let Hml::Modal(first) = self else {
            return format!("{} satisfies the formula and {} does not", names[0], names[1]);
        };
        let [able, other] = if first.possibly { names } else { [names[1], names[0]] };
        let (mut steps, mut rest): (Vec<String>, Hml) =
            (Vec::new(), if first.possibly { self.clone() } else { self.negated() });
        while let Hml::Modal(modal) = rest.clone()
            && modal.possibly
        {
            steps.push(modal.words());
            rest = modal.then.clone();
        }
        // Only a broken invariant keeps time from passing once the silent steps are done.
        let stops_time = |modal: &Modal| modal.label == Label::Tick && modal.then == Hml::constant(false);
        if let (Hml::Modal(modal), [only]) = (&rest, steps.as_slice())
            && stops_time(modal)
            && modal.weak
            && modal.repeat == 1
        {
            return format!("{able} can deadlock after {only}; {other} cannot");
        }
        let count = steps.len();
        if count > 6 {
            steps.splice(3..count - 2, ["further steps".to_owned()]);
        }
        let ending = match &rest {
            Hml::Junction(_, parts) if parts.is_empty() => String::new(),
            Hml::Modal(modal) if stops_time(modal) => match (modal.weak, modal.repeat) {
                (true, 1) => ", and then deadlock".to_owned(),
                (true, ticks) => format!(", and then be bound to deadlock within {}", counted(ticks - 1, "tick")),
                (false, 1) => ", and then not let time pass at once".to_owned(),
                (false, ticks) => format!(", and then not let {ticks} ticks pass in a row"),
            },
            Hml::Modal(modal) if modal.then == Hml::constant(false) => {
                format!(", and then refuse {}", modal.words())
            }
            _ if rest.size() <= 4 => format!(", and end where {rest} holds"),
            _ => ", and end where the rest of the formula holds".to_owned(),
        };
        format!("{able} can do {}{ending}; {other} cannot", steps.join(", then "))
    }
}

impl Modal {
    /// Adds the steps of all the repeats from a single state to one where the rest holds, and gives that.
    fn follow<S: Space>(&self, space: &mut S, mut at: S::Set, steps: &mut Vec<Move>) -> Option<S::Set> {
        let mut path: Vec<Moves<S::Set>> = Vec::new();
        while (path.len() as u64) < self.repeat {
            path.push(space.moves(path.last().map_or(&at, |last| &last.after), &self.label, self.weak).ok()?);
        }
        // Going backwards leaves only states that can finish the run.
        let mut wanted = vec![self.then.satisfied(space, &path.last()?.after).ok()?];
        for moves in path[1..].iter().rev() {
            wanted.push(moves.sources(space, wanted.last()?));
        }
        for to in wanted.iter().rev() {
            let moves = space.moves(&at, &self.label, self.weak).ok()?;
            let (own, end) = moves.route(space, &to.within(&moves.after))?;
            steps.extend(own);
            at = end;
        }
        Some(at)
    }

    fn words(&self) -> String {
        match (&self.label, self.repeat) {
            (Label::Tau, _) if self.weak => "silent steps".to_owned(),
            (Label::Start, _) => "a certain start".to_owned(),
            (Label::Tick, count) => counted(count, "tick"),
            (label, 1) => label.to_string(),
            (label, count) => format!("{label} {count} times"),
        }
    }

    /// What must hold after the first of the repeats.
    pub fn rest(&self) -> Hml {
        if self.repeat == 1 {
            self.then.clone()
        } else {
            Hml::Modal(Modal { repeat: self.repeat - 1, ..self.clone() }.into())
        }
    }
}

impl std::fmt::Display for Hml {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.syntax().fmt(f)
    }
}
