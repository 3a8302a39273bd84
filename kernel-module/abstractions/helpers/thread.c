// SPDX-License-Identifier: GPL-2.0

#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/sched.h>
#include <linux/wait.h>
#include <linux/workqueue.h>
#include <uapi/linux/sched/types.h>

struct task_struct *ht162x_kthread_run(int (*body)(void *), void *data, const char *prefix,
				       const char *name)
{
	return kthread_run(body, data, "%s/%s", prefix, name);
}

void ht162x_cond_resched(void)
{
	cond_resched();
}

void ht162x_schedule_ns(u64 ns)
{
	ktime_t time = ns_to_ktime(ns);

	schedule_hrtimeout(&time, HRTIMER_MODE_REL);
}

void ht162x_sleep_ns(u64 ns)
{
	set_current_state(TASK_INTERRUPTIBLE);
	ht162x_schedule_ns(ns);
}

int ht162x_sched_setattr(struct task_struct *task, u32 policy, u32 priority, u64 runtime_ns,
			 u64 period_ns)
{
	struct sched_attr attr = {
		.sched_policy = policy,
		.sched_priority = priority,
		.sched_runtime = runtime_ns,
		.sched_deadline = period_ns,
	};

	return sched_setattr_nocheck(task, &attr);
}

void ht162x_init_delayed_work(struct delayed_work *work, work_func_t function)
{
	INIT_DELAYED_WORK(work, function);
}

bool ht162x_queue_freezable_work(struct delayed_work *work, unsigned int ms)
{
	return queue_delayed_work(system_freezable_wq, work, msecs_to_jiffies(ms));
}

void ht162x_init_waitqueue_head(struct wait_queue_head *queue)
{
	init_waitqueue_head(queue);
}
