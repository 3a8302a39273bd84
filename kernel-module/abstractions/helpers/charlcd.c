// SPDX-License-Identifier: GPL-2.0

#include <linux/miscdevice.h>
#include <linux/of.h>
#include <linux/reboot.h>
#include <linux/string.h>

#include "charlcd.h"

/* The operations that are forwarded to Rust. The numbers must match those in charlcd.rs. */
enum { PRINT, GOTOXY, HOME, CLEAR, INIT, SHIFT_CURSOR, SHIFT_DISPLAY, DISPLAY };

struct ht162x_charlcd {
	void *data;
	int (*call)(struct charlcd *lcd, void *data, unsigned int op, int arg);
	struct notifier_block reboot;
};

static int forward(struct charlcd *lcd, unsigned int op, int arg)
{
	struct ht162x_charlcd *priv = lcd->drvdata;

	return priv->call(lcd, priv->data, op, arg);
}

static int op_print(struct charlcd *lcd, int c)
{
	return forward(lcd, PRINT, c);
}

static int op_gotoxy(struct charlcd *lcd, unsigned int x, unsigned int y)
{
	return forward(lcd, GOTOXY, 0);
}

static int op_home(struct charlcd *lcd)
{
	return forward(lcd, HOME, 0);
}

static int op_clear(struct charlcd *lcd)
{
	return forward(lcd, CLEAR, 0);
}

static int op_init(struct charlcd *lcd)
{
	return forward(lcd, INIT, 0);
}

static int op_shift_cursor(struct charlcd *lcd, enum charlcd_shift_dir dir)
{
	return forward(lcd, SHIFT_CURSOR, dir == CHARLCD_SHIFT_LEFT);
}

static int op_shift_display(struct charlcd *lcd, enum charlcd_shift_dir dir)
{
	return forward(lcd, SHIFT_DISPLAY, dir == CHARLCD_SHIFT_LEFT);
}

static int op_display(struct charlcd *lcd, enum charlcd_onoff on)
{
	return forward(lcd, DISPLAY, on == CHARLCD_ON);
}

/* The glass lacks these features, but the core calls them without checking for NULL. */
static int no_cursor(struct charlcd *lcd, enum charlcd_onoff on)
{
	return 0;
}

static int no_fontsize(struct charlcd *lcd, enum charlcd_fontsize size)
{
	return 0;
}

static int no_lines(struct charlcd *lcd, enum charlcd_lines lines)
{
	return 0;
}

/* Swallows the escape sequence up to its semicolon. The core would otherwise print the rest. */
static int no_redefine_char(struct charlcd *lcd, char *esc)
{
	return !!strchr(esc, ';');
}

static const struct charlcd_ops ht162x_charlcd_ops = {
	.print		= op_print,
	.gotoxy		= op_gotoxy,
	.home		= op_home,
	.clear_display	= op_clear,
	.init_display	= op_init,
	.shift_cursor	= op_shift_cursor,
	.shift_display	= op_shift_display,
	.display	= op_display,
	.cursor		= no_cursor,
	.blink		= no_cursor,
	.fontsize	= no_fontsize,
	.lines		= no_lines,
	.redefine_char	= no_redefine_char,
};

int ht162x_charlcd_register_for_good(int size, void *data,
				     int (*call)(struct charlcd *, void *, unsigned int, int),
				     notifier_fn_t on_reboot)
{
	struct charlcd *lcd = charlcd_alloc(sizeof(struct ht162x_charlcd));
	struct ht162x_charlcd *priv;
	int ret;

	if (!lcd)
		return -ENOMEM;

	lcd->ops = &ht162x_charlcd_ops;
	lcd->width = size;
	lcd->height = size;

	priv = lcd->drvdata;
	priv->data = data;
	priv->call = call;
	priv->reboot.notifier_call = on_reboot;
	priv->reboot.priority = 1; /* Runs before the core's notifier prints its farewell. */

	ret = charlcd_register(lcd);
	if (ret)
		charlcd_free(lcd);
	else
		register_reboot_notifier(&priv->reboot);

	return ret;
}

/* Finds out whether the minor of /dev/lcd is free, by registering it for a moment. */
int ht162x_charlcd_check_minor(void)
{
	struct miscdevice misc = { .minor = LCD_MINOR, .name = "ht162x-check" };
	int ret = misc_register(&misc);

	if (!ret)
		misc_deregister(&misc);

	return ret;
}

bool ht162x_of_has_enabled(const char *compatible)
{
	struct device_node *np;

	for_each_compatible_node(np, NULL, compatible) {
		if (of_device_is_available(np)) {
			of_node_put(np);
			return true;
		}
	}

	return false;
}

unsigned long *ht162x_charlcd_x(struct charlcd *lcd)
{
	return &lcd->addr.x;
}

unsigned long *ht162x_charlcd_y(struct charlcd *lcd)
{
	return &lcd->addr.y;
}
