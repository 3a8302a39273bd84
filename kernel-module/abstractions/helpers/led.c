// SPDX-License-Identifier: GPL-2.0

#include <linux/leds.h>
#include <linux/slab.h>

struct ht162x_led {
	struct led_classdev cdev;
	void *data;
	void (*set)(void *data, u32 brightness);
	u32 (*get)(void *data);
};

static void ht162x_led_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	struct ht162x_led *led = container_of(cdev, struct ht162x_led, cdev);

	led->set(led->data, brightness);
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
	led->cdev.name = name;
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
