// SPDX-License-Identifier: GPL-2.0

//! Measures the driver's use of memory, and the sizes of the module and the tool.

use super::{given, Table};
use crate::board::{sleep_ms, trace, Spec};
use std::collections::HashMap;

const MEMORY: &str = "kmem:kmalloc kmem:kmem_cache_alloc kmem:kfree kmem:kmem_cache_free";

const HEAP_BYTES: u64 = 24 << 10;

pub fn all(table: &mut Table) {
    memory(table);
    sizes(table);
}

/// Whether the driver's own code, in Rust or in C, has asked for this allocation.
fn is_the_drivers(event: &trace::Event) -> bool {
    let caller = event.field("call_site");
    event.name.contains("alloc")
        && ["_R", "rust_helper", "ht162x"]
            .iter()
            .any(|s| caller.starts_with(s))
}

/// The slab memory that binding `spec` takes and keeps: in all, and for the driver itself.
fn heap(spec: Spec) -> (u64, u64) {
    let rig = spec.bind();
    rig.unbind();
    let events = trace::during(MEMORY, || {
        rig.try_bind().unwrap();
        // Some memory is freed after a grace period.
        sleep_ms(1000);
    });
    let mut live = HashMap::new();
    for event in &events {
        match event.field("bytes_alloc").parse::<u64>() {
            Ok(bytes) => live.insert(event.field("ptr"), (bytes, is_the_drivers(event))),
            Err(_) => live.remove(event.field("ptr")),
        };
    }
    let own = live.values().filter(|(_, own)| *own);
    (
        live.values().map(|(bytes, _)| bytes).sum(),
        own.map(|(bytes, _)| bytes).sum(),
    )
}

fn memory(table: &mut Table) {
    let (full, aim) = (
        Spec::panel("khm1207a"),
        format!("driver's < {HEAP_BYTES} B"),
    );
    let (all, own) = heap(
        full.clone()
            .without("interrupts-extended")
            .without("holtek,buzzer"),
    );
    let ours = format!("{all} B; {own} B of it the driver's");
    table.row(
        "heap for a display with digits",
        &aim,
        own < HEAP_BYTES,
        &ours,
        "",
    );
    let (all, own) = heap(full);
    let ours = format!("{all} B; {own} B of it the driver's");
    table.row(
        "the same with IRQ, watchdog and input devices",
        &aim,
        own < HEAP_BYTES,
        &ours,
        "",
    );

    let rig = Spec::panel("pdc-6x1").bind();
    let events = trace::during(MEMORY, || {
        for (attribute, value) in [
            ("ram", "123"),
            ("segment", "20 0 1"),
            ("framebuffer", "x"),
            ("message", "4.5"),
        ] {
            rig.set(attribute, value);
        }
    });
    let own = events.iter().filter(|event| is_the_drivers(event)).count();
    table.row(
        "the driver's allocations on a RAM update",
        "0",
        own == 0,
        &own.to_string(),
        "",
    );
}

fn sizes(table: &mut Table) {
    for (work, name, limit) in [
        ("module text and data", "MODULE_BYTES", 192 << 10),
        ("static `ht162xctl`", "TOOL_BYTES", 3_000_000),
    ] {
        table.row(
            work,
            &format!("< {limit} B"),
            given(name) < limit,
            &format!("{} B", given(name)),
            "",
        );
    }
}
