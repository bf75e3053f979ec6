//! A system as variables, actuators and processes that depend on each other, and the parts that can run alone.

mod network;
mod part;
mod weave;

pub use network::{Item, Items, Link, Network, merged};
pub use part::Part;
pub use weave::{Beat, Snag, in_step, woven};
