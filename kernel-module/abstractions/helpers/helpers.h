/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Macros, inline functions and struct set-up that Rust cannot reach. Each
 * function is declared again in the Rust file that calls it.
 */

#ifndef HT162X_HELPERS_H
#define HT162X_HELPERS_H

#include <linux/debugfs.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/notifier.h>
#include <linux/sysfs.h>
#include <linux/workqueue.h>

struct charlcd;
struct input_dev;
struct led_classdev;
struct regulator;
struct watchdog_device;

/* base.c */
struct gpio_desc *ht162x_gpiod_get_as_is(struct device *dev, const char *name, unsigned int index);
struct regulator *ht162x_regulator_get(struct device *dev, const struct fwnode_handle *node,
				       const char *name);
bool ht162x_device_link_add(struct device *consumer, struct device *supplier);
int ht162x_of_platform_populate(struct device *dev);
void ht162x_of_platform_depopulate(struct device *dev);
void ht162x_device_lock(struct device *dev);
void ht162x_device_unlock(struct device *dev);
bool ht162x_try_module_get(void);
void ht162x_module_put(void);
void ht162x_attribute_init(struct attribute *attr, const char *name, umode_t mode);
void ht162x_device_attribute_set(struct device_attribute *attr,
				 ssize_t (*show)(struct device *, struct device_attribute *, char *),
				 ssize_t (*store)(struct device *, struct device_attribute *,
						  const char *, size_t));
void ht162x_kobj_attribute_set(struct kobj_attribute *attr,
			       ssize_t (*show)(struct kobject *, struct kobj_attribute *, char *),
			       ssize_t (*store)(struct kobject *, struct kobj_attribute *,
						const char *, size_t));
void ht162x_group_init(struct attribute_group *group, struct attribute **attrs,
		       const struct bin_attribute *const *bin_attrs);
struct kernfs_node *ht162x_sysfs_get_dirent(struct device *dev, const char *name);
struct dentry *ht162x_debugfs_create_dir(const char *name);
struct dentry *ht162x_debugfs_create_file(const char *name, struct dentry *parent, void *data,
					  const struct debugfs_short_fops *fops);
void ht162x_debugfs_remove(struct dentry *dentry);
unsigned int ht162x_jiffies_to_msecs(unsigned long ticks);
void ht162x_ndelay(unsigned long ns);
int ht162x_register_pm_notifier(struct notifier_block *block);
int ht162x_unregister_pm_notifier(struct notifier_block *block);
bool ht162x_pm_event_is_prepare(unsigned long event);
int ht162x_register_panic_notifier(struct notifier_block *block);
int ht162x_unregister_panic_notifier(struct notifier_block *block);

/* thread.c */
struct task_struct *ht162x_kthread_run(int (*body)(void *), void *data, const char *prefix,
				       const char *name);
void ht162x_cond_resched(void);
void ht162x_schedule_ns(u64 ns);
void ht162x_nap_ns(u64 ns);
int ht162x_sched_setattr(struct task_struct *task, u32 policy, u32 priority, u64 runtime_ns,
			 u64 period_ns);
void ht162x_init_delayed_work(struct delayed_work *work, work_func_t function);
bool ht162x_queue_freezable_work(struct delayed_work *work, unsigned int ms);
void ht162x_init_waitqueue_head(struct wait_queue_head *queue);

/* led.c */
struct led_classdev *ht162x_led_alloc(const char *name, u32 max_brightness, void *data,
				      void (*set)(void *, u32), u32 (*get)(void *));
int ht162x_led_register(struct device *parent, struct led_classdev *cdev,
			struct fwnode_handle *node, const char *trigger);
void ht162x_led_unregister(struct led_classdev *cdev);

/* input.c */
struct input_dev *ht162x_beeper_alloc(struct device *parent, const char *name, const char *phys,
				      void *data,
				      int (*event)(struct input_dev *, unsigned int,
						   unsigned int, int));
void *ht162x_input_get_drvdata(struct input_dev *input);

/* watchdog.c */
struct watchdog_device *
ht162x_watchdog_alloc(struct device *parent, const char *identity, void *data,
		      int (*start)(struct watchdog_device *),
		      int (*stop)(struct watchdog_device *),
		      int (*ping)(struct watchdog_device *),
		      int (*set_timeout)(struct watchdog_device *, unsigned int));
void *ht162x_watchdog_get_drvdata(struct watchdog_device *wdd);
bool ht162x_watchdog_active(struct watchdog_device *wdd);
unsigned int ht162x_watchdog_get_timeout(struct watchdog_device *wdd);
void ht162x_watchdog_set_timeout(struct watchdog_device *wdd, unsigned int seconds);
void ht162x_watchdog_set_hw_running(struct watchdog_device *wdd);
bool ht162x_watchdog_nowayout(void);

/* charlcd.c */
struct charlcd *ht162x_charlcd_alloc(int width, int height, void *data,
				     int (*call)(struct charlcd *, void *, unsigned int, int),
				     notifier_fn_t on_reboot);
int ht162x_charlcd_register_for_good(struct charlcd *lcd);
int ht162x_charlcd_check_minor(void);
bool ht162x_of_has_enabled(const char *compatible);
unsigned long *ht162x_charlcd_x(struct charlcd *lcd);
unsigned long *ht162x_charlcd_y(struct charlcd *lcd);

#endif
