// SPDX-License-Identifier: GPL-2.0

/*
 * A GPIO and interrupt controller with a chip model wired to its lines.
 * docs/board.md describes its node and its debugfs files.
 */

#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/interrupt.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/reboot.h>

#include "board.h"

enum { LINE_CS, LINE_WR, LINE_DATA, LINE_VDD, LINE_RD, LINE_IRQ, NUM_LINES };

#define REPORT_SIZE 2048

struct controller {
	struct gpio_chip gc;
	struct dentry *dir;
	struct hrtimer timer;
	struct work_struct nested_irq;
	u32 call_us;
	bool resets_system;
	bool report_at_shutdown;
	bool removed;

	arch_spinlock_t lock;	/* Protects all below. */
	struct socket_model *socket;
	u64 irq_next;
	bool irq_high;
	bool irq_masked;
	bool irq_latched;
};

/* Out of lockdep's sight, which would make each edge take several times as long. */
DEFINE_LOCK_GUARD_1(model, struct controller,
		    raw_local_irq_save(_T->flags); arch_spin_lock(&_T->lock->lock),
		    arch_spin_unlock(&_T->lock->lock); raw_local_irq_restore(_T->flags),
		    unsigned long flags)

static struct dentry *debugfs_root;

/* Has the timer look at the IRQ line now. */
static void watch_irq(struct controller *ctl)
{
	hrtimer_start(&ctl->timer, 0, HRTIMER_MODE_ABS_HARD);
}

static enum hrtimer_restart irq_timer(struct hrtimer *timer)
{
	struct controller *ctl = container_of(timer, struct controller, timer);
	bool high, fire = false;
	u64 next;

	scoped_guard(model, ctl) {
		high = socket_irq(ctl->socket, ktime_get_mono_fast_ns(), &next);
		ctl->irq_latched |= ctl->irq_high && !high;
		ctl->irq_high = high;
		ctl->irq_next = next;

		if (!ctl->irq_masked)
			swap(fire, ctl->irq_latched);
		else if (ctl->irq_latched && !ctl->resets_system)
			next = 0;	/* Nothing more can happen until it is unmasked. */
	}

	if (!high && ctl->resets_system) {
		pr_crit("board: reset by the IRQ pin\n");
		emergency_restart();
	}

	if (fire && ctl->gc.can_sleep)
		schedule_work(&ctl->nested_irq);
	else if (fire)
		generic_handle_domain_irq(ctl->gc.irq.domain, LINE_IRQ);

	/* Not sooner than the timer core can take without calling it a hang. */
	if (next)
		hrtimer_start(timer, max(next, ktime_get_mono_fast_ns() + 20 * NSEC_PER_USEC),
			      HRTIMER_MODE_ABS_HARD);

	return HRTIMER_NORESTART;
}

static void nested_irq(struct work_struct *work)
{
	struct controller *ctl = container_of(work, struct controller, nested_irq);

	handle_nested_irq(irq_find_mapping(ctl->gc.irq.domain, LINE_IRQ));
}

static struct controller *irq_to_controller(struct irq_data *d)
{
	return container_of(irq_data_get_irq_chip_data(d), struct controller, gc);
}

static void line_irq_mask(struct irq_data *d)
{
	struct controller *ctl = irq_to_controller(d);

	scoped_guard(model, ctl)
		ctl->irq_masked = true;
	gpiochip_disable_irq(&ctl->gc, irqd_to_hwirq(d));
}

static void line_irq_unmask(struct irq_data *d)
{
	struct controller *ctl = irq_to_controller(d);

	gpiochip_enable_irq(&ctl->gc, irqd_to_hwirq(d));
	scoped_guard(model, ctl)
		ctl->irq_masked = false;
	watch_irq(ctl);
}

static void line_irq_ack(struct irq_data *d)
{
}

static int line_irq_set_type(struct irq_data *d, unsigned int type)
{
	return irqd_to_hwirq(d) == LINE_IRQ && type == IRQ_TYPE_EDGE_FALLING ? 0 : -EINVAL;
}

