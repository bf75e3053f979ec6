//! Terms are walked by recursion, so work on them runs on a thread with a large stack.

use std::{io, panic, thread};

/// The limits on nesting fit in this with room to spare.
pub const BYTES: usize = 64 << 20;

pub fn deeply<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(BYTES).spawn_scoped(scope, work)?;
        Ok(worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    })
}
