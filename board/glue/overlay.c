// SPDX-License-Identifier: GPL-2.0

/*
 * The debugfs file "overlay": a devicetree overlay that is written to it in
 * one piece stays applied until the file is closed.
 */

#include <linux/module.h>
#include <linux/of.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "board.h"

static ssize_t overlay_write(struct file *file, const char __user *buf, size_t len, loff_t *pos)
{
	void *blob;
	int id, ret;

	if (file->private_data)
		return -EBUSY;

	blob = memdup_user(buf, len);
	if (IS_ERR(blob))
		return PTR_ERR(blob);

	ret = of_overlay_fdt_apply(blob, len, &id, NULL);
	kfree(blob);
	file->private_data = (void *)(long)id;

	return ret ?: len;
}

static int overlay_release(struct inode *inode, struct file *file)
{
	int id = (long)file->private_data;

	return of_overlay_remove(&id);
}

const struct file_operations overlay_fops = {
	.owner = THIS_MODULE,
	.write = overlay_write,
	.release = overlay_release,
};
