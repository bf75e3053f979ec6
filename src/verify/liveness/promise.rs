//! What `eventually` asks, and what is known of it.

use crate::verify::{Goal, Run};

#[derive(Debug, Clone, Default)]
pub struct Promise {
    /// Without one, the wait begins with the run.
    pub trigger: Option<Goal>,
    pub goal: Goal,
    pub deadline: Option<usize>,
}

/// How a run misses the goal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Breach {
    Deadlock,
    Overrun,
    /// It comes back to a state.
    Loop,
    /// It gets into a set of states that it need never leave.
    Stay,
    /// No run meets the goal at all.
    Unreachable,
}

/// What the methods have established between them.
#[derive(Default)]
pub struct Standing {
    /// The longest wait that a run is known to take, and that run.
    pub slowest: Option<(usize, Run)>,
    /// No run waits longer, or misses the goal.
    pub most: Option<usize>,
    /// No wait ever begins.
    pub is_idle: bool,
    pub breach: Option<(Breach, Option<Run>)>,
}

impl Promise {
    pub fn goals(&self) -> Vec<&Goal> {
        self.trigger.iter().chain([&self.goal]).collect()
    }

    pub fn is_late(&self, ticks: usize) -> bool {
        self.deadline.is_some_and(|deadline| ticks > deadline)
    }
}

impl Standing {
    pub fn least(&self) -> Option<usize> {
        self.slowest.as_ref().map(|(ticks, _)| *ticks)
    }

    pub fn bound(&mut self, ticks: usize) {
        self.most = Some(self.most.map_or(ticks, |most| most.min(ticks)));
    }

    pub fn is_settled(&self) -> bool {
        self.is_idle || self.breach.is_some() || (self.most.is_some() && self.most == self.least())
    }
}
