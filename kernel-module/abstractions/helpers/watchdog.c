// SPDX-License-Identifier: GPL-2.0

#include <linux/module.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/watchdog.h>

static bool nowayout = WATCHDOG_NOWAYOUT;
module_param(nowayout, bool, 0444);
MODULE_PARM_DESC(nowayout, "Watchdog cannot be stopped once started (default="
		 __MODULE_STRING(WATCHDOG_NOWAYOUT) ")");

struct ht162x_watchdog {
	struct watchdog_device wdd;
	struct watchdog_info info;
	struct watchdog_ops ops;
};

struct watchdog_device *
ht162x_watchdog_register(struct device *parent, const char *identity, unsigned int seconds,
			 void *data, int (*start)(struct watchdog_device *),
			 int (*stop)(struct watchdog_device *),
			 int (*ping)(struct watchdog_device *),
			 int (*set_timeout)(struct watchdog_device *, unsigned int))
{
	struct ht162x_watchdog *dog = kzalloc(sizeof(*dog), GFP_KERNEL);
	int ret;

	if (!dog)
		return ERR_PTR(-ENOMEM);

	strscpy((char *)dog->info.identity, identity, sizeof(dog->info.identity));
	dog->info.options = WDIOF_SETTIMEOUT | WDIOF_KEEPALIVEPING | WDIOF_MAGICCLOSE;
	/*
	 * ops.owner stays NULL, because the core never drops its module
	 * reference if a watchdog is unregistered while it runs.
	 */
	dog->ops.start = start;
	dog->ops.stop = stop;
	dog->ops.ping = ping;
	dog->ops.set_timeout = set_timeout;
	dog->wdd.info = &dog->info;
	dog->wdd.ops = &dog->ops;
	dog->wdd.parent = parent;
	dog->wdd.timeout = seconds;
	dog->wdd.min_timeout = 1;
	dog->wdd.max_timeout = UINT_MAX / MSEC_PER_SEC;
	watchdog_set_drvdata(&dog->wdd, data);
	watchdog_set_nowayout(&dog->wdd, nowayout);

	ret = watchdog_register_device(&dog->wdd);
	if (ret)
		kfree(dog);

	return ret ? ERR_PTR(ret) : &dog->wdd;
}

void ht162x_watchdog_unregister(struct watchdog_device *wdd)
{
	watchdog_unregister_device(wdd);
	kfree(container_of(wdd, struct ht162x_watchdog, wdd));
}

void *ht162x_watchdog_get_drvdata(struct watchdog_device *wdd)
{
	return watchdog_get_drvdata(wdd);
}

bool ht162x_watchdog_active(struct watchdog_device *wdd)
{
	return watchdog_active(wdd);
}

unsigned int ht162x_watchdog_get_timeout(struct watchdog_device *wdd)
{
	return wdd->timeout;
}

void ht162x_watchdog_set_timeout(struct watchdog_device *wdd, unsigned int seconds)
{
	wdd->timeout = seconds;
}

void ht162x_watchdog_set_hw_running(struct watchdog_device *wdd)
{
	set_bit(WDOG_HW_RUNNING, &wdd->status);
}

/*
 * Marks the current task for ht162x_has_returned_or_slept(). The kernel clears
 * TIF_NOTIFY_RESUME on each return to user space, and setting the flag without
 * cause does no harm. Kernel threads open no watchdog, and are not marked.
 */
bool ht162x_mark_current(unsigned long *sleeps)
{
	if (current->flags & PF_KTHREAD)
		return false;

	set_thread_flag(TIF_NOTIFY_RESUME);
	*sleeps = current->nvcsw;

	return true;
}

bool ht162x_has_returned_or_slept(struct task_struct *task, unsigned long sleeps)
{
	bool has_left = !test_tsk_thread_flag(task, TIF_NOTIFY_RESUME) ||
			READ_ONCE(task->nvcsw) != sleeps;

	/* What the caller does next must not overtake these two reads. */
	smp_mb();

	return has_left;
}

bool ht162x_watchdog_nowayout(void)
{
	return nowayout;
}
