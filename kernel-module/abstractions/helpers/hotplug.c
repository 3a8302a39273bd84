// SPDX-License-Identifier: GPL-2.0

#include <linux/cpu.h>
#include <linux/cpuhotplug.h>
#include <linux/list.h>
#include <linux/rcupdate.h>
#include <linux/sched/isolation.h>
#include <linux/slab.h>

struct ht162x_hotplug {
	struct list_head node;
	void *data;
	void (*call)(void *data, unsigned int leaving);
};

/*
 * All subscribers share one dynamic hotplug state, since the kernel has only a
 * few. The state exists while the list is not empty. The list changes only
 * under both subscribers_lock and cpus_read_lock(), so the hotplug callbacks
 * can walk it without taking a lock.
 */
static LIST_HEAD(subscribers);
static DEFINE_MUTEX(subscribers_lock);
static enum cpuhp_state state;

static int tell_subscribers(unsigned int leaving)
{
	struct ht162x_hotplug *subscriber;

	list_for_each_entry(subscriber, &subscribers, node)
		subscriber->call(subscriber->data, leaving);

	return 0;
}

static int cpu_has_come(unsigned int cpu)
{
	return tell_subscribers(nr_cpu_ids);
}

/*
 * The hotplug core would make the initial calls in a thread on each CPU, and
 * would wait forever for an isolated CPU that a real-time task keeps busy. So
 * the state is set up without those calls, and the subscriber is called once
 * from here.
 */
struct ht162x_hotplug *ht162x_hotplug_subscribe(void *data, void (*call)(void *, unsigned int))
{
	struct ht162x_hotplug *subscriber = kzalloc(sizeof(*subscriber), GFP_KERNEL);
	int ret;

	if (!subscriber)
		return ERR_PTR(-ENOMEM);

	guard(cpus_read_lock)();
	guard(mutex)(&subscribers_lock);

	if (list_empty(&subscribers)) {
		ret = cpuhp_setup_state_nocalls_cpuslocked(CPUHP_AP_ONLINE_DYN, "ht162x:online",
							   cpu_has_come, tell_subscribers);
		if (ret < 0) {
			kfree(subscriber);
			return ERR_PTR(ret);
		}
		state = ret;
	}

	subscriber->data = data;
	subscriber->call = call;
	list_add(&subscriber->node, &subscribers);
	call(data, nr_cpu_ids);

	return subscriber;
}

void ht162x_hotplug_unsubscribe(struct ht162x_hotplug *subscriber)
{
	guard(cpus_read_lock)();
	guard(mutex)(&subscribers_lock);

	list_del(&subscriber->node);
	kfree(subscriber);
	if (list_empty(&subscribers))
		cpuhp_remove_state_nocalls_cpuslocked(state);
}

bool ht162x_cpu_online(unsigned int cpu)
{
	return cpu < nr_cpu_ids && cpu_online(cpu);
}

bool ht162x_cpu_is_housekeeping(unsigned int cpu)
{
	guard(rcu)();

	return cpu < nr_cpu_ids && housekeeping_cpu(cpu, HK_TYPE_DOMAIN) &&
	       housekeeping_cpu(cpu, HK_TYPE_TIMER);
}
