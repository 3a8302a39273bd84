// SPDX-License-Identifier: GPL-2.0

//! Draws a bus, its users and its faults from a seed, and lets them run.
//!
//! Each of three rounds has a *storm* (a stretch with faults), then *calm* (a stretch without
//! faults), and then a stretch without users, in which every display must become right.

use super::{
    action::Action,
    display::{describe, Display, Error},
    faults::{FaultKind, Faults, Machine},
    glass::Glass,
    oracle::Oracle,
    pins::PinChecker,
    reading,
    under_test::{Allowances, DisplayUnderTest, Lifecycle, BOUND},
    user, MS, NEVER,
};
use crate::support::{Pins, World};
use fastrand::Rng;
use ht162x_logic::{
    chip,
    description::{Description, IrqPin},
    engine::Parked,
    wire::frame::Wire,
};
use ht162x_model::Violation::ShortWr;
use std::{
    cell::RefCell,
    env, mem,
    rc::Rc,
    thread,
    time::{Duration, Instant},
};

/// What the users of a bus do for a while.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Users {
    /// Users take random actions at random intervals.
    Random,
    /// Two writers for each display write as fast as they can.
    Greedy,
    /// One user prints to `/dev/lcd` on the first display as fast as it can.
    Flood,
    Nothing,
}

struct Simulation {
    seed: u64,
    rng: Rng,
    world: Rc<RefCell<World>>,
    wire: Wire<Pins<Error>>,
    /// The displays under test, in the order of their CS lines.
    duts: Vec<DisplayUnderTest>,
    faults: Faults,
    machine: Machine,
    /// A checker for each chip. It outlasts the displays that are bound to the chip.
    pin_checkers: Vec<PinChecker>,
    /// Whether a frame has been sent in calm.
    has_run: bool,
    /// When calls become quicker, one frame may have a short phase: the frame that is under way, or
    /// the next that gets past its first clock. This counts down over those two.
    frames_to_show_speed_up: u8,
    /// The time spent on frames for the first display.
    sending: u64,
    log: Vec<String>,
}

fn probe(
    description: Description,
    glass: Glass,
    world: &Rc<RefCell<World>>,
    allowances: Allowances,
) -> DisplayUnderTest {
    let bias = description.settings.drive.bias;
    DisplayUnderTest::new(
        Display::new(description, &glass, world),
        Oracle::new(glass, bias),
        allowances,
    )
}

