/* A HAT with an MCP2515, and the bus behind it, for Linux's own mcp251x driver to run against. */
#ifndef MODEL_H
#define MODEL_H

#include <linux/can.h>
#include <linux/hrtimer.h>
#include <linux/spinlock.h>

/* The lock guards the whole model. All functions but the init and exit ones need it held. */
extern spinlock_t model_lock;

/* frame.c */
#define INTERMISSION_BITS 3
unsigned int frame_bits(const struct can_frame *frame);
u32 frame_rank(const struct can_frame *frame);
struct can_frame frame_cut(const struct can_frame *frame, unsigned int bits);

/* chip.c, as the SPI pins see it */
void chip_init(void);
void chip_exit(void);
void chip_command(const u8 *in, u8 *out, unsigned int length);
bool chip_interrupts(void);

/* chip.c, as the bus sees it */
enum tx_outcome { TX_SENT, TX_NO_ACK, TX_BIT_ERROR };
u64 chip_bit_ns(void);
bool chip_on_bus(void);
bool chip_flags_errors(void);
bool chip_offer(struct can_frame *frame);
void chip_start_sending(void);
void chip_sent(enum tx_outcome outcome);
void chip_hear(const struct can_frame *frame);
void chip_hear_damaged(const struct can_frame *fragment);

/* bus.c */
int bus_init(void);
void bus_exit(void);
void bus_arbitrate(void);

/* board.c: brings the bus and the interrupt line up to date after any change. */
void board_settle(void);
extern const struct kernel_param_ops knob_ops;

/* A knob is a number under /sys/module/mcp2515_model/parameters that takes effect at once. */
#define KNOB(name, initial) \
	static unsigned int name = initial; \
	module_param_cb(name, &knob_ops, &name, 0644)

static inline void timer_prepare(struct hrtimer *timer, enum hrtimer_restart (*expired)(struct hrtimer *))
{
	hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	timer->function = expired;
}

static inline void timer_after(struct hrtimer *timer, u64 ns)
{
	hrtimer_start(timer, ns_to_ktime(ns), HRTIMER_MODE_REL);
}

#endif
