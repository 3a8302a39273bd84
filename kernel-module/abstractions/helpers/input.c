// SPDX-License-Identifier: GPL-2.0

#include <linux/input.h>

struct input_dev *ht162x_beeper_alloc(struct device *parent, const char *name, const char *phys,
				      void *data,
				      int (*event)(struct input_dev *, unsigned int,
						   unsigned int, int))
{
	struct input_dev *input = input_allocate_device();

	if (!input)
		return NULL;

	input->name = name;
	input->phys = phys;
	input->id.bustype = BUS_HOST;
	input->dev.parent = parent;
	input->event = event;
	input_set_drvdata(input, data);
	input_set_capability(input, EV_SND, SND_BELL);
	input_set_capability(input, EV_SND, SND_TONE);

	return input;
}

void *ht162x_input_get_drvdata(struct input_dev *input)
{
	return input_get_drvdata(input);
}
