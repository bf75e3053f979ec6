use std::rc::Rc;

use proptest::prelude::*;

use super::check::checked;
use super::method::{Growth, Progress};
use crate::testing::{loops, seeded};
use crate::verify::reach::guided::Walker;
use crate::verify::reach::problem::Aim;
use crate::verify::reach::tests::problem;
use crate::verify::slots::Sketch;

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn a_paving_that_was_damaged_is_rejected(text in loops::model(false), pick in any::<proptest::sample::Index>()) {
        let slots = problem(&text, "true", Aim::Values).slots(0).unwrap();
        let mut growth = Growth::new(&slots, &Rc::new(Sketch::new(&slots)), &Walker::new(&slots).spans(), 0);
        let end = std::iter::repeat_with(|| growth.step()).take(5_000).find(|step| !matches!(step, Progress::Saw(_)));
        prop_assume!(matches!(end, Some(Progress::Closed)));
        prop_assert!(checked(&growth.grid, &growth.paving).is_some());

        let cell = 1 + pick.index(growth.paving.cells.len() - 1);
        let dims = slots.all[growth.paving.cells[cell].slot].dims();
        let side = &mut growth.paving.sides_mut(cell, dims)[0];
        *side = *side + 1_000.0.into();
        prop_assert!(checked(&growth.grid, &growth.paving).is_none());
    }
}
