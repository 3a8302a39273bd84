/* SPDX-License-Identifier: GPL-2.0 */

#ifndef HT162X_BOARD_H
#define HT162X_BOARD_H

#include <linux/fs.h>
#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/types.h>
#include <linux/workqueue.h>

/* The GPIO lines of each chip. Chip n has those from n * NUM_LINES on. */
enum { LINE_CS, LINE_WR, LINE_DATA, LINE_VDD, LINE_RD, LINE_IRQ, NUM_LINES };

#define MAX_CHIPS	4

struct controller;
struct expander;
struct model;

/*
 * The place of one modelled chip on a GPIO controller, with the state of the chip's IRQ
 * line. The controller's lock protects the irq_* fields.
 */
struct slot {
	struct controller *ctl;
	unsigned int index;
	struct hrtimer timer;
	struct work_struct nested_irq;
	/* When the line may next change by itself, on the model's clock, or 0 for never. */
	u64 irq_next;
	bool irq_high;
	bool irq_masked;
	/* The line has fallen, and the interrupt has not been delivered yet. */
	bool irq_latched;
};

/* The logic analyser on a controller's lines. The controller's lock protects it. */
struct analyser {
	bool attached;
	/* The controller's number in the records. */
	u8 id;
	/* The levels that were last recorded. */
	u8 levels;
	/* When a pin may next change by itself, on the model's clock, or 0 for never. */
	u64 next;
};

/* A GPIO controller, and the model of the chips on its lines. */
struct controller {
	/* The lines belong to the expander if there is one, and otherwise to gc. */
	struct expander *expander;
	struct gpio_chip gc;
	struct dentry *dir;
	/* How long each GPIO call sleeps, or 0 for a controller that does not sleep. */
	u32 call_us;
	/* The IRQ pins are wired to the board's reset. */
	bool resets_system;
	bool report_at_shutdown;
	bool removed;
	unsigned int chips;
	struct slot slots[MAX_CHIPS];

	arch_spinlock_t lock;
	struct model *model;
	struct analyser analyser;
};

/*
 * Takes the controller's lock with interrupts off. The lock is an arch spinlock so that
 * lockdep does not see it: lockdep would make each edge take several times as long.
 */
DEFINE_LOCK_GUARD_1(model, struct controller,
		    raw_local_irq_save(_T->flags); arch_spin_lock(&_T->lock->lock),
		    arch_spin_unlock(&_T->lock->lock); raw_local_irq_restore(_T->flags),
		    unsigned long flags)

/* analyser.c */
void analyser_attach(struct controller *ctl, const char *name);
void analyser_sample(struct controller *ctl, u64 now);

/* clock.c */
u64 board_now(void);
int board_init_clocks(void);

/* expander.c */
int expander_add(struct controller *ctl, struct device *dev);
void expander_remove(struct expander *exp);
void expander_show_counts(struct expander *exp, struct seq_file *file);
void expander_reset_counts(struct expander *exp);

/* interrupt.c */
void slot_init(struct controller *ctl, unsigned int index);
bool slot_sample_irq(struct slot *slot, u64 now);
void slot_watch_irq(struct slot *slot);
void controller_init_irq(struct controller *ctl);

/* overlay.c */
extern const struct file_operations overlay_fops;

/* parent.c */
struct device *add_gpio_parent(struct device *dev, bool sleeps);

/* model.rs. Times are in nanoseconds, and the caller serialises the calls. */
#define MODEL_RELEASED	-1

struct model *model_new(u64 seed);
bool model_add(struct model *model, const char *part, size_t len, bool five_volts, u64 seed);
void model_free(struct model *model);
int model_set(struct model *model, u64 now, unsigned int line, int level);
int model_get(struct model *model, u64 now, unsigned int line);
u8 model_pins(struct model *model, u64 now, unsigned int chips, u64 *next);
bool model_is_driven(struct model *model, u64 now, unsigned int chip, unsigned int line);
bool model_irq(struct model *model, u64 now, unsigned int chip, u64 *next);
void model_suspend(struct model *model, u64 now, unsigned int chip);
bool model_control(struct model *model, u64 now, unsigned int chip, const char *text, size_t len);
size_t model_report(struct model *model, u64 now, unsigned int chip, char *buf, size_t size);

#endif
