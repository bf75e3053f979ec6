//! One constraint that couples dimensions.

use super::{Interval, Linear};

/// `form ∈ range`. The form has two or more terms, a leading 1 and no constant, so parallel constraints share a row.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub form: Linear,
    pub range: Interval,
}
