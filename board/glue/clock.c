// SPDX-License-Identifier: GPL-2.0
/* The model's clock, and two coarse clocksources that tests make the guest switch to. */

#include <clocksource/arm_arch_timer.h>
#include <asm/arch_timer.h>
#include <linux/clocksource.h>
#include <linux/math64.h>
#include <linux/module.h>

#include "board.h"

#define SCALE_SHIFT 20

/*
 * The period of the CPU's counter unless COUNTER_HZ is given. A counter with a longer
 * period is too coarse for the model to time pulses by.
 */
#define FINE_PERIOD_NS 16

#define PMCR_ENABLE		BIT(0)
#define PMCNTENSET_CYCLES	BIT(31)

/* The counter's period in QEMU's virtual time, which QEMU rounds down to whole nanoseconds. */
static u32 period_ns;
/*
 * The guest's nanoseconds for each of QEMU's, shifted left by SCALE_SHIFT. The guest's
 * clock runs fast because QEMU rounds the counter's period down.
 */
static u32 scale;
static bool counts_cycles;
static u64 origin;

/* In QEMU, the PMU's cycle counter counts the nanoseconds of virtual time. */
#ifdef CONFIG_ARM64
static void start_cycles(u32 from)
{
	write_sysreg(0, pmccfiltr_el0);
	write_sysreg(PMCNTENSET_CYCLES, pmcntenset_el0);
	write_sysreg(PMCR_ENABLE, pmcr_el0);
	write_sysreg(from, pmccntr_el0);
}

static u32 read_cycles(void)
{
	return read_sysreg(pmccntr_el0);
}
#else
static void start_cycles(u32 from)
{
	asm volatile("mcr p15, 0, %0, c9, c12, 1" : : "r" (PMCNTENSET_CYCLES));
	asm volatile("mcr p15, 0, %0, c9, c12, 0" : : "r" (PMCR_ENABLE));
	asm volatile("mcr p15, 0, %0, c9, c13, 0" : : "r" (from));
}

static u32 read_cycles(void)
{
	u32 cycles;

	asm volatile("mrc p15, 0, %0, c9, c13, 0" : "=r" (cycles));

	return cycles;
}
#endif

/*
 * Returns the model's time in nanoseconds. The time comes from the CPU's own counter,
 * which the guest can neither slew nor swap for another. Where that counter is coarse,
 * the cycle counter gives the lower 32 bits.
 */
u64 board_now(void)
{
	u64 ns = __arch_counter_get_cntvct() * period_ns;

	if (counts_cycles)
		ns += (s32)(read_cycles() - (u32)ns);

	return mul_u64_u32_shr(ns, scale, SCALE_SHIFT) - origin;
}

static u64 read_32768hz(struct clocksource *cs)
{
	return mul_u64_u32_div(board_now(), 32768, NSEC_PER_SEC);
}

static u64 read_1000hz(struct clocksource *cs)
{
	return div_u64(board_now(), NSEC_PER_MSEC);
}

#define COARSE_CLOCK(rate) {			\
	.name = "board-" #rate "hz",		\
	.rating = 2,				\
	.read = read_##rate##hz,			\
	.mask = CLOCKSOURCE_MASK(32),		\
	.flags = CLOCK_SOURCE_IS_CONTINUOUS,	\
	.owner = THIS_MODULE,			\
}

static struct clocksource watch_crystal = COARSE_CLOCK(32768);
static struct clocksource like_jiffies = COARSE_CLOCK(1000);

/* The model's clock starts out equal to CLOCK_MONOTONIC. */
int board_init_clocks(void)
{
	u32 hz = arch_timer_get_cntfrq();

	period_ns = NSEC_PER_SEC / hz;
	scale = div_u64((u64)NSEC_PER_SEC << SCALE_SHIFT, hz * period_ns);
	/* The cycle counters of several CPUs would not agree. */
	counts_cycles = period_ns > FINE_PERIOD_NS && num_possible_cpus() == 1;
	if (counts_cycles)
		start_cycles(__arch_counter_get_cntvct() * period_ns);
	origin = board_now() - ktime_get_mono_fast_ns();

	return clocksource_register_hz(&watch_crystal, 32768) ?:
	       clocksource_register_hz(&like_jiffies, 1000);
}
