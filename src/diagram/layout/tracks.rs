//! The way of each strand between two layers: where it meets its items, and on which track it jogs.

use super::layers::Layers;
use crate::budget::spend;

#[derive(Debug, Clone, Default)]
pub struct Course {
    /// Its column at the upper item, and at the lower one.
    pub top: i32,
    pub bottom: i32,
    /// Each is a track, and the column that the strand goes to there.
    pub jogs: Vec<(i32, i32)>,
}

/// A jog that has no track yet.
#[derive(Debug, Clone, Copy)]
struct Jog {
    strand: usize,
    from: i32,
    to: i32,
}

impl Jog {
    fn span(self) -> (i32, i32) {
        (self.from.min(self.to), self.from.max(self.to))
    }

    /// Whether the two would touch on one track.
    fn meets(self, other: Jog) -> bool {
        self.span().0 <= other.span().1 + 1 && other.span().0 <= self.span().1 + 1
    }

    /// Whether it would run down a column that the other has not left yet.
    fn runs_into(self, other: Jog) -> bool {
        self.strand != other.strand && self.to == other.from
    }

    /// Whether the two go the same way side by side, with the other ahead, so that it must turn first.
    fn follows(self, other: Jog) -> bool {
        let way = (self.to - self.from).signum();
        let is_ahead = |own: i32, others: i32| (others - own).signum() == way;
        self.meets(other)
            && is_ahead(other.from, other.to)
            && is_ahead(self.from, other.from)
            && is_ahead(self.to, other.to)
    }
}

/// Gives each strand below a layer its jogs, track by track from the top. It says how many tracks that takes.
fn channel(strands: &[usize], courses: &mut [Course]) -> i32 {
    let jog = |strand: &usize| Jog { strand: *strand, from: courses[*strand].top, to: courses[*strand].bottom };
    let mut columns: Vec<i32> = strands.iter().map(jog).flat_map(|jog| [jog.from, jog.to]).collect();
    let mut waiting: Vec<Jog> = strands.iter().map(jog).filter(|jog| jog.from != jog.to).collect();
    let mut track: i32 = 0;
    while !waiting.is_empty() {
        spend(waiting.len() * waiting.len() / 20);
        let is_free = |jog: &Jog| !waiting.iter().any(|other| jog.runs_into(*other));
        let is_due = |jog: &Jog| is_free(jog) && !waiting.iter().any(|other| jog.follows(*other));
        let mut laid: Vec<Jog> = Vec::new();
        for jog in waiting.iter().filter(|jog| is_due(jog)) {
            if laid.iter().all(|other| !jog.meets(*other)) {
                laid.push(*jog);
            }
        }
        if laid.is_empty() {
            // Strands that want each other's columns: one steps aside to a free column first.
            let aside = |jog: Jog| {
                let near = (1..).flat_map(|step| [jog.from + step, jog.from - step]);
                Jog { to: near.filter(|x| *x >= 0).find(|x| !columns.contains(x)).unwrap_or(jog.to), ..jog }
            };
            let blocking = waiting.iter().find(|jog| waiting.iter().any(|other| other.runs_into(**jog)));
            laid.extend(waiting.iter().copied().find(is_free).or(blocking.copied().map(aside)));
        }
        for jog in laid {
            courses[jog.strand].jogs.push((track, jog.to));
            columns.push(jog.to);
            waiting.iter_mut().filter(|own| own.strand == jog.strand).for_each(|own| own.from = jog.to);
        }
        waiting.retain(|jog| jog.from != jog.to);
        track += 1;
    }
    track
}

/// The course of each strand, and the number of tracks below each layer.
pub fn route(layers: &Layers) -> (Vec<Course>, Vec<i32>) {
    let mut courses: Vec<Course> = vec![Course::default(); layers.strands.len()];
    for item in 0..layers.items.len() {
        layers.ports(item, false).into_iter().for_each(|(strand, x)| courses[strand].top = x);
        layers.ports(item, true).into_iter().for_each(|(strand, x)| courses[strand].bottom = x);
    }
    let below =
        |row: &Vec<usize>| row.iter().flat_map(|item| layers.items[*item].below.clone()).collect::<Vec<usize>>();
    let tracks = layers.rows.iter().map(|row| channel(&below(row), &mut courses)).collect();
    (courses, tracks)
}
