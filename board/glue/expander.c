// SPDX-License-Identifier: GPL-2.0

/*
 * An I2C bus with one GPIO expander, imitated at the level of its registers so
 * that the kernel's own driver binds to it. Each pin of the expander is wired to
 * the model's line of the same number, except that nothing switches VDD. The
 * expander's interrupt output is not wired.
 */

#include <linux/delay.h>
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/seq_file.h>

#include "board.h"

enum { PCA_INPUT, PCA_OUTPUT, PCA_POLARITY, PCA_CONFIG, PCA_REGISTERS };

enum {
	MCP_IODIR, MCP_IPOL, MCP_GPINTEN, MCP_DEFVAL, MCP_INTCON, MCP_IOCON, MCP_GPPU,
	MCP_INTF, MCP_INTCAP, MCP_GPIO, MCP_OLAT, MCP_REGISTERS
};

#define MCP_IOCON_SEQOP	BIT(5)

struct expander;

/* A type of expander. The caller of write() and read() holds the controller's lock. */
struct expander_type {
	const char *compatible;
	/* Whether the first byte of a write chooses a register. */
	bool has_pointer;
	u8 after_reset[MCP_REGISTERS];
	int (*write)(struct expander *exp, u8 byte);
	u8 (*read)(struct expander *exp);
};

/* The controller's lock protects the registers and the counts. */
struct expander {
	struct i2c_adapter adapter;
	struct controller *ctl;
	const struct expander_type *type;
	u32 address;
	u32 hz;

	u8 pointer;
	u8 registers[MCP_REGISTERS];
	/* Masks of the pins that the expander drives, and of the pins that it drives high. */
	u8 driven, high;
	/* How long a test wants the present transfer held up. */
	unsigned int stall_ns;

	/*
	 * Counts of transfers that only write, of transfers that read, and of reads of
	 * the pins' levels.
	 */
	unsigned int writes, reads, pin_reads;
};

/* Moves all pins at the same moment. Returns an errno if a test has made one of them fail. */
static int drive_pins(struct expander *exp, u8 driven, u8 levels)
{
	u8 high = driven & levels;
	unsigned long changed = (driven ^ exp->driven) | (high ^ exp->high);
	u64 now = board_now();
	unsigned int pin;

	changed &= ~BIT(LINE_VDD);
	analyser_sample(exp->ctl, now);
	for_each_set_bit(pin, &changed, NUM_LINES) {
		u8 bit = BIT(pin);
		int level = driven & bit ? !!(high & bit) : MODEL_RELEASED;
		int ret = model_set(exp->ctl->model, now, pin, level);

		if (ret < 0)
			return ret;

		analyser_sample(exp->ctl, now);
		exp->stall_ns += ret;
		exp->driven = (exp->driven & ~bit) | (driven & bit);
		exp->high = (exp->high & ~bit) | (high & bit);
	}

	return 0;
}

/* Returns the levels of all pins. A pin that is not wired reads high. */
static u8 read_pins(struct expander *exp)
{
	u8 levels = 0xff;

	exp->pin_reads++;
	for (unsigned int pin = 0; pin < NUM_LINES; pin++) {
		int level;

		do {
			level = model_get(exp->ctl->model, board_now(), pin);
		} while (level < 0);
		if (!level)
			levels &= ~BIT(pin);
	}

	return levels;
}

/* The PCA9554 stays on one register until it is given another. */
static int pca9554_write(struct expander *exp, u8 byte)
{
	u8 *registers = exp->registers;

	if (exp->pointer >= PCA_REGISTERS)
		return -EIO;

	registers[exp->pointer] = byte;

	return drive_pins(exp, ~registers[PCA_CONFIG], registers[PCA_OUTPUT]);
}

static u8 pca9554_read(struct expander *exp)
{
	if (exp->pointer == PCA_INPUT)
		return read_pins(exp) ^ exp->registers[PCA_POLARITY];

	return exp->pointer < PCA_REGISTERS ? exp->registers[exp->pointer] : 0xff;
}

/*
 * The PCF8574 has no registers, and its pins are quasi-bidirectional: a 0 pulls
 * the pin low, and a 1 leaves it to a weak pull-up, which the chip can overcome.
 */
static int pcf8574_write(struct expander *exp, u8 byte)
{
	return drive_pins(exp, ~byte, 0);
}

/* The MCP23008 moves on to the next register after each byte, unless SEQOP is set. */
static u8 mcp23008_next_register(struct expander *exp)
{
	u8 reg = exp->pointer;

	if (!(exp->registers[MCP_IOCON] & MCP_IOCON_SEQOP))
		exp->pointer = reg < MCP_OLAT ? reg + 1 : 0;

	return reg;
}

static int mcp23008_write(struct expander *exp, u8 byte)
{
	u8 *registers = exp->registers;
	u8 reg = mcp23008_next_register(exp);

	if (reg == MCP_GPIO || reg == MCP_OLAT)
		registers[MCP_OLAT] = byte;
	else if (reg <= MCP_GPPU)
		registers[reg] = byte;

	return drive_pins(exp, ~registers[MCP_IODIR], registers[MCP_OLAT]);
}

