//! The values of a measure, tick by tick.

use std::sync::Arc;

use super::exact::{Probe, Search};
use crate::model::{Fault, System};
use crate::polyhedra::{Interval, Intervals};
use crate::verify::Goal;
use crate::verify::automaton::{Automaton, Counters};

/// Gives `each` the least interval around the measure's values at tick 0, 1, 2 and so on, for as long as it says
/// true and any run lasts.
pub fn bands(system: &Arc<System>, goal: &Goal, mut each: impl FnMut(Interval) -> bool) -> Result<(), Fault> {
    let (mut automaton, mut probe) = (Automaton::new(system.clone(), Counters::Never), Probe::new(goal.clone()));
    let mut search = Search::new(automaton.initial()?);
    search.by_tick = true;
    let (mut ticks, mut band): (usize, Intervals) = (0, Intervals::default());
    loop {
        let node = search.forwards(&mut automaton).and_then(|_| search.nodes.pop());
        if node.as_ref().is_none_or(|node| node.ticks > ticks)
            && !std::mem::take(&mut band).hull().is_some_and(&mut each)
        {
            return Ok(());
        }
        let Some(node) = node else { return Ok(()) };
        ticks = node.ticks;
        probe.fault(&mut automaton, node.location, &node.set).map_or(Ok(()), Err)?;
        probe
            .hits(&mut automaton, node.location, &node.set)
            .iter()
            .filter_map(|(part, measure)| part.range(measure))
            .for_each(|values| band.insert(values));
    }
}
