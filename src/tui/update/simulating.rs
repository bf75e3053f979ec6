//! Campaigns in the background, and their runs as branches.

use crate::diagnostic::Error;
use crate::simulate::{Campaign, FigureKind, Gallery, Plan, Summary};
use crate::tui::App;
use crate::tui::app::View;
use crate::tui::commands::Outcome;
use crate::tui::jobs::Lane;

/// A run is opened up to here; every step of it is kept in the history.
const MAX_OPENED_TICKS: u64 = 100_000;

#[derive(Default)]
pub struct Simulating {
    /// None until the view is shown.
    pub campaign: Option<Result<Campaign, Error>>,
    pub gallery: Gallery,
    pub summary: Summary,
    pub kind: FigureKind,
    /// The variable or measure that is plotted.
    pub item: usize,
    /// The run that Enter opens, counted from the campaign's first.
    pub run: u64,
}

fn whole(text: &str) -> Result<u64, Error> {
    text.replace([',', '_'], "").parse().map_err(|_| Error::new("Give a whole number."))
}

/// Adds an entry to a list, or takes it out if it is there.
fn toggle(list: &mut Vec<String>, entry: &str) {
    if list.extract_if(.., |own| own == entry).count() == 0 {
        list.push(entry.to_owned());
    }
}

impl App {
    pub(in crate::tui) fn reset_campaign(&mut self) {
        self.jobs.abandon(Lane::Campaign);
        self.simulating =
            Simulating { kind: self.simulating.kind, item: self.simulating.item, ..Simulating::default() };
    }

    /// The user's plan or, until there is one, a small campaign on the system that is being explored.
    fn campaign(&self) -> Result<Campaign, Error> {
        let model = self.model()?;
        if let Some(plan) = &self.session.campaign {
            return Campaign::new(model, plan.clone());
        }
        let machine = &self.session.exploration().machine;
        let measures = machine
            .system()
            .into_iter()
            .flat_map(|system| system.variables.first())
            .map(|variable| variable.name.to_string())
            .collect();
        Ok(Campaign::new(model, Plan { systems: vec![machine.name().to_owned()], measures, ..Plan::default() })?
            .with_usual_samples(model))
    }

    pub(in crate::tui) fn start_campaign(&mut self) {
        if self.view != View::Simulate || self.simulating.campaign.is_some() {
            return;
        }
        let (prepared, limits) = (self.campaign(), self.limits);
        let Ok(campaign) = self.simulating.campaign.insert(prepared).clone() else { return };
        self.jobs.start(Lane::Campaign, "", move |worker| {
            let mut gallery = campaign.gallery(worker.flag());
            let show = |gallery: Gallery| worker.send(move |app| app.simulating.gallery = gallery);
            show(gallery.clone());
            let summary = campaign.run(0, worker.flag(), |summary| {
                if let Some(summary) = worker.due().then(|| summary.clone()) {
                    worker.send(move |app| app.simulating.summary = summary);
                }
            });
            if let Ok(summary) = summary.clone() {
                worker.send(move |app| app.simulating.summary = summary);
            }
            // The plots are worth having without their proofs.
            let _ = worker.within(limits, || campaign.prove(&mut gallery));
            show(gallery);
            move |app: &mut App| summary.err().into_iter().for_each(|error| app.report(error))
        });
    }

    /// A change that does not work leaves the campaign as it was.
    fn replan(&mut self, change: impl FnOnce(&mut Plan) -> Outcome) -> Outcome {
        let mut plan =
            self.session.campaign.clone().map_or_else(|| self.campaign().map(|campaign| campaign.plan), Ok)?;
        change(&mut plan)?;
        self.session.campaign = Some(Campaign::new(self.model()?, plan)?.plan);
        self.reset_campaign();
        Ok(())
    }

    pub(in crate::tui) fn set_runs(&mut self, text: &str) -> Outcome {
        self.replan(|plan| whole(text).map(|runs| plan.runs = runs))
    }

    pub(in crate::tui) fn set_ticks(&mut self, text: &str) -> Outcome {
        self.replan(|plan| whole(text).map(|ticks| plan.ticks = ticks))
    }

