// SPDX-License-Identifier: GPL-2.0

#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/jiffies.h>
#include <linux/map_to_14segment.h>
#include <linux/map_to_7segment.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_platform.h>
#include <linux/panic_notifier.h>
#include <linux/pci.h>
#include <linux/regulator/consumer.h>
#include <linux/suspend.h>
#include <linux/sysfs.h>

const SEG7_DEFAULT_MAP(ht162x_seg7_map);
const SEG14_DEFAULT_MAP(ht162x_seg14_map);

/* segment_map.rs declares the two maps with these sizes. */
static_assert(sizeof(ht162x_seg7_map) == 128);
static_assert(sizeof(ht162x_seg14_map) == 256);

struct gpio_desc *ht162x_gpiod_get_as_is(struct device *dev, const char *name, unsigned int index)
{
	return gpiod_get_index(dev, name, index, GPIOD_ASIS);
}

static int is_chip_behind_pci(struct gpio_chip *gc, const void *gdev)
{
	struct device *dev = gc->gpiodev == gdev ? gc->parent : NULL;

	while (dev && !dev_is_pci(dev))
		dev = dev->parent;

	return !!dev;
}

/* While gpio_device_find() looks at a chip, neither the chip nor its ancestors can be removed. */
bool ht162x_gpiod_is_behind_pci(struct gpio_desc *desc)
{
	struct gpio_device *gdev __free(gpio_device_put) =
		gpio_device_find(gpiod_to_gpio_device(desc), is_chip_behind_pci);

	return gdev;
}

#ifdef CONFIG_REGULATOR
struct regulator *ht162x_regulator_get(struct device *dev, const struct fwnode_handle *node,
				       const char *name)
{
#ifdef CONFIG_OF
	return of_regulator_get(dev, to_of_node(node), name);
#else
	return ERR_PTR(-ENODEV);
#endif
}
#endif

bool ht162x_device_link_add(struct device *consumer, struct device *supplier)
{
	return device_link_add(consumer, supplier, DL_FLAG_AUTOREMOVE_CONSUMER);
}

int ht162x_of_platform_populate(struct device *dev)
{
	return of_platform_populate(dev_of_node(dev), NULL, NULL, dev);
}

void ht162x_of_platform_depopulate(struct device *dev)
{
	of_platform_depopulate(dev);
}

void ht162x_device_lock(struct device *dev)
{
	device_lock(dev);
}

void ht162x_device_unlock(struct device *dev)
{
	device_unlock(dev);
}

bool ht162x_try_module_get(void)
{
	return try_module_get(THIS_MODULE);
}

void ht162x_module_put(void)
{
	module_put(THIS_MODULE);
}

void ht162x_attribute_init(struct attribute *attr, const char *name, umode_t mode)
{
	sysfs_attr_init(attr);
	attr->name = name;
	attr->mode = mode;
}

void ht162x_device_attribute_set(struct device_attribute *attr,
				 ssize_t (*show)(struct device *, struct device_attribute *, char *),
				 ssize_t (*store)(struct device *, struct device_attribute *,
						  const char *, size_t))
{
	attr->show = show;
	attr->store = store;
}

void ht162x_kobj_attribute_set(struct kobj_attribute *attr,
			       ssize_t (*show)(struct kobject *, struct kobj_attribute *, char *),
			       ssize_t (*store)(struct kobject *, struct kobj_attribute *,
						const char *, size_t))
{
	attr->show = show;
	attr->store = store;
}

void ht162x_group_init(struct attribute_group *group, struct attribute **attrs,
		       const struct bin_attribute *const *bin_attrs)
{
	group->attrs = attrs;
	group->bin_attrs = bin_attrs;
}

struct kernfs_node *ht162x_sysfs_get_dirent(struct device *dev, const char *name)
{
	return sysfs_get_dirent(dev->kobj.sd, name);
}

struct dentry *ht162x_debugfs_create_dir(const char *name)
{
	return debugfs_create_dir(name, NULL);
}

struct dentry *ht162x_debugfs_create_file(const char *name, struct dentry *parent, void *data,
					  const struct debugfs_short_fops *fops)
{
	return debugfs_create_file(name, 0400, parent, data, fops);
}

void ht162x_debugfs_remove(struct dentry *dentry)
{
	debugfs_remove(dentry);
}

unsigned int ht162x_jiffies_to_msecs(unsigned long ticks)
{
	return jiffies_to_msecs(ticks);
}

void ht162x_ndelay(unsigned long ns)
{
	ndelay(ns);
}

int ht162x_register_pm_notifier(struct notifier_block *block)
{
	return register_pm_notifier(block);
}

int ht162x_unregister_pm_notifier(struct notifier_block *block)
{
	return unregister_pm_notifier(block);
}

bool ht162x_pm_event_is_prepare(unsigned long event)
{
	return event == PM_SUSPEND_PREPARE || event == PM_HIBERNATION_PREPARE ||
	       event == PM_RESTORE_PREPARE;
}

int ht162x_register_panic_notifier(struct notifier_block *block)
{
	return atomic_notifier_chain_register(&panic_notifier_list, block);
}

int ht162x_unregister_panic_notifier(struct notifier_block *block)
{
	return atomic_notifier_chain_unregister(&panic_notifier_list, block);
}

/* The module! macro of Rust has no key for a version. */
MODULE_VERSION("0.4.0");
