//! Time and memory limits for a query, against the real clock.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::budget::{self, Monitor, Stopped};

const LOOK_EVERY: Duration = Duration::from_millis(50);

/// The memory that earlier queries freed but the allocator kept. The next one reuses it, so it counts as its own.
static LEFT_BEHIND: AtomicUsize = AtomicUsize::new(0);

/// What one query may use before its answer is `unknown`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Wall-clock time; 20 seconds by default.
    pub time: Duration,
    /// How far the process's resident memory may grow, in megabytes; 600 by default.
    pub megabytes: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { time: Duration::from_secs(20), megabytes: 600 }
    }
}

fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}

struct Watchdog<F> {
    limits: Limits,
    started: Instant,
    /// The resident memory at the first look, which most queries never get to.
    start: OnceCell<usize>,
    inherited: usize,
    looked: Cell<Instant>,
    observe: F,
}

impl<F: Fn(&str) -> bool> Monitor for Watchdog<F> {
    fn poll(&self, note: &str) -> Option<String> {
        if self.started.elapsed() >= self.limits.time {
            return Some(format!("the time limit of {} s was reached", self.limits.time.as_secs_f64()));
        }
        if self.looked.get().elapsed() < LOOK_EVERY {
            return None;
        }
        let used = resident();
        let start = *self.start.get_or_init(|| used);
        let limit = self.limits.megabytes.saturating_mul(1 << 20);
        if used.saturating_sub(start) >= limit.saturating_sub(self.inherited).max(limit / 16) {
            return Some(format!("the memory limit of {} MB was reached", self.limits.megabytes));
        }
        if !(self.observe)(note) {
            return Some("cancelled".to_owned());
        }
        self.looked.set(Instant::now());
        None
    }
}

impl Limits {
    /// Runs `work` within the limits. `observe` hears now and then how far it is, and says whether to go on.
    pub(crate) fn run<T>(
        self,
        observe: impl Fn(&str) -> bool + 'static,
        work: impl FnOnce() -> T,
    ) -> Result<T, Stopped> {
        let now = Instant::now();
        let inherited = LEFT_BEHIND.load(Ordering::Relaxed);
        let watchdog = Rc::new(Watchdog {
            limits: self,
            started: now,
            start: OnceCell::new(),
            inherited,
            looked: Cell::new(now),
            observe,
        });
        let result = budget::watched(watchdog.clone(), work);
        if let Some(start) = watchdog.start.get() {
            LEFT_BEHIND.store((inherited + resident()).saturating_sub(*start), Ordering::Relaxed);
        }
        result
    }
}
