// SPDX-License-Identifier: GPL-2.0

/*
 * Gives the model's GPIO controller the parent that a real controller of its kind has in
 * the device hierarchy. The driver and the tool tell the kinds of controller apart by
 * their ancestors.
 */

#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/pci.h>
#include <linux/platform_device.h>

#include "board.h"

static void unregister_device(void *pdev)
{
	platform_device_unregister(pdev);
}

/* As in the Raspberry Pi 5's RP1, the parent is a platform device below a PCI device. */
static struct device *add_pci_child(struct device *dev)
{
	struct pci_dev *bridge = pci_get_domain_bus_and_slot(0, 0, PCI_DEVFN(0, 0));
	struct platform_device *child;
	int ret;

	if (!bridge)
		return dev_err_ptr_probe(dev, -ENODEV, "behind-pci: there is no PCI device\n");

	child = platform_device_register_data(&bridge->dev, "board-rp1", PLATFORM_DEVID_AUTO,
					      NULL, 0);
	pci_dev_put(bridge);
	if (IS_ERR(child))
		return ERR_CAST(child);

	ret = devm_add_action_or_reset(dev, unregister_device, child);

	return ret ? ERR_PTR(ret) : &child->dev;
}

static int answer_nothing(struct i2c_adapter *adapter, struct i2c_msg *msgs, int count)
{
	return -ENXIO;
}

static u32 plain_i2c(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C;
}

static const struct i2c_algorithm empty_algorithm = {
	.xfer = answer_nothing,
	.functionality = plain_i2c,
};

static struct device *add_empty_i2c_bus(struct device *dev)
{
	struct i2c_adapter *adapter = devm_kzalloc(dev, sizeof(*adapter), GFP_KERNEL);
	int ret;

	if (!adapter)
		return ERR_PTR(-ENOMEM);

	adapter->owner = THIS_MODULE;
	adapter->algo = &empty_algorithm;
	adapter->dev.parent = dev;
	strscpy(adapter->name, dev_name(dev));
	ret = devm_i2c_add_adapter(dev, adapter);

	return ret ? ERR_PTR(ret) : &adapter->dev;
}

/* Returns the parent for the GPIO chip of dev's node. It lasts for as long as dev is bound. */
struct device *add_gpio_parent(struct device *dev, bool sleeps)
{
	if (of_property_present(dev->of_node, "behind-pci"))
		return add_pci_child(dev);

	return sleeps ? add_empty_i2c_bus(dev) : dev;
}
