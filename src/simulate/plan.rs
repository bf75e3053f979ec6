//! What a campaign is to do: as the user wrote it, and resolved for each system.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::diagnostic::Error;
use crate::model::{Model, System};
use crate::syntax::{Expr, Prefix, Style};
use crate::verify::Goal;

/// How many of a system's writes are sampled when the user names none.
const USUAL_SAMPLES: usize = 4;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Plan {
    pub systems: Vec<String>,
    pub runs: u64,
    pub ticks: u64,
    pub seed: u64,
    /// The number of the first run. A run depends only on the seed and its number.
    pub first: u64,
    /// Whether the outside sends random inputs.
    pub inputs: bool,
    pub measures: Vec<String>,
    /// Each is `EXPRESSION at TARGET`, or a target that is only counted.
    pub samples: Vec<String>,
}

impl Default for Plan {
    fn default() -> Plan {
        Plan {
            systems: Vec::new(),
            runs: 100,
            ticks: 250,
            seed: 1,
            first: 0,
            inputs: false,
            measures: Vec::new(),
            samples: Vec::new(),
        }
    }
}

/// One system's part of a plan.
#[derive(Debug, Clone)]
pub struct Study {
    pub system: Arc<System>,
    pub inputs: bool,
    pub measures: Vec<Expr>,
    pub samples: Vec<Goal>,
}

impl Plan {
    /// The first variable at each write of a fixed value: the points at which a controller switches.
    pub(super) fn switching_points(system: &System) -> Vec<String> {
        let write = |prefix: &Prefix| match prefix {
            Prefix::Write(_, value) if value.as_literal().is_some() => Some(prefix.text(Style::Exact)),
            Prefix::Write(actuator, _) => Some(format!("write {}", actuator.name)),
            _ => None,
        };
        let writes: indexmap::IndexSet<String> = system.program.prefixes().filter_map(write).collect();
        system
            .variables
            .iter()
            .take(1)
            .flat_map(|variable| writes.iter().map(|write| format!("{} at {write}", variable.name)))
            .take(USUAL_SAMPLES)
            .collect()
    }

    pub(super) fn study(&self, model: &Model, name: &str) -> Result<Study, Error> {
        let mut system = model.open(name)?;
        let measure = |typed: &String| {
            let resolved = Model::parser(typed)
                .whole_expr()
                .and_then(|expr| system.resolve(&expr))
                .map_err(|problem| vec![problem]);
            // A condition counts as 1 or 0, so that its mean is a share of the time.
            let checked = resolved
                .and_then(|expr| system.require_truth(&expr).or_else(|_| system.require_number(&expr)).map(|()| expr));
            checked.map_err(|problems| model.explain(problems, typed))
        };
        let measures = self.measures.iter().map(measure).collect::<Result<_, _>>()?;
        let sample = |typed: &String| {
            let parsed = Model::parser(typed).whole_sample().map_err(|problem| vec![problem]);
            parsed
                .and_then(|(expr, target)| Goal::new(model, &mut system, Some(&target), expr.as_ref()))
                .map_err(|problems| model.explain(problems, typed))
        };
        let samples = self.samples.iter().map(sample).collect::<Result<_, _>>()?;
        Ok(Study { system, inputs: self.inputs, measures, samples })
    }
}
