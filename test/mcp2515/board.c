/* What joins the chip to the computer: an SPI controller, an interrupt line, and the overlay's words. */
#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/spi/spi.h>
#include "model.h"

/* What config.txt would say. The driver reads these once, so they are given to insmod. */
static unsigned int overlay_hz = 16000000, spi_hz = 10000000;
module_param(overlay_hz, uint, 0444);
module_param(spi_hz, uint, 0444);

/* The GPIO that the overlay names is the chip's INT pin, or another that idles high or low. */
enum line { LINE_WIRED, LINE_HIGH, LINE_LOW };
KNOB(line, LINE_WIRED);
/* How long the computer takes to notice the line. Two frames' time makes overruns. */
KNOB(latency_us, 50);

DEFINE_SPINLOCK(model_lock);

static struct platform_device *hat;
static struct spi_controller *controller;
static struct hrtimer notice;
static int irq;
static bool ready, unmasked;

static bool line_is_low(void) { return line == LINE_LOW || (line == LINE_WIRED && chip_interrupts()); }

void board_settle(void)
{
	if (!ready)
		return;
	bus_arbitrate();
	if (unmasked && line_is_low() && !hrtimer_is_queued(&notice))
		timer_after(&notice, (u64)latency_us * NSEC_PER_USEC);
}

static enum hrtimer_restart line_noticed(struct hrtimer *unused)
{
	if (READ_ONCE(unmasked))
		generic_handle_irq(irq);
	return HRTIMER_NORESTART;
}

static void set_unmasked(bool value)
{
	unsigned long flags;

	spin_lock_irqsave(&model_lock, flags);
	unmasked = value;
	board_settle();
	spin_unlock_irqrestore(&model_lock, flags);
}

static void mask(struct irq_data *unused) { set_unmasked(false); }
static void unmask(struct irq_data *unused) { set_unmasked(true); }

/* It interrupts for as long as the line is low, whichever trigger the driver asks for. */
static struct irq_chip gpio = { .name = "model-gpio", .irq_mask = mask, .irq_unmask = unmask };

static int set_knob(const char *text, const struct kernel_param *knob)
{
	unsigned long flags;
	int err;

	spin_lock_irqsave(&model_lock, flags);
	err = param_set_uint(text, knob);
	board_settle();
	spin_unlock_irqrestore(&model_lock, flags);
	return err;
}

const struct kernel_param_ops knob_ops = { .set = set_knob, .get = param_get_uint };

/* The driver sends each instruction as one transfer. */
static int transfer(struct spi_controller *unused, struct spi_device *chip, struct spi_transfer *bytes)
{
	u8 answer[32] = { 0 };
	unsigned long flags;

	if (!bytes->tx_buf || !bytes->len || bytes->len > sizeof(answer))
		return -EINVAL;
	ndelay(8ULL * bytes->len * NSEC_PER_SEC / bytes->speed_hz);
	spin_lock_irqsave(&model_lock, flags);
	chip_command(bytes->tx_buf, answer, bytes->len);
	board_settle();
	spin_unlock_irqrestore(&model_lock, flags);
	if (bytes->rx_buf)
		memcpy(bytes->rx_buf, answer, bytes->len);
	return 0;
}

static int plug_in(void)
{
	static struct property_entry overlay[2];
	static const struct software_node node = { .properties = overlay };
	struct spi_board_info chip = { .modalias = "mcp2515", .max_speed_hz = spi_hz, .irq = irq, .swnode = &node };
	int err;

	overlay[0] = PROPERTY_ENTRY_U32("clock-frequency", overlay_hz);
	controller = spi_alloc_master(&hat->dev, 0);
	if (!controller)
		return -ENOMEM;
	controller->num_chipselect = 1;
	controller->transfer_one = transfer;
	err = spi_register_controller(controller);
	if (err) {
		spi_controller_put(controller);
		return err;
	}
	if (!spi_new_device(controller, &chip)) {
		spi_unregister_controller(controller);
		return -ENODEV;
	}
	return 0;
}

static void take_apart(void)
{
	WRITE_ONCE(ready, false);
	hrtimer_cancel(&notice);
	chip_exit();
	bus_exit();
	irq_free_desc(irq);
	platform_device_unregister(hat);
}

static int __init model_init(void)
{
	int err;

	chip_init();
	timer_prepare(&notice, line_noticed);
	irq = irq_alloc_desc_from(NR_IRQS_LEGACY + 64, NUMA_NO_NODE);
	if (irq < 0)
		return irq;
	irq_set_chip_and_handler(irq, &gpio, handle_level_irq);
	irq_clear_status_flags(irq, IRQ_NOREQUEST);
	hat = platform_device_register_simple("mcp2515_model", PLATFORM_DEVID_NONE, NULL, 0);
	err = IS_ERR(hat) ? PTR_ERR(hat) : bus_init();
	if (err) {
		platform_device_unregister(hat);
		irq_free_desc(irq);
		return err;
	}
	ready = true;
	err = plug_in();
	if (err)
		take_apart();
	return err;
}

static void __exit model_exit(void)
{
	spi_unregister_controller(controller);
	take_apart();
}

module_init(model_init);
module_exit(model_exit);
/* The kernel gives its SPI, interrupt and timer functions only to a module with this tag. */
MODULE_LICENSE("GPL");
