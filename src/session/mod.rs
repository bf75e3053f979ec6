//! Everything that a user has done with one model.

mod subject;

pub use subject::{Question, Subject};

use crate::diagnostic::Error;
use crate::explore::{Exploration, Machine};
use crate::game::Game;

#[derive(Debug, Clone)]
pub struct Session {
    pub subject: Subject,
    /// One for each system that was opened; never empty.
    pub explorations: Vec<Exploration>,
    pub current: usize,
    /// Histories of systems that the model no longer has. They come back when it has them again.
    pub shelved: Vec<Exploration>,
    /// The last one is being played.
    pub games: Vec<Game>,
    /// Games that cannot start under the model as it is.
    pub shelved_games: Vec<Game>,
    pub watches: Vec<String>,
    /// Those that were typed, beside the model's own.
    pub queries: Vec<String>,
    /// The seed of the next random choice.
    pub seed: u64,
}

fn start(machine: Machine) -> Result<Exploration, Error> {
    let name = machine.name().to_owned();
    Exploration::new(machine).map_err(|fault| Error::new(format!("{name} cannot start: {fault}")))
}

impl Session {
    pub fn new(subject: Subject, system: Option<&str>) -> Result<Session, Error> {
        let system = system.map_or_else(|| subject.default_system(), |name| Ok(name.to_owned()))?;
        let first = start(subject.machine(&system)?)?;
        Ok(Session {
            subject,
            explorations: vec![first],
            current: 0,
            shelved: Vec::new(),
            games: Vec::new(),
            shelved_games: Vec::new(),
            watches: Vec::new(),
            queries: Vec::new(),
            seed: 1,
        })
    }

    pub fn exploration(&self) -> &Exploration {
        &self.explorations[self.current]
    }

    pub fn exploration_mut(&mut self) -> &mut Exploration {
        &mut self.explorations[self.current]
    }

    /// Switches to a system, with the history that it had.
    pub fn open(&mut self, system: &str) -> Result<(), Error> {
        let machine = self.subject.machine(system)?;
        self.current = match self.explorations.iter().position(|known| known.machine.name() == machine.name()) {
            Some(index) => index,
            None => {
                self.explorations.push(start(machine)?);
                self.explorations.len() - 1
            }
        };
        Ok(())
    }

    pub fn next_seed(&mut self) -> u64 {
        let seed = self.seed;
        self.seed = seed.wrapping_add(1);
        seed
    }

    /// The session under a changed model, with every history replayed as far as it applies. None if `cancelled`.
    pub fn replayed(&self, subject: Subject, cancelled: &dyn Fn() -> bool) -> Option<Result<Session, Error>> {
        let (mut explorations, mut shelved): (Vec<Exploration>, Vec<Exploration>) = (Vec::new(), Vec::new());
        for old in self.explorations.iter().chain(&self.shelved) {
            match subject.machine(old.machine.name()).ok().map(|machine| old.replayed(machine, cancelled)) {
                Some(None) => return None,
                Some(Some(Ok(new))) => explorations.push(new),
                _ => shelved.push(old.clone()),
            }
        }
        let (mut games, mut shelved_games): (Vec<Game>, Vec<Game>) = (Vec::new(), Vec::new());
        for old in self.shelved_games.iter().chain(&self.games) {
            let [left, right] = old.machines.each_ref().map(|machine| subject.machine(machine.name()).ok());
            match left.zip(right).and_then(|(left, right)| old.replayed([left, right]).ok()) {
                Some(new) => games.push(new),
                None => shelved_games.push(old.clone()),
            }
        }
        let mut new = Session { subject, explorations, shelved, games, shelved_games, current: 0, ..self.clone() };
        let opened = new.open(self.exploration().machine.name()).or_else(|error| {
            // A system that is still there but broken is the user's to mend; one that is gone gives way to the default.
            let name = self.exploration().machine.name();
            if new.subject.systems().iter().any(|system| system == name) {
                Err(error)
            } else {
                new.open(&new.subject.default_system()?)
            }
        });
        Some(opened.map(|()| new))
    }
}