static const struct irq_chip line_irq_chip = {
	.name = "ht162x-board",
	.irq_ack = line_irq_ack,
	.irq_mask = line_irq_mask,
	.irq_unmask = line_irq_unmask,
	.irq_set_type = line_irq_set_type,
	.flags = IRQCHIP_IMMUTABLE,
	GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

static int line_drive(struct gpio_chip *gc, unsigned int line, int level)
{
	struct controller *ctl = container_of(gc, struct controller, gc);
	bool rearm = false;
	int stall_ns;

	if (ctl->call_us)
		usleep_range(ctl->call_us, ctl->call_us + 1);

	scoped_guard(model, ctl) {
		u64 next, now = ktime_get_mono_fast_ns();

		stall_ns = socket_set(ctl->socket, now, line, level);
		if (line == LINE_CS || line == LINE_VDD)
			rearm = socket_irq(ctl->socket, now, &next) != ctl->irq_high ||
				next != ctl->irq_next;
	}
	if (stall_ns < 0)
		return stall_ns;
	if (stall_ns)
		udelay(stall_ns / NSEC_PER_USEC);

	if (rearm)
		watch_irq(ctl);

	return 0;
}

static int line_release(struct gpio_chip *gc, unsigned int line)
{
	return line == LINE_VDD ? 0 : line_drive(gc, line, SOCKET_RELEASED);
}

static int line_get(struct gpio_chip *gc, unsigned int line)
{
	struct controller *ctl = container_of(gc, struct controller, gc);

	guard(model)(ctl);
	return socket_get(ctl->socket, ktime_get_mono_fast_ns(), line);
}

static int line_direction(struct gpio_chip *gc, unsigned int line)
{
	struct controller *ctl = container_of(gc, struct controller, gc);

	guard(model)(ctl);
	return socket_is_driven(ctl->socket, line) ? GPIO_LINE_DIRECTION_OUT :
						     GPIO_LINE_DIRECTION_IN;
}

static void remove_gpios(struct controller *ctl)
{
	if (!ctl->removed)
		gpiochip_remove(&ctl->gc);
	ctl->removed = true;
}

/* The caller frees the text. */
static char *report(struct controller *ctl)
{
	char *text = kzalloc(REPORT_SIZE, GFP_KERNEL);

	guard(model)(ctl);
	if (text)
		socket_report(ctl->socket, text, REPORT_SIZE - 1);

	return text;
}

static int state_show(struct seq_file *file, void *unused)
{
	char *text __free(kfree) = report(file->private);

	if (!text)
		return -ENOMEM;

	seq_puts(file, text);

	return 0;
}
DEFINE_SHOW_ATTRIBUTE(state);

static ssize_t control_write(struct file *file, const char __user *buf, size_t len, loff_t *pos)
{
	struct controller *ctl = file->private_data;
	char *text __free(kfree) = memdup_user_nul(buf, len);

	if (IS_ERR(text))
		return PTR_ERR(text);

	if (sysfs_streq(text, "vanish")) {
		remove_gpios(ctl);
	} else if (sysfs_streq(text, "report-at-shutdown")) {
		ctl->report_at_shutdown = true;
	} else {
		scoped_guard(model, ctl)
			if (!socket_control(ctl->socket, ktime_get_mono_fast_ns(), text, len))
				return -EINVAL;
		watch_irq(ctl);
	}

	return len;
}

static const struct file_operations control_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.write = control_write,
};

static int controller_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct device_node *np = dev->of_node;
	struct controller *ctl;
	const char *part;
	int ret;

	ctl = devm_kzalloc(dev, sizeof(*ctl), GFP_KERNEL);
	if (!ctl)
		return -ENOMEM;

	if (!of_property_read_string(np, "part", &part))
		ctl->socket = socket_new(part, strlen(part), of_property_present(np, "five-volts"),
					 ktime_get_mono_fast_ns());
	if (!ctl->socket)
		return dev_err_probe(dev, -EINVAL, "no such part\n");

	if (of_property_present(np, "patient"))
		socket_control(ctl->socket, 0, "patient", strlen("patient"));
	of_property_read_u32(np, "call-us", &ctl->call_us);
	ctl->resets_system = of_property_present(np, "irq-resets-system");
	ctl->irq_high = true;
	ctl->irq_masked = true;
	ctl->lock = (arch_spinlock_t)__ARCH_SPIN_LOCK_UNLOCKED;
	hrtimer_setup(&ctl->timer, irq_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	INIT_WORK(&ctl->nested_irq, nested_irq);

	ctl->gc.label = dev_name(dev);
	ctl->gc.parent = dev;
	ctl->gc.owner = THIS_MODULE;
	ctl->gc.base = -1;
	ctl->gc.ngpio = NUM_LINES;
	ctl->gc.can_sleep = ctl->call_us;
	ctl->gc.get_direction = line_direction;
	ctl->gc.direction_input = line_release;
	ctl->gc.direction_output = line_drive;
	ctl->gc.get = line_get;
	ctl->gc.set = line_drive;
	gpio_irq_chip_set_chip(&ctl->gc.irq, &line_irq_chip);
	ctl->gc.irq.handler = handle_edge_irq;
	ctl->gc.irq.threaded = ctl->gc.can_sleep;

	ret = gpiochip_add_data(&ctl->gc, ctl);
	if (ret) {
		socket_free(ctl->socket);
		return ret;
	}

	platform_set_drvdata(pdev, ctl);
	ctl->dir = debugfs_create_dir(dev_name(dev), debugfs_root);
	debugfs_create_file("state", 0444, ctl->dir, ctl, &state_fops);
	debugfs_create_file("control", 0200, ctl->dir, ctl, &control_fops);

	return 0;
}

static void controller_remove(struct platform_device *pdev)
{
	struct controller *ctl = platform_get_drvdata(pdev);

	debugfs_remove(ctl->dir);
	cancel_work_sync(&ctl->nested_irq);
	remove_gpios(ctl);
	hrtimer_cancel(&ctl->timer);
	socket_free(ctl->socket);
}

/* As a supplier of the display, this shuts down and suspends after it. */
static void controller_shutdown(struct platform_device *pdev)
{
	struct controller *ctl = platform_get_drvdata(pdev);
	char *text __free(kfree) = report(ctl);

	if (ctl->report_at_shutdown)
		pr_crit("board: at shutdown\n%s", text);
}

static int controller_suspend(struct device *dev)
{
	struct controller *ctl = dev_get_drvdata(dev);

	guard(model)(ctl);
	socket_suspend(ctl->socket, ktime_get_mono_fast_ns());

	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(controller_pm, controller_suspend, NULL);

static const struct of_device_id controller_of_match[] = {
	{ .compatible = "ht162x,board-chip" },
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
	int ret;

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