/* On the real part, a read of GPIO also clears the pending interrupts of all pins. */
static u8 mcp23008_read(struct expander *exp)
{
	u8 *registers = exp->registers;
	u8 reg = mcp23008_next_register(exp);

	if (reg == MCP_GPIO)
		return read_pins(exp) ^ (registers[MCP_IPOL] & registers[MCP_IODIR]);

	return reg < MCP_REGISTERS ? registers[reg] : 0;
}

static const struct expander_type types[] = {
	{
		.compatible = "nxp,pca9554",
		.has_pointer = true,
		.after_reset = { [PCA_OUTPUT] = 0xff, [PCA_CONFIG] = 0xff },
		.write = pca9554_write,
		.read = pca9554_read,
	},
	{
		.compatible = "nxp,pcf8574",
		.write = pcf8574_write,
		.read = read_pins,
	},
	{
		.compatible = "microchip,mcp23008",
		.has_pointer = true,
		.after_reset = { [MCP_IODIR] = 0xff },
		.write = mcp23008_write,
		.read = mcp23008_read,
	},
};

static int exchange_bytes(struct expander *exp, struct i2c_msg *msg)
{
	int ret = 0;

	guard(model)(exp->ctl);
	for (unsigned int i = 0; i < msg->len && !ret; i++) {
		if (msg->flags & I2C_M_RD)
			msg->buf[i] = exp->type->read(exp);
		else if (i == 0 && exp->type->has_pointer)
			exp->pointer = msg->buf[i];
		else
			ret = exp->type->write(exp, msg->buf[i]);
	}

	return ret;
}

/*
 * The caller sleeps once for the whole transfer, as with a controller that has an
 * interrupt. The address and each byte take nine clocks; each START and the STOP take one.
 */
static int expander_transfer(struct i2c_adapter *adapter, struct i2c_msg *msgs, int count)
{
	struct expander *exp = container_of(adapter, struct expander, adapter);
	struct slot *slot = &exp->ctl->slots[0];
	unsigned int clocks = 1, stall_ns = 0;
	bool reads = false, irq_changed;
	unsigned long us;
	int ret = 0;

	for (int i = 0; i < count; i++) {
		clocks += 1 + 9 * (1 + msgs[i].len);
		reads |= msgs[i].flags & I2C_M_RD;
	}
	us = DIV_ROUND_UP_ULL((u64)clocks * USEC_PER_SEC, exp->hz);
	usleep_range(us, us);

	for (int i = 0; i < count && !ret; i++)
		ret = msgs[i].addr == exp->address ? exchange_bytes(exp, &msgs[i]) : -ENXIO;

	scoped_guard(model, exp->ctl) {
		exp->reads += reads;
		exp->writes += !reads;
		swap(stall_ns, exp->stall_ns);
		irq_changed = slot_sample_irq(slot, board_now());
	}
	/* The expander raises no interrupts, but the IRQ pin may be wired to the board's reset. */
	if (irq_changed)
		slot_watch_irq(slot);
	if (stall_ns)
		fsleep(stall_ns / NSEC_PER_USEC);

	return ret ?: count;
}

static u32 expander_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm expander_algorithm = {
	.xfer = expander_transfer,
	.functionality = expander_functionality,
};

/* The node of dev is the bus, and its first child is the expander. */
int expander_add(struct controller *ctl, struct device *dev)
{
	struct device_node *child __free(device_node) = of_get_next_child(dev->of_node, NULL);
	struct expander *exp = devm_kzalloc(dev, sizeof(*exp), GFP_KERNEL);

	if (!exp)
		return -ENOMEM;

	for (unsigned int i = 0; child && i < ARRAY_SIZE(types); i++)
		if (of_device_is_compatible(child, types[i].compatible))
			exp->type = &types[i];
	if (!exp->type || of_property_read_u32(child, "reg", &exp->address))
		return dev_err_probe(dev, -EINVAL, "needs a known expander as its child\n");

	exp->hz = I2C_MAX_STANDARD_MODE_FREQ;
	of_property_read_u32(dev->of_node, "clock-frequency", &exp->hz);
	if (!exp->hz)
		return dev_err_probe(dev, -EINVAL, "clock-frequency: must not be 0\n");

	if (ctl->chips != 1)
		return dev_err_probe(dev, -EINVAL, "part: an expander has pins for one chip\n");

	memcpy(exp->registers, exp->type->after_reset, sizeof(exp->registers));
	exp->ctl = ctl;
	exp->adapter.owner = THIS_MODULE;
	exp->adapter.algo = &expander_algorithm;
	exp->adapter.dev.parent = dev;
	device_set_node(&exp->adapter.dev, dev_fwnode(dev));
	strscpy(exp->adapter.name, dev_name(dev));
	ctl->expander = exp;

	return i2c_add_adapter(&exp->adapter);
}

void expander_remove(struct expander *exp)
{
	i2c_del_adapter(&exp->adapter);
}

void expander_show_counts(struct expander *exp, struct seq_file *file)
{
	seq_printf(file, "i2c_writes %u\ni2c_reads %u\npin_reads %u\n",
		   READ_ONCE(exp->writes), READ_ONCE(exp->reads), READ_ONCE(exp->pin_reads));
}

/* The caller holds the controller's lock. */
void expander_reset_counts(struct expander *exp)
{
	exp->writes = 0;
	exp->reads = 0;
	exp->pin_reads = 0;
}
