// SPDX-License-Identifier: GPL-2.0

//! The oracle, which tracks the states that a display may be in. Like the rules in `state.rs`, it
//! uses nothing from `logic/`.

use super::{
    action::Action,
    glass::Glass,
    state::{Span, State},
};
use std::collections::BTreeSet;

/// Tracks every state that a display may be in.
///
/// Writes take effect in order, each at some moment between its call and its return. Deferred
/// changes can come in between, and fields can time out, so there may be several ways to explain
/// what is seen. All times are boot times.
pub struct Oracle {
    pub glass: Glass,
    /// The states from which the oldest waiting write may have started.
    starts: BTreeSet<State>,
    /// The deferred changes that have been made since the states in `starts`, in order.
    deferred: Vec<(Action, Span)>,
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

    fn play(&self, state: &State, actions: &[(Action, Span)]) -> State {
        let next = |state: State, (action, time): &(Action, Span)| {
            state.after(&self.glass, action, *time).unwrap()
        };
        actions.iter().fold(state.clone(), next)
    }

    /// The states that readers may see.
    pub fn states(&self) -> impl Iterator<Item = State> + '_ {
        self.starts
            .iter()
            .map(|start| self.play(start, &self.deferred))
    }

    pub fn defer(&mut self, action: Action, now: u64) {
        let (earliest, latest) = (now, now);
        self.deferred.push((action, Span { earliest, latest }));
    }

    /// Applies the deferred changes to the starting states. This is right only if no write can come
    /// before those changes: none is waiting, or the oldest has just failed.
    pub fn commit_deferred(&mut self) {
        self.starts = self.states().collect();
        self.deferred.clear();
    }

    /// Lists an outcome for each moment at which the engine may have taken on `action`. An outcome
    /// is the state that it has led to (`None` for a refusal), and the number of deferred changes
    /// that came before it.
    fn outcomes(&self, action: &Action, time: Span) -> Vec<(Option<State>, usize)> {
        let mut outcomes = Vec::new();
        for start in &self.starts {
            for count in 0..=self.deferred.len() {
                let before = self.play(start, &self.deferred[..count]);
                for before in before.aged(&self.glass, time.latest) {
                    outcomes.push((before.after(&self.glass, action, time), count));
                }
            }
        }
        outcomes
    }

    pub fn may_refuse(&self, action: &Action, time: Span) -> bool {
        let outcomes = self.outcomes(action, time);
        outcomes.iter().any(|(state, _)| state.is_none())
    }

    /// Records that the oldest write, `action`, has succeeded within `time`. Tells whether
    /// `chip_holds` accepts any of the states that the write can have produced, and keeps only
    /// those. No write may send a text that had timed out before the write began.
    pub fn succeed(
        &mut self,
        action: &Action,
        time: Span,
        chip_holds: impl Fn(&State) -> bool,
    ) -> bool {
        // A print that comes during a write may count from the end of that write.
        for (_, deferred_time) in &mut self.deferred {
            deferred_time.latest = time.latest;
        }
        let mut states = BTreeSet::new();
        for (state, count) in self.outcomes(action, time) {
            let left = state.map(|state| state.left_by_write(&self.glass));
            let sent = left
                .into_iter()
                .flat_map(|state| state.aged(&self.glass, time.latest));
            for sent in sent.filter(|sent| sent.next_timeout() > time.earliest && chip_holds(sent))
            {
                states.insert(self.play(&sent, &self.deferred[count..]));
            }
        }
        if states.is_empty() {
            return false;
        }
        (self.starts, self.deferred) = (states, Vec::new());
        true
    }

    /// Adds the states in which fields have timed out by `now`. Readers cannot see a time-out that
    /// a print or a waiting write has overtaken, so it comes after the prints and before the writes.
    pub fn admit_timeouts(&mut self, now: u64) {
        let is_print = |(action, _): &(Action, Span)| matches!(action, Action::Print(_));
        let last_print = self.deferred.iter().rposition(is_print);
        let before: Vec<_> = self
            .deferred
            .drain(..last_print.map_or(0, |at| at + 1))
            .collect();
        let aged = |start| self.play(start, &before).aged(&self.glass, now);
        self.starts = self.starts.iter().flat_map(aged).collect();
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
