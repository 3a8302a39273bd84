// SPDX-License-Identifier: GPL-2.0

//! The oracle, which tracks the states that a display may be in. Like the rules in `state.rs`, it
//! uses nothing from `logic/`.

use super::{action::Action, glass::Glass, state::State};
use std::collections::BTreeSet;

/// Tracks every state that a display may be in.
///
/// Writes take effect in order, each at some moment between its call and its return. Deferred
/// changes can come in between, so there may be several ways to explain what is seen.
pub struct Oracle {
    pub glass: Glass,
    /// The states from which the oldest waiting write may have started.
    starts: BTreeSet<State>,
    /// The deferred changes that have been made since the states in `starts`, in order.
    deferred: Vec<Action>,
}

impl Oracle {
    /// The oracle of a display that has just been bound.
    pub fn new(glass: Glass, bias: u32) -> Self {
        Self {
            starts: [State::new(&glass, bias)].into(),
            glass,
            deferred: Vec::new(),
        }
    }

    fn play(&self, state: &State, actions: &[Action]) -> State {
        let next = |state: State, action| state.after(&self.glass, action).unwrap();
        actions.iter().fold(state.clone(), next)
    }

    /// The states that readers may see.
    pub fn states(&self) -> impl Iterator<Item = State> + '_ {
        self.starts
            .iter()
            .map(|start| self.play(start, &self.deferred))
    }

    pub fn defer(&mut self, action: Action) {
        self.deferred.push(action);
    }

    /// Applies the deferred changes to the starting states. This is right only if no write can come
    /// before those changes: none is waiting, or the oldest has just failed.
    pub fn commit_deferred(&mut self) {
        self.starts = self.states().collect();
        self.deferred.clear();
    }

    /// Lists an outcome for each moment at which the engine may have taken on `action`. An outcome
    /// is the state that was then to be sent (`None` for a refusal), and the number of deferred
    /// changes that came before it.
    fn outcomes<'a>(
        &'a self,
        action: &'a Action,
    ) -> impl Iterator<Item = (Option<State>, usize)> + 'a {
        self.starts.iter().flat_map(move |start| {
            let outcome = move |count| {
                let before = self.play(start, &self.deferred[..count]);
                (before.after(&self.glass, action), count)
            };
            (0..=self.deferred.len()).map(outcome)
        })
    }

    pub fn may_refuse(&self, action: &Action) -> bool {
        self.outcomes(action).any(|(sent, _)| sent.is_none())
    }

    /// Records that the oldest write, `action`, has succeeded. Tells whether `chip_holds` accepts
    /// any of the states that the write can have produced, and keeps only those.
    pub fn succeed(&mut self, action: &Action, chip_holds: impl Fn(&State) -> bool) -> bool {
        let explanations = self.outcomes(action).filter_map(|(sent, count)| {
            sent.filter(&chip_holds)
                .map(|sent| self.play(&sent, &self.deferred[count..]))
        });
        let states: BTreeSet<State> = explanations.collect();
        if states.is_empty() {
            return false;
        }
        (self.starts, self.deferred) = (states, Vec::new());
        true
    }

    /// Tells whether any possible state explains what readers see, and drops the states that do
    /// not.
    pub fn see(&mut self, is_seen: impl Fn(&State) -> bool) -> bool {
        let explains = |start: &&State| is_seen(&self.play(start, &self.deferred));
        let starts: BTreeSet<State> = self.starts.iter().filter(explains).cloned().collect();
        if starts.is_empty() {
            return false;
        }
        self.starts = starts;
        true
    }
}