impl Simulation {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let count = [1, 1, 2, 4][rng.usize(..4)];
        let chips: Vec<_> = (0..count)
            .map(|_| *rng.choice(&chip::ALL).unwrap())
            .collect();
        let machine = Machine::random(&mut rng);
        let mut world = World::new(chips.iter().map(|chip| chip.name), machine.host, seed);
        world.control_both(0, &format!("post {}", machine.posting));
        let world = Rc::new(RefCell::new(world));
        let dut = |(cs, chip): (usize, &&'static chip::Chip)| {
            // A digit takes two addresses, so three fields of three digits need 18.
            let addresses = (0..chip.addresses).filter(|at| chip.has_address(*at));
            let most = (addresses.count() / 6).min(3);
            let widths = Vec::from_iter((0..rng.usize(1..=most)).map(|_| rng.usize(1..=3)));
            let clock = rng.choice(chip.clocks).unwrap().0;
            let description = describe(chip, cs, clock, &world.borrow());
            let dut = probe(
                description,
                Glass::new(chip.name, &widths, &mut rng),
                &world,
                Allowances::default(),
            );
            dut.display
                .control(&format!("oscillator {}", [68, 100, 150][rng.usize(..3)]));
            if count == 1 && rng.bool() {
                dut.display.control("scramble");
            }
            dut
        };
        Self {
            duts: chips.iter().enumerate().map(dut).collect(),
            log: vec![format!(
                "{machine:?} {:?}",
                chips.iter().map(|chip| chip.name).collect::<Vec<_>>()
            )],
            wire: Wire::new(Pins::new(&world)),
            faults: Faults::default(),
            machine,
            pin_checkers: chips.iter().map(|_| PinChecker::default()).collect(),
            has_run: false,
            frames_to_show_speed_up: 0,
            sending: 0,
            seed,
            rng,
            world,
        }
    }

    fn now(&self) -> u64 {
        self.world.borrow_mut().clock()
    }

    fn note(&mut self, index: usize, what: impl std::fmt::Debug) {
        self.log.push(format!(
            "{:>9} us, chip {index}: {what:?}",
            self.now() / 1000
        ));
    }

    fn run(&mut self) {
        for _ in 0..3 {
            let storm = Faults::storm(&mut self.rng);
            self.change_faults(storm);
            let ms = 20 << self.rng.u32(..7);
            self.run_for(Users::Random, ms * MS);
            self.change_faults(Faults::default());
            match self.rng.u32(..8) {
                0 => self.run_for(Users::Greedy, 600 * MS),
                1 => self.flood(),
                2..=4 => self.run_for(Users::Random, 200 * MS),
                _ => {}
            }
            self.recover();
        }
    }

    fn change_faults(&mut self, faults: Faults) {
        use FaultKind::*;
        let mut world = self.world.borrow_mut();
        if !self.duts.iter().any(|dut| dut.may_be_corrupt) {
            world.twin = None;
        }
        faults.begin(&mut world, self.machine, self.has_run, &mut self.rng);
        let may_time_out = faults.may_block(&world, world.writes == 0);
        let (now, host) = (world.clock(), (world.host.counter_hz, world.slowness));
        drop(world);
        self.note(0, (&faults, host));
        for dut in &mut self.duts {
            dut.may_be_corrupt |= faults.has(&[PowerCuts]);
            dut.allowances = if faults.is_calm() {
                Allowances {
                    calm_since: now,
                    may_lose_power: false,
                    ..dut.allowances
                }
            } else {
                Allowances {
                    calm_since: NEVER,
                    may_time_out,
                    may_fail: faults.has(&[Errors]),
                    may_lose_power: faults.has(&[PowerCuts]),
                }
            };
        }
        self.faults = faults;
    }

    /// Checks the throttle: a flood of deferred changes must leave most of the CPU to other tasks.
    fn flood(&mut self) {
        self.duts[0].set_refresh(0);
        self.run_for(Users::Flood, 100 * MS);
        let before = self.sending;
        self.run_for(Users::Flood, 200 * MS);
        assert!(
            self.sending - before < 50 * MS,
            "deferred changes take {} ns",
            self.sending - before
        );
    }

    /// Turns on self-healing for each display whose chip may be corrupt, and then lets time pass
    /// without users.
    fn recover(&mut self) {
        for dut in &mut self.duts {
            if dut.may_be_corrupt {
                dut.set_refresh(200);
                dut.act(Action::State("on"));
            }
        }
        let ms = [700, 700, 700, 7000][self.rng.usize(..4)];
        self.run_for(Users::Nothing, ms * MS);
    }

    /// Runs the bus's thread and `users` for `time` nanoseconds.
    fn run_for(&mut self, users: Users, time: u64) {
        self.note(0, users);
        let (end, mut next) = (self.now() + time, 0);
        while self.now() < end {
            if self.now() >= next {
                next = self.now() + self.act(users);
            }
            let is_busy =
                (0..self.duts.len()).fold(false, |is_busy, index| self.serve(index) | is_busy);
            let due = self
                .duts
                .iter()
                .map(DisplayUnderTest::due)
                .fold(next.min(end), u64::min);
            let late = self.rng.u64(..100_000) + self.world.borrow().tick();
            let is_early = due > self.now();
            let world = &mut *self.world.borrow_mut();
            if is_busy || !is_early {
                world.spend(1000);
            } else {
                world.sleep_until(due + late);
            }
        }
    }

    /// Lets the users act once, and returns the time until they act again.
    fn act(&mut self, users: Users) -> u64 {
        match users {
            Users::Nothing => return BOUND / 4,
            Users::Random => {
                let injected = self
                    .faults
                    .inject(&mut self.world.borrow_mut(), &mut self.rng);
                if let Some((index, fault)) = injected {
                    self.note(index, fault);
                }
                self.act_at_random();
                return 1 << self.rng.u32(12..26);
            }
            Users::Greedy => {
                for dut in self.duts.iter_mut().filter(|dut| dut.waiting() < 2) {
                    dut.act(Action::Field(0, self.rng.digit(10).into()));
                }
            }
            Users::Flood => {
                let action = user::print(&self.duts[0].oracle.glass, &mut self.rng);
                self.duts[0].act(action);
                return 500_000;
            }
        }
        100_000
    }

    fn act_at_random(&mut self) {
        let (index, now) = (self.rng.usize(..self.duts.len()), self.now());
        let (dut, rng) = (&mut self.duts[index], &mut self.rng);
        let has_watchdog = dut.display.description.irq_pin != IrqPin::Unconnected;
        // Once the time-out has passed, the system is about to restart.
        let is_alive = now < dut.display.deadline.get();
        let may_use_watchdog = has_watchdog && is_alive && !dut.has_watchdog_request();
        let action = match (rng.u32(..40), dut.lifecycle) {
            (0, Lifecycle::Running) if is_alive => {
                let ways = [
                    Parked::Standby,
                    Parked::Standby,
                    Parked::Showing,
                    Parked::ShowingAndWatching,
                ];
                let parked = rng.choice(ways).unwrap();
                let is_shutdown = parked != Parked::Standby && rng.bool();
                if is_shutdown {
                    dut.shut_down(parked);
                } else {
                    dut.park(parked);
                }
                return self.note(index, (parked, is_shutdown));
            }
            (0..=15, Lifecycle::Off(_)) if dut.is_shut_down => return self.restart(index),
            (0..=3, Lifecycle::Off(_)) => return self.restart(index),
            (4..=15, Lifecycle::Off(_)) if dut.waiting() == 0 => {
                if rng.bool() {
                    dut.display.control("power-cycle");
                }
                let ms = [0, 10, 100, 100_000][rng.usize(..4)];
                *dut.display.time_suspended.get_mut() += ms * MS;
                dut.wake();
                return self.note(index, ("resume after ms", ms));
            }
            (1 | 2, _) => {
                let victim = rng.usize(..2);
                dut.kill(victim);
                return self.note(index, ("kill", victim));
            }
            (3, _) => {
                let ms = [0, 100, 400, 5000][rng.usize(..4)];
                dut.set_refresh(ms);
                return self.note(index, ("refresh_ms", ms));
            }
            (4 | 5, _) if may_use_watchdog => {
                dut.next_timeout = [300, 1000, 6500, 60_000][rng.usize(..4)] * MS;
                Action::Watchdog(dut.timeout.is_none())
            }
            (6 | 7, Lifecycle::Running) if may_use_watchdog && dut.timeout.is_some() => {
                Action::Ping
            }
            (8..=26, _) if dut.waiting() < 4 => user::write(&dut.display, &dut.oracle.glass, rng),
            _ => user::deferred(&dut.display, &dut.oracle.glass, rng),
        };
        self.note(index, &action);
        self.duts[index].act(action);
    }

    /// Binds display `index` afresh, whatever its chip is doing, as after a restart of the system.
    fn restart(&mut self, index: usize) {
        self.note(index, "probe");
        let old = &self.duts[index];
        let (description, glass) = (old.display.description.clone(), old.oracle.glass.clone());
        self.duts[index] = probe(description, glass, &self.world, old.allowances);
    }

    /// Runs one turn of the bus's thread for display `index`, and checks the display. Tells whether
    /// the engine had a frame to send.
    fn serve(&mut self, index: usize) -> bool {
        let (dut, rng) = (&mut self.duts[index], &mut self.rng);
        if dut.display.engine.borrow_mut().review_overruns(&self.wire) {
            dut.display.due.set(0);
        }
        let is_due = dut.display.due.get() <= dut.display.now_ns();
        // In a storm, another CPU sometimes makes a deferred change in the middle of a poll.
        let is_raced = is_due && !self.faults.is_calm() && rng.u32(..16) == 0;
        let racing_action = is_raced.then(|| user::deferred(&dut.display, &dut.oracle.glass, rng));
        if let Some(action) = racing_action.clone() {
            let run = move |display: &Display| user::perform(display, &action).unwrap();
            dut.display
                .concurrent_action
                .set(Some((rng.u32(..2), Box::new(run))));
        }
        // Other polls meet a reader on another CPU.
        let sends = match (is_due && !is_raced).then(|| rng.u32(..8)) {
            Some(0) => reading::poll_around_a_read(&dut.display, rng.u32(1..3)),
            Some(1 | 2) => reading::poll_within_a_read(&dut.display, rng.u32(1..4)),
            _ => dut.display.poll(),
        };
        if let (Some(action), None) = (racing_action, dut.display.concurrent_action.take()) {
            dut.note_deferred(action.clone());
            self.note(index, ("within a poll", action));
        }

        let dut = &mut self.duts[index];
        dut.run_writers();
        if dut.check(is_due) {
            self.restart(index);
        } else if sends && !matches!(dut.lifecycle, Lifecycle::Off(_)) {
            let start = self.world.borrow().now;
            dut.display.send(&mut self.wire);
            self.sending += u64::from(index == 0) * (self.world.borrow().now - start);
            self.has_run |= self.faults.is_calm();
            self.check_pins(index);
        }
        sends
    }

    /// Checks the pins of every chip, after a frame for display `sender`.
    fn check_pins(&mut self, sender: usize) {
        let mut trace = mem::take(&mut self.world.borrow_mut().trace);
        if trace.has_sped_up {
            self.frames_to_show_speed_up = 2;
        }
        trace.has_sped_up = self.frames_to_show_speed_up > 0;
        let kinds = (self.duts[sender].display).socket(|socket, _| socket.chip.record.kinds);
        if kinds.iter().any(|kind| matches!(kind, Some(ShortWr(_)))) {
            self.frames_to_show_speed_up = 0;
        } else if trace.bits.len() > 1 {
            self.frames_to_show_speed_up = self.frames_to_show_speed_up.saturating_sub(1);
        }
        for (cs, (dut, checker)) in self.duts.iter().zip(&mut self.pin_checkers).enumerate() {
            checker.check(
                &mut self.world.borrow_mut(),
                cs,
                &trace,
                cs == sender,
                dut.may_go_dark,
            );
        }
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        if thread::panicking() {
            self.log.iter().for_each(|line| eprintln!("{line}"));
            eprintln!(
                "It failed at {} us. To replay it:",
                self.world.borrow().now / 1000
            );
            eprintln!("SEED={} cargo test -p ht162x-logic seeds", self.seed);
        }
    }
}

fn number(name: &str) -> Option<u64> {
    let value = env::var(name).ok().filter(|value| !value.is_empty())?;
    Some(
        value
            .parse()
            .unwrap_or_else(|_| panic!("{name} is no number")),
    )
}

#[test]
fn seeds() {
    for seed in number("SEED").map_or(0..=59, |seed| seed..=seed) {
        Simulation::new(seed).run();
    }
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak() {
    let first =
        number("SEED").unwrap_or_else(|| std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() << 20);
    let end = Instant::now() + Duration::from_secs(60 * number("MINUTES").unwrap_or(1));
    let seeds = (first..).take_while(|_| Instant::now() < end);
    let count = seeds.map(|seed| Simulation::new(seed).run()).count();
    println!("{count} seeds from {first} on have passed");
}
