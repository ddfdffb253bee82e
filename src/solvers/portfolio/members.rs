//! The solvers that run alone, and so can be members of a suite.

use super::driven;
use super::entrant::Entrant;
use crate::solvers::contract::{Context, Description, RequestError, Settings, Started};
use crate::solvers::improve::local;
use crate::solvers::methods::lcg::Approach;
use crate::solvers::methods::{btd, ebj, focus, lcg, mac, rstar, sat, sls};

pub struct Member {
    pub description: &'static Description,
    start: for<'a> fn(&Context<'a>, &Settings) -> Started<'a>,
}

pub const MEMBERS: &[Member] = &[
    Member { description: &mac::DESCRIPTION, start: |context, set| driven::start_mac(context, &set.into()) },
    Member { description: &btd::DESCRIPTION, start: |context, set| btd::start(context, &set.into()) },
    Member { description: &ebj::FORWARD_CHECKING, start: |context, set| ebj::start(context, &set.into(), None) },
    Member {
        description: &ebj::ARC_CONSISTENCY,
        start: |context, set| ebj::start(context, &set.into(), Some(ebj::MacOptions::from(set).propagation)),
    },
    Member { description: &focus::DESCRIPTION, start: |context, set| focus::start(context, &set.into()) },
    Member { description: &rstar::DESCRIPTION, start: |context, set| rstar::start(context, &set.into()) },
    Member { description: &sls::DESCRIPTION, start: |context, set| sls::start(context, &set.into()) },
    Member { description: &sat::DESCRIPTION, start: |context, set| sat::start(context, &set.into()) },
    Member { description: &lcg::DESCRIPTION, start: |context, set| driven::start_lcg(context, &set.into()) },
    Member { description: &local::DESCRIPTION, start: |context, set| local::start(context, &set.into()) },
];

impl Member {
    pub fn named(name: &str) -> Option<&'static Self> {
        MEMBERS.iter().find(|member| member.description.name == name)
    }

    /// The solver, and after it any that its settings put beside it.
    pub fn entrants(&self, pairs: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<Vec<Entrant>, RequestError> {
        let (name, settings) = (self.description.name, Settings::new(self.description, pairs)?);
        let mut entrants = vec![Entrant::new(name, settings.clone(), self.start)];
        if name == mac::DESCRIPTION.name {
            entrants.extend(helper_of_mac(&mac::Options::from(&settings)));
        }
        Ok(entrants)
    }
}

/// The neighbourhood search and the relaxation need an engine that explains itself, so `lcg` runs them for `mac`.
fn helper_of_mac(options: &mac::Options) -> Option<Entrant> {
    let approach = if options.searches_neighbourhoods {
        Approach::Neighbourhoods
    } else if options.relaxes {
        Approach::Descent
    } else {
        return None;
    };
    let helper =
        Entrant::new(mac::DESCRIPTION.name, lcg::Options { approach, relaxes: options.relaxes }, driven::start_lcg);
    Some(Entrant { applies: Some(|problem, _| problem.model.objective.is_some()), ..helper })
}
