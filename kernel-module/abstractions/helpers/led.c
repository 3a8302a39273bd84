// SPDX-License-Identifier: GPL-2.0

#include <linux/leds.h>
#include <linux/slab.h>
#include <linux/spinlock.h>

struct ht162x_led {
	struct led_classdev cdev;
	void *data;
	void (*set)(void *data, u32 brightness);
	u32 (*get)(void *data);
	struct attribute_group group;
	const struct attribute_group *groups[2];
	/* Guards the fields below, and is held across each call of set(). */
	spinlock_t lock;
	/* How many callers have muted the trigger. */
	unsigned int mutes;
	/* Whether a brightness has been kept from set() since it was muted. */
	bool has_missed;
	u32 missed;
};

static void ht162x_led_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	struct ht162x_led *led = container_of(cdev, struct ht162x_led, cdev);

	guard(spinlock_irqsave)(&led->lock);
	if (led->mutes) {
		led->has_missed = true;
		led->missed = brightness;
	} else {
		led->set(led->data, brightness);
	}
}

static enum led_brightness ht162x_led_get(struct led_classdev *cdev)
{
	struct ht162x_led *led = container_of(cdev, struct ht162x_led, cdev);

	/*
	 * The LED core ends a blink from a work item, and a read must not
	 * overtake that work. The core also calls this function during
	 * registration, before it has set up the work item and cdev->wq.
	 */
	if (cdev->wq)
		flush_work(&cdev->set_brightness_work);

	return led->get(led->data);
}

struct led_classdev *ht162x_led_register(struct device *parent, const char *name,
					 struct fwnode_handle *node, const char *trigger,
					 const struct attribute_group *group,
					 u32 max_brightness, void *data,
					 void (*set)(void *, u32), u32 (*get)(void *))
{
	struct ht162x_led *led = kzalloc(sizeof(*led), GFP_KERNEL);
	int ret;

	if (!led)
		return ERR_PTR(-ENOMEM);

	led->data = data;
	led->set = set;
	led->get = get;
	led->group = *group;
	led->groups[0] = &led->group;
	spin_lock_init(&led->lock);
	led->cdev.name = name;
	led->cdev.groups = led->groups;
	led->cdev.max_brightness = max_brightness;
	led->cdev.flags = LED_REJECT_NAME_CONFLICT | LED_RETAIN_AT_SHUTDOWN;
	led->cdev.brightness_set = ht162x_led_set;
	led->cdev.brightness_get = ht162x_led_get;

	/* led_classdev_register_ext() would make a name of its own from the node. */
	ret = led_classdev_register(parent, &led->cdev);
	if (ret) {
		kfree(led);
		return ERR_PTR(ret);
	}

	/* The trigger is set last, since it may read the node. */
	guard(mutex)(&led->cdev.led_access);
	device_set_node(led->cdev.dev, node);
	led->cdev.default_trigger = trigger;
	led_trigger_set_default(&led->cdev);

	return &led->cdev;
}

void ht162x_led_unregister(struct led_classdev *cdev)
{
	/*
	 * The LED core stops the trigger and the work before it removes the
	 * sysfs files that can start them again, so those are disabled first.
	 */
	scoped_guard(mutex, &cdev->led_access)
		led_sysfs_disable(cdev);

	led_classdev_unregister(cdev);
	kfree(container_of(cdev, struct ht162x_led, cdev));
}

/* Returns false, and mutes nothing, if the LED has no trigger. */
bool ht162x_led_mute_trigger(struct led_classdev *cdev)
{
#ifdef CONFIG_LEDS_TRIGGERS
	struct ht162x_led *led = container_of(cdev, struct ht162x_led, cdev);

	if (READ_ONCE(cdev->trigger)) {
		guard(spinlock_irqsave)(&led->lock);
		led->mutes++;
		return true;
	}
#endif
	return false;
}

/* The trigger must be muted, since the LED core turns the LED off as it removes one. */
void ht162x_led_remove_trigger(struct led_classdev *cdev)
{
	struct ht162x_led *led = container_of(cdev, struct ht162x_led, cdev);

	guard(mutex)(&cdev->led_access);
	led_trigger_remove(cdev);
	flush_work(&cdev->set_brightness_work);

	guard(spinlock_irqsave)(&led->lock);
	led->has_missed = false;
}

void ht162x_led_unmute_trigger(struct led_classdev *cdev)
{
	struct ht162x_led *led = container_of(cdev, struct ht162x_led, cdev);

	guard(spinlock_irqsave)(&led->lock);
	if (--led->mutes == 0 && led->has_missed) {
		led->has_missed = false;
		led->set(led->data, led->missed);
	}
}
