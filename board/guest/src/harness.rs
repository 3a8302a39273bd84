// SPDX-License-Identifier: GPL-2.0

//! Runs tests one after another; a test also fails if it leaves anything in the kernel's log.

use crate::board::log;
use std::{
    panic,
    process::{self, ExitCode},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

/// How long a test may take. This is guest time, which races ahead while the guest is idle.
const PATIENCE: Duration = Duration::from_secs(600);

/// A test and its path.
pub type Test = (&'static str, fn());

/// Lists a module's tests in its `TESTS`.
macro_rules! tests {
    ($($test:ident),* $(,)?) => {
        pub const TESTS: &[$crate::harness::Test] =
            &[$((concat!(module_path!(), "::", stringify!($test)), $test)),*];
    };
}
pub(crate) use tests;

/// Runs the tests that `filters` select by prefix. A filter that begins with `-` excludes tests. If
/// there are other filters, a test must match one of them.
pub fn run(tests: &[Test], filters: &[&str]) -> ExitCode {
    let (unwanted, wanted): (Vec<&str>, Vec<&str>) =
        filters.iter().partition(|f| f.starts_with('-'));
    let (mut passed, mut failed) = (0, 0);
    let boot = log::take();
    assert_eq!(
        log::reports(&boot),
        [""; 0],
        "the kernel complained while it booted"
    );

    for (path, test) in tests {
        let name = path.split_once("suite::").map_or(*path, |(_, name)| name);
        if unwanted.iter().any(|filter| name.starts_with(&filter[1..]))
            || !wanted.is_empty() && !wanted.iter().any(|filter| name.starts_with(filter))
        {
            continue;
        }
        let (running, ended) = mpsc::channel::<()>();
        thread::spawn(move || {
            if ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                println!("FAILED {name}: it hangs");
                process::exit(1);
            }
        });
        let finished = panic::catch_unwind(test).is_ok();
        drop(running);
        let logged = log::take();
        logged.iter().for_each(|line| println!("kernel: {line}"));
        if finished && logged.is_empty() {
            passed += 1;
            println!("ok     {name}");
        } else {
            failed += 1;
            println!("FAILED {name}");
        }
    }
    println!("{passed} passed, {failed} failed");
    ExitCode::from(u8::from(failed > 0 || passed == 0))
}
