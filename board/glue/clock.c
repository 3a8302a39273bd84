// SPDX-License-Identifier: GPL-2.0
/* The model's clock, and coarse ones for the guest to switch to. */

#include <clocksource/arm_arch_timer.h>
#include <asm/arch_timer.h>
#include <linux/clocksource.h>
#include <linux/math64.h>
#include <linux/module.h>

#include "board.h"

#define SCALE_SHIFT 20

static u32 scale;
static u64 origin;

/* The CPU's own counter, which the guest can neither slew nor swap for another. */
u64 board_now(void)
{
	return mul_u64_u32_shr(__arch_counter_get_cntvct(), scale, SCALE_SHIFT) - origin;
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
	scale = div_u64((u64)NSEC_PER_SEC << SCALE_SHIFT, arch_timer_get_cntfrq());
	origin = board_now() - ktime_get_mono_fast_ns();

	return clocksource_register_hz(&watch_crystal, 32768) ?:
	       clocksource_register_hz(&like_jiffies, 1000);
}
