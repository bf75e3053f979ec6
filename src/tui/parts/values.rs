//! Choosing the values of a step, with keys and with the mouse.

use super::actions::Choosing;
use crate::diagnostic::Error;
use crate::explore::{self, Dice, Picker};
use crate::number::Number;
use crate::semantics::{Action, Move};
use crate::tui::kit::{Context, Group, Outcome, Scope, View, command};

/// A view in which steps are chosen from a menu.
pub trait Chooses: View {
    /// The one that has the selection.
    fn picker(&mut self) -> &mut Picker;

    /// None while no step is asked for.
    fn choosing<'a>(&'a self, cx: &'a Context) -> Option<Choosing<'a>>;

    /// Selects a step without taking it.
    fn aim(&mut self, cx: &mut Context, step: &str) -> Outcome;

    /// Left and right, which mean something else in some panes.
    fn sideways(&mut self, cx: &mut Context, right: bool) -> Outcome;
}

#[rustfmt::skip]
pub fn commands<V: Chooses>(scope: Scope) -> Group {
    Group { title: "Values", scope, commands: vec![
        command(("less", ""), &["Left", "h"], "lower the value; in the history, go to the branch before", |view: &mut V, cx, _| view.sideways(cx, false)).bar("←→", "value"),
        command(("more", ""), &["Right", "l"], "raise the value; in the history, go to the next branch", |view: &mut V, cx, _| view.sideways(cx, true)),
        command(("value", "VALUE"), &["e"], "type an exact value: 10.05, 1/3, or +1.01 for a change", type_value::<V>).bar("e", "type"),
        command(("aim", "STEP"), &[], "select a step by what it does; in a game, after its side", V::aim),
        command(("min", ""), &["["], "the least value with this outcome", |view: &mut V, cx, _| pick(view, cx, |picker, _| picker.extreme(false))),
        command(("max", ""), &["]"], "the greatest value with this outcome", |view: &mut V, cx, _| pick(view, cx, |picker, _| picker.extreme(true))),
        command(("random", ""), &["*"], "a random value with this outcome", |view: &mut V, cx, _| pick(view, cx, |picker, dice| picker.randomise(dice))),
    ]}
}

pub fn slide(view: &mut impl Chooses, cx: &mut Context, up: bool) -> Outcome {
    pick(view, cx, |picker, _| picker.slide(up))
}

fn pick<V: Chooses>(view: &mut V, cx: &mut Context, change: impl FnOnce(&mut Picker, &mut Dice)) -> Outcome {
    view.choosing(cx)
        .and_then(|(picker, ..)| picker.current_knob())
        .ok_or_else(|| Error::new("This step has no value to choose."))?;
    let mut dice = explore::dice(cx.session.seed);
    let unused = dice.clone();
    change(view.picker(), &mut dice);
    if dice != unused {
        cx.session.next_seed();
    }
    Ok(())
}

fn type_value<V: Chooses>(view: &mut V, cx: &mut Context, typed: &str) -> Outcome {
    let chosen = view.choosing(cx).and_then(|(picker, machine, position)| {
        Some((picker, machine.system()?, position.state()?, picker.current_knob()?))
    });
    let ((picker, system, state, knob), model) =
        (chosen.ok_or_else(|| Error::new("This step has no value to choose."))?, cx.model()?);
    let value = state
        .evaluate(&explore::Watch::new(model, system, typed)?.expr)
        .map_err(|fault| Error::new(fault.to_string()))?;
    let number = value.known().ok_or_else(|| Error::new(format!("`{value}` is not a number")))?;
    let is_change = typed.starts_with('+')
        && knob.offset.is_some()
        && picker.selected().is_some_and(|row| row.action == Action::Tick);
    let shown: Number = if is_change { state.variables[knob.index].number() + number } else { number.clone() };
    view.picker().set(&shown).map_err(Error::new)
}

/// What may be typed for `:value`.
pub fn guidance(view: &impl Chooses, cx: &Context, command: &str) -> Option<String> {
    let knob = view.choosing(cx).filter(|_| command == "value")?.0.current_knob()?;
    Some(format!("{} ∈ {}", knob.name, knob.whole().render(Number::brief)))
}

/// A click or a drag at a place from 0 to `last` on a knob's slider.
pub fn drag(picker: &mut Picker, knob: usize, place: u16, last: u16) {
    picker.knob = knob;
    picker.slide_to(i64::from(place), i64::from(last));
}

pub fn select(picker: &mut Picker, step: Option<&Move>) -> Outcome {
    if step.is_some_and(|step| picker.select_move(step)) {
        Ok(())
    } else {
        Err(Error::new("That step is not on offer."))
    }
}