    pub(in crate::tui) fn set_seed(&mut self, text: &str) -> Outcome {
        self.replan(|plan| {
            if text.is_empty() { Ok(plan.seed.wrapping_add(1)) } else { whole(text) }.map(|seed| plan.seed = seed)
        })
    }

    pub(in crate::tui) fn toggle_inputs(&mut self, _: &str) -> Outcome {
        self.replan(|plan| crate::tui::commands::flip(&mut plan.inputs))
    }

    pub(in crate::tui) fn toggle_measure(&mut self, text: &str) -> Outcome {
        self.replan(|plan| {
            toggle(&mut plan.measures, text);
            Ok(())
        })?;
        self.simulating.item = self.session.campaign.as_ref().map_or(0, |plan| plan.measures.len().saturating_sub(1));
        Ok(())
    }

    pub(in crate::tui) fn toggle_sample(&mut self, text: &str) -> Outcome {
        self.replan(|plan| {
            toggle(&mut plan.samples, text);
            Ok(())
        })
    }

    pub(in crate::tui) fn toggle_rival(&mut self, system: &str) -> Outcome {
        if system.is_empty() {
            self.choose_system("Add which system to the campaign, or take it out?", "beside ");
            return Ok(());
        }
        self.replan(|plan| {
            toggle(&mut plan.systems, system);
            Ok(())
        })
    }

    pub(in crate::tui) fn fresh_campaign(&mut self, _: &str) -> Outcome {
        self.session.campaign = None;
        self.reset_campaign();
        Ok(())
    }

    pub(in crate::tui) fn next_figure(&mut self, name: &str) -> Outcome {
        let next = FigureKind::ALL[(self.simulating.kind as usize + 1) % FigureKind::ALL.len()];
        let named = FigureKind::ALL.into_iter().find(|kind| kind.name() == name);
        self.simulating.kind = named
            .or(name.is_empty().then_some(next))
            .ok_or_else(|| Error::new("The plots are trajectories, switching, histogram and comparison."))?;
        Ok(())
    }

    pub(in crate::tui) fn next_item(&mut self, _: &str) -> Outcome {
        self.simulating.item += 1;
        Ok(())
    }

    pub(in crate::tui) fn shift_run(&mut self, later: bool) -> Outcome {
        let runs = self.simulating.gallery.runs.first().map_or(1, |runs| runs.len().max(1)) as u64;
        self.simulating.run = (self.simulating.run + if later { 1 } else { runs - 1 }) % runs;
        Ok(())
    }

    /// The argument is a run's number, then perhaps the system.
    pub(in crate::tui) fn open_run(&mut self, argument: &str) -> Outcome {
        let (campaign, (number, system)) = (self.campaign()?, argument.split_once(' ').unwrap_or((argument, "")));
        let run = if number.is_empty() { campaign.plan.first + self.simulating.run } else { whole(number)? };
        let index = campaign.plan.systems.iter().position(|own| system.is_empty() || own == system.trim());
        let index = index.ok_or_else(|| Error::new("That system is not in the campaign."))?;
        let (mut session, ticks) = (self.session.clone(), campaign.plan.ticks.min(MAX_OPENED_TICKS));
        session.open(&campaign.plan.systems[index])?;
        self.jobs.start(Lane::Session, "Replaying the run exactly", move |worker| {
            let opened = worker.cancellable(|| {
                let (moves, _, whole) =
                    campaign.exact_run(index, run, ticks, true).map_err(|fault| Error::new(fault.to_string()))?;
                let exploration = session.exploration_mut();
                exploration.jump(0);
                moves
                    .iter()
                    .try_for_each(|step| exploration.step(step).map(drop))
                    .map_err(|fault| Error::new(fault.to_string()))?;
                Ok((session, whole))
            });
            move |app: &mut App| match opened {
                Ok((session, whole)) => {
                    app.session = session;
                    app.set_view(View::Explore);
                    app.system_changed();
                    let caveat =
                        if whole { "" } else { " It ends where floating point and exact arithmetic part ways." };
                    app.say(format!("Run {run}, replayed exactly; g goes to its start.{caveat}"));
                }
                Err(error) => app.report(error),
            }
        });
        Ok(())
    }
}
