// SPDX-License-Identifier: GPL-2.0

/* Delivers the edges of the chips' IRQ pins, as interrupts or as a reset of the board. */

#include <linux/interrupt.h>
#include <linux/reboot.h>

#include "board.h"

static unsigned int slot_irq_line(struct slot *slot)
{
	return slot->index * NUM_LINES + LINE_IRQ;
}

/*
 * Samples the IRQ line, and latches a falling edge. Returns whether the level or the time
 * of its next change is new, in which case the timer must run. The caller holds the
 * controller's lock.
 */
bool slot_sample_irq(struct slot *slot, u64 now)
{
	u64 next;
	bool high = model_irq(slot->ctl->model, now, slot->index, &next);
	bool changed = high != slot->irq_high ||
		       abs((s64)(next - slot->irq_next)) > NSEC_PER_USEC;

	slot->irq_latched |= slot->irq_high && !high;
	slot->irq_high = high;
	slot->irq_next = next;

	return changed;
}

/* Makes the timer run now, to deliver a latched interrupt and to wait for the next change. */
void slot_watch_irq(struct slot *slot)
{
	hrtimer_start(&slot->timer, 0, HRTIMER_MODE_REL_HARD);
}

static enum hrtimer_restart irq_timer(struct hrtimer *timer)
{
	struct slot *slot = container_of(timer, struct slot, timer);
	struct controller *ctl = slot->ctl;
	bool fire = false;
	u64 next;

	scoped_guard(model, ctl) {
		slot_sample_irq(slot, board_now());
		next = slot->irq_next;

		if (!slot->irq_masked || ctl->resets_system)
			swap(fire, slot->irq_latched);
		else if (slot->irq_latched)
			next = 0;	/* Nothing more can happen until it is unmasked. */
	}

	if (fire && ctl->resets_system) {
		pr_crit("board: reset by the IRQ pin\n");
		emergency_restart();
	} else if (fire && ctl->gc.can_sleep) {
		schedule_work(&slot->nested_irq);
	} else if (fire) {
		generic_handle_domain_irq(ctl->gc.irq.domain, slot_irq_line(slot));
	}

	/* With a delay below 20 us, the timer core could report a hang. */
	if (next)
		hrtimer_start(timer, max_t(s64, next - board_now(), 20 * NSEC_PER_USEC),
			      HRTIMER_MODE_REL_HARD);

	return HRTIMER_NORESTART;
}

static void nested_irq(struct work_struct *work)
{
	struct slot *slot = container_of(work, struct slot, nested_irq);

	handle_nested_irq(irq_find_mapping(slot->ctl->gc.irq.domain, slot_irq_line(slot)));
}

void slot_init(struct controller *ctl, unsigned int index)
{
	struct slot *slot = &ctl->slots[index];

	slot->ctl = ctl;
	slot->index = index;
	slot->irq_high = true;
	slot->irq_masked = true;
	hrtimer_setup(&slot->timer, irq_timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	INIT_WORK(&slot->nested_irq, nested_irq);
}

static struct slot *irq_to_slot(struct irq_data *d)
{
	struct controller *ctl = container_of(irq_data_get_irq_chip_data(d), struct controller, gc);

	return &ctl->slots[irqd_to_hwirq(d) / NUM_LINES];
}

static void line_irq_mask(struct irq_data *d)
{
	struct slot *slot = irq_to_slot(d);

	scoped_guard(model, slot->ctl)
		slot->irq_masked = true;
	gpiochip_disable_irq(&slot->ctl->gc, irqd_to_hwirq(d));
}

static void line_irq_unmask(struct irq_data *d)
{
	struct slot *slot = irq_to_slot(d);

	gpiochip_enable_irq(&slot->ctl->gc, irqd_to_hwirq(d));
	scoped_guard(model, slot->ctl)
		slot->irq_masked = false;
	slot_watch_irq(slot);
}

static void line_irq_ack(struct irq_data *d)
{
}

/* As on gpio-dln2, masking may sleep although the handler runs in hard-interrupt context. */
static void line_irq_bus_lock(struct irq_data *d)
{
	might_sleep();
}

static int line_irq_set_type(struct irq_data *d, unsigned int type)
{
	bool is_irq_pin = irqd_to_hwirq(d) % NUM_LINES == LINE_IRQ;

	return is_irq_pin && type == IRQ_TYPE_EDGE_FALLING ? 0 : -EINVAL;
}

static const struct irq_chip line_irq_chip = {
	.name = "ht162x-board",
	.irq_ack = line_irq_ack,
	.irq_mask = line_irq_mask,
	.irq_unmask = line_irq_unmask,
	.irq_set_type = line_irq_set_type,
	.irq_bus_lock = line_irq_bus_lock,
	.flags = IRQCHIP_IMMUTABLE,
	GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

void controller_init_irq(struct controller *ctl)
{
	gpio_irq_chip_set_chip(&ctl->gc.irq, &line_irq_chip);
	ctl->gc.irq.handler = handle_edge_irq;
	ctl->gc.irq.threaded = ctl->gc.can_sleep;
}
