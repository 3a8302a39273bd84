// SPDX-License-Identifier: GPL-2.0

/*
 * A GPIO and interrupt controller with chip models wired to its lines. For an
 * "ht162x,board-i2c" node, an I2C bus with an expander takes the controller's place.
 * docs/board.md describes the devicetree node and the debugfs files.
 */

#include <linux/arm-smccc.h>
#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <uapi/linux/psci.h>

#include "board.h"

#define REPORT_SIZE 2048

static struct dentry *debugfs_root;

/*
 * Returns the slot whose IRQ timer must run after an access to line, or NULL. Only CS and
 * VDD matter, because commands have taken effect by the time that CS has risen. The
 * caller holds the controller's lock.
 */
static struct slot *irq_to_watch(struct controller *ctl, unsigned int line, u64 now)
{
	struct slot *slot = &ctl->slots[line / NUM_LINES];

	if (line % NUM_LINES != LINE_CS && line % NUM_LINES != LINE_VDD)
		return NULL;

	return slot_sample_irq(slot, now) ? slot : NULL;
}

/*
 * drive() and get() are compiled with and without the analyser, because each of their instructions
 * counts towards the time of a GPIO call.
 */
static __always_inline int drive(struct gpio_chip *gc, unsigned int line, int level, bool analysed)
{
	struct controller *ctl = container_of(gc, struct controller, gc);
	struct slot *slot;
	int stall_ns;

	if (ctl->call_us)
		usleep_range(ctl->call_us, ctl->call_us + 1);

	scoped_guard(model, ctl) {
		u64 now = board_now();

		if (analysed)
			analyser_sample(ctl, now);
		stall_ns = model_set(ctl->model, now, line, level);
		if (analysed)
			analyser_sample(ctl, now);
		slot = irq_to_watch(ctl, line, now);
	}
	if (slot)
		slot_watch_irq(slot);
	if (stall_ns > 0)
		udelay(stall_ns / NSEC_PER_USEC + 1);

	return min(stall_ns, 0);
}

static __always_inline int get(struct gpio_chip *gc, unsigned int line, bool analysed)
{
	struct controller *ctl = container_of(gc, struct controller, gc);
	struct slot *slot;
	int level;

	if (ctl->call_us)
		usleep_range(ctl->call_us, ctl->call_us + 1);

	scoped_guard(model, ctl) {
		u64 now;

		do {
			now = board_now();
			level = model_get(ctl->model, now, line);
			if (analysed)
				analyser_sample(ctl, now);
		} while (level < 0);
		slot = irq_to_watch(ctl, line, now);
	}
	if (slot)
		slot_watch_irq(slot);

	return level;
}

static int line_drive(struct gpio_chip *gc, unsigned int line, int level)
{
	return drive(gc, line, level, false);
}

static int line_drive_analysed(struct gpio_chip *gc, unsigned int line, int level)
{
	return drive(gc, line, level, true);
}

static int line_release(struct gpio_chip *gc, unsigned int line)
{
	return line % NUM_LINES == LINE_VDD ? 0 : gc->set(gc, line, MODEL_RELEASED);
}

static int line_get(struct gpio_chip *gc, unsigned int line)
{
	return get(gc, line, false);
}

static int line_get_analysed(struct gpio_chip *gc, unsigned int line)
{
	return get(gc, line, true);
}

static int line_direction(struct gpio_chip *gc, unsigned int line)
{
	struct controller *ctl = container_of(gc, struct controller, gc);

	guard(model)(ctl);
	if (model_is_driven(ctl->model, board_now(), line / NUM_LINES, line % NUM_LINES))
		return GPIO_LINE_DIRECTION_OUT;

	return GPIO_LINE_DIRECTION_IN;
}

static void remove_gpios(struct controller *ctl)
{
	if (ctl->removed)
		return;

	if (ctl->expander)
		expander_remove(ctl->expander);
	else
		gpiochip_remove(&ctl->gc);
	ctl->removed = true;
}

