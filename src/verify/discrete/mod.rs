//! Systems whose states hold no open number. A state is a few bytes, and each step is worked out by the rules once,
//! for the one or two threads that take it.

mod engine;
mod listing;
mod sampler;
mod seating;
mod store;

pub use engine::Engine;
pub use listing::{Approach, Lister, Listing, by_size};
pub use sampler::{Exactly, Sampler, Way};
pub use store::Store;
