//! Transition systems as the text of `.aut` files.

use std::collections::HashMap;
use std::fmt::Write;

/// The states that `steps` reaches from `start`, numbered breadth first as generators do.
pub fn aut(start: u64, steps: impl Fn(u64) -> Vec<(String, u64)>) -> String {
    let (mut order, mut numbers, mut body, mut count) =
        (vec![start], HashMap::from([(start, 0)]), String::new(), 0_usize);
    for source in 0.. {
        let Some(&state) = order.get(source) else { break };
        for (label, next) in steps(state) {
            let target: usize = *numbers.entry(next).or_insert_with(|| {
                order.push(next);
                order.len() - 1
            });
            writeln!(body, "({source},\"{label}\",{target})").expect("memory");
            count += 1;
        }
    }
    format!("des (0,{count},{})\n{body}", order.len())
}

/// One-place buffers in a row; a bit is a full buffer. They take no more in once they hold `most`.
pub fn buffers(length: u64, most: u32) -> String {
    aut(0, |full| {
        let passes = (0..length - 1).filter(|at| full >> at & 3 == 1).map(|at| ("tau", full ^ 3 << at));
        let ends =
            [("in", 0, 0), ("out", length - 1, 1)].into_iter().filter(|(_, at, needed)| full >> at & 1 == *needed);
        let ends = ends.filter(|(label, ..)| *label == "out" || full.count_ones() < most);
        ends.map(|(label, at, _)| (label, full ^ 1 << at))
            .chain(passes)
            .map(|(label, next)| (label.to_owned(), next))
            .collect()
    })
}