/* Returns the text of the chip's "state" file, which the caller frees, or NULL without memory. */
static char *report(struct slot *slot)
{
	char *text = kzalloc(REPORT_SIZE, GFP_KERNEL);

	guard(model)(slot->ctl);
	if (text)
		model_report(slot->ctl->model, board_now(), slot->index, text, REPORT_SIZE - 1);

	return text;
}

static int state_show(struct seq_file *file, void *unused)
{
	struct slot *slot = file->private;
	char *text __free(kfree) = report(slot);

	if (!text)
		return -ENOMEM;

	seq_puts(file, text);
	if (slot->ctl->expander)
		expander_show_counts(slot->ctl->expander, file);

	return 0;
}
DEFINE_SHOW_ATTRIBUTE(state);

static ssize_t control_write(struct file *file, const char __user *buf, size_t len, loff_t *pos)
{
	struct slot *slot = file->private_data;
	struct controller *ctl = slot->ctl;
	char *text __free(kfree) = memdup_user_nul(buf, len);

	if (IS_ERR(text))
		return PTR_ERR(text);

	if (sysfs_streq(text, "vanish")) {
		remove_gpios(ctl);
	} else if (sysfs_streq(text, "lock-up")) {
		struct arm_smccc_res res;

		/*
		 * To the kernel, a CPU that is switched off looks like one that spins
		 * with interrupts off, but QEMU spends no time on it.
		 */
		arm_smccc_hvc(PSCI_0_2_FN_CPU_OFF, 0, 0, 0, 0, 0, 0, 0, &res);
	} else if (sysfs_streq(text, "report-at-shutdown")) {
		ctl->report_at_shutdown = true;
	} else {
		scoped_guard(model, ctl) {
			u64 now = board_now();

			analyser_sample(ctl, now);
			if (!model_control(ctl->model, now, slot->index, text, len))
				return -EINVAL;
			analyser_sample(ctl, now);
			if (ctl->expander && sysfs_streq(text, "forget"))
				expander_reset_counts(ctl->expander);
		}
		slot_watch_irq(slot);
	}

	return len;
}

static const struct file_operations control_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.write = control_write,
};

static int add_chips(struct controller *ctl, struct device_node *np)
{
	struct property *prop;
	const char *part;

	of_property_for_each_string(np, "part", prop, part) {
		if (!model_add(ctl->model, part, strlen(part),
			       of_property_present(np, "five-volts"), board_now()))
			return -EINVAL;

		if (of_property_present(np, "patient"))
			model_control(ctl->model, 0, ctl->chips, "patient", strlen("patient"));
		slot_init(ctl, ctl->chips++);
	}

	if (!ctl->chips)
		return -EINVAL;

	if (of_property_present(np, "posted"))
		model_control(ctl->model, 0, 0, "post pushing", strlen("post pushing"));

	return 0;
}

static int add_gpios(struct controller *ctl, struct device *dev)
{
	of_property_read_u32(dev->of_node, "call-us", &ctl->call_us);
	ctl->gc.parent = add_gpio_parent(dev, ctl->call_us);
	if (IS_ERR(ctl->gc.parent))
		return PTR_ERR(ctl->gc.parent);

	ctl->gc.label = dev_name(dev);
	ctl->gc.fwnode = dev_fwnode(dev);
	ctl->gc.owner = THIS_MODULE;
	ctl->gc.base = -1;
	ctl->gc.ngpio = ctl->chips * NUM_LINES;
	ctl->gc.can_sleep = ctl->call_us;
	ctl->gc.get_direction = line_direction;
	ctl->gc.direction_input = line_release;
	ctl->gc.get = ctl->analyser.attached ? line_get_analysed : line_get;
	ctl->gc.set = ctl->analyser.attached ? line_drive_analysed : line_drive;
	ctl->gc.direction_output = ctl->gc.set;
	controller_init_irq(ctl);

	return gpiochip_add_data(&ctl->gc, ctl);
}

