//! What the commands do, by the group that they have in the table.

mod general;
mod history;
mod model;
mod stepping;
