// SPDX-License-Identifier: GPL-2.0

/*
 * A logic analyser on the chips' pins, for `make run VCD=file`. It sends each change straight to
 * QEMU's semihosting console, so there is no buffer that could overflow, or be lost when the
 * guest restarts. board/scripts/vcd.py turns the records into a VCD file.
 */

#include <asm/semihost.h>
#include <linux/atomic.h>
#include <linux/moduleparam.h>

#include "board.h"

/*
 * A record with this bit announces a controller. The other bits of its levels are the number of
 * chips, and the name of the controller's node follows it, with a NUL at the end.
 */
#define ANNOUNCEMENT	BIT(7)

struct record {
	__le64 time;
	u8 id;
	/* As model_pins() returns them. */
	u8 levels;
} __packed;

static bool enabled;
module_param_named(analyser, enabled, bool, 0644);
MODULE_PARM_DESC(analyser, "Send the pins' changes to the semihosting console");

static void send(const void *data, size_t len)
{
	for (size_t i = 0; i < len; i++)
		smh_putc(NULL, ((const u8 *)data)[i]);
}

/* The virtual board has one CPU during `make run`, so the records of controllers cannot mix. */
static void send_record(struct analyser *analyser, u64 time, u8 levels)
{
	struct record record = { cpu_to_le64(time), analyser->id, levels };

	send(&record, sizeof(record));
}

static void sample(struct controller *ctl, u64 time)
{
	struct analyser *analyser = &ctl->analyser;
	u8 levels = model_pins(ctl->model, time, ctl->chips, &analyser->next);

	if (levels != analyser->levels)
		send_record(analyser, time, levels);
	analyser->levels = levels;
}

/*
 * Records what the pins have done by themselves since the last call, and their levels at now. It
 * must be called before and after anything moves a pin. The caller holds the controller's lock.
 */
void analyser_sample(struct controller *ctl, u64 now)
{
	struct analyser *analyser = &ctl->analyser;

	if (!analyser->attached || !READ_ONCE(enabled))
		return;

	while (analyser->next && analyser->next < now)
		sample(ctl, analyser->next);
	sample(ctl, now);
}

/* Attaches the analyser to the controller's pins, if the module's parameter asks for that. */
void analyser_attach(struct controller *ctl, const char *name)
{
	static atomic_t controllers;
	struct analyser *analyser = &ctl->analyser;

	if (!READ_ONCE(enabled))
		return;

	guard(model)(ctl);
	analyser->attached = true;
	analyser->id = atomic_inc_return(&controllers);
	/* No pins have these levels, so the first sample is sent. */
	analyser->levels = ANNOUNCEMENT | ctl->chips;
	send_record(analyser, board_now(), analyser->levels);
	send(name, strlen(name) + 1);
	sample(ctl, board_now());
}