static void add_files(struct slot *slot)
{
	struct dentry *dir = slot->ctl->dir;
	char name[] = { '0' + slot->index, 0 };

	if (slot->index)
		dir = debugfs_create_dir(name, dir);
	debugfs_create_file("state", 0444, dir, slot, &state_fops);
	debugfs_create_file("control", 0200, dir, slot, &control_fops);
}

static void free_model(void *model)
{
	model_free(model);
}

static int controller_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct device_node *np = dev->of_node;
	struct controller *ctl;
	int ret;

	ctl = devm_kzalloc(dev, sizeof(*ctl), GFP_KERNEL);
	if (!ctl)
		return -ENOMEM;

	ctl->model = model_new(board_now());
	if (!ctl->model)
		return -ENOMEM;

	ret = devm_add_action_or_reset(dev, free_model, ctl->model);
	if (ret)
		return ret;

	ret = add_chips(ctl, np);
	if (ret)
		return dev_err_probe(dev, ret, "part: needs 1 to %d known parts\n", MAX_CHIPS);

	ctl->resets_system = of_property_present(np, "irq-resets-system");
	ctl->lock = (arch_spinlock_t)__ARCH_SPIN_LOCK_UNLOCKED;
	analyser_attach(ctl, dev_name(dev));

	if (of_device_is_compatible(np, "ht162x,board-i2c"))
		ret = expander_add(ctl, dev);
	else
		ret = add_gpios(ctl, dev);
	if (ret)
		return ret;

	platform_set_drvdata(pdev, ctl);
	ctl->dir = debugfs_create_dir(dev_name(dev), debugfs_root);
	for (unsigned int i = 0; i < ctl->chips; i++)
		add_files(&ctl->slots[i]);

	return 0;
}

static void controller_remove(struct platform_device *pdev)
{
	struct controller *ctl = platform_get_drvdata(pdev);

	debugfs_remove(ctl->dir);
	for (unsigned int i = 0; i < ctl->chips; i++)
		cancel_work_sync(&ctl->slots[i].nested_irq);
	remove_gpios(ctl);
	for (unsigned int i = 0; i < ctl->chips; i++)
		hrtimer_cancel(&ctl->slots[i].timer);
}

/*
 * The controller is a supplier of the display, so it shuts down and suspends after the
 * display, and sees the chip as the driver has left it.
 */
static void controller_shutdown(struct platform_device *pdev)
{
	struct controller *ctl = platform_get_drvdata(pdev);
	char *text __free(kfree) = report(&ctl->slots[0]);

	if (ctl->report_at_shutdown)
		pr_crit("board: at shutdown\n%s", text);
}

static int controller_suspend(struct device *dev)
{
	struct controller *ctl = dev_get_drvdata(dev);

	guard(model)(ctl);
	for (unsigned int i = 0; i < ctl->chips; i++)
		model_suspend(ctl->model, board_now(), i);

	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(controller_pm, controller_suspend, NULL);

static const struct of_device_id controller_of_match[] = {
	{ .compatible = "ht162x,board-chip" },
	{ .compatible = "ht162x,board-i2c" },
	{ }
};

static struct platform_driver controller_driver = {
	.probe = controller_probe,
	.remove = controller_remove,
	.shutdown = controller_shutdown,
	.driver = {
		.name = "ht162x-board",
		.of_match_table = controller_of_match,
		.pm = pm_sleep_ptr(&controller_pm),
	},
};

static int __init board_init(void)
{
	int ret = board_init_clocks();

	if (ret)
		return ret;

	debugfs_root = debugfs_create_dir("ht162x-board", NULL);
	debugfs_create_file("overlay", 0200, debugfs_root, NULL, &overlay_fops);

	ret = platform_driver_register(&controller_driver);
	if (ret)
		debugfs_remove(debugfs_root);

	return ret;
}
module_init(board_init);

MODULE_DESCRIPTION("HT1621 family chip models for the ht162x virtual board");
MODULE_LICENSE("GPL");
