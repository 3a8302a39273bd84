// SPDX-License-Identifier: GPL-2.0

#include <linux/input.h>
#include <linux/sched.h>

struct input_dev *ht162x_beeper_register(struct device *parent, const char *name,
					 const char *phys, void *data,
					 int (*event)(struct input_dev *, unsigned int,
						      unsigned int, int),
					 int (*flush)(struct input_dev *, struct file *))
{
	struct input_dev *input = input_allocate_device();
	int ret;

	if (!input)
		return ERR_PTR(-ENOMEM);

	input->name = name;
	input->phys = phys;
	input->id.bustype = BUS_HOST;
	input->dev.parent = parent;
	input->event = event;
	input->flush = flush;
	input_set_drvdata(input, data);
	input_set_capability(input, EV_SND, SND_BELL);
	input_set_capability(input, EV_SND, SND_TONE);

	ret = input_register_device(input);
	if (ret)
		input_free_device(input);

	return ret ? ERR_PTR(ret) : input;
}

void *ht162x_input_get_drvdata(struct input_dev *input)
{
	return input_get_drvdata(input);
}

/* The console rings its bell from any context, where there may be no process. */
pid_t ht162x_current_process(void)
{
	return in_task() ? task_tgid_nr(current) : 0;
}

bool ht162x_current_is_killed(void)
{
	return current->flags & PF_SIGNALED;
}
