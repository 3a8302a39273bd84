// SPDX-License-Identifier: GPL-2.0

#include <linux/input.h>

struct input_dev *ht162x_beeper_register(struct device *parent, const char *name,
					 const char *phys, void *data,
					 int (*event)(struct input_dev *, unsigned int,
						      unsigned int, int))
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
