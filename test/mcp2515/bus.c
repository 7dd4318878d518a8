/*
 * The wire, and the layout's nodes on it. They are the CAN interface layout0: what a program sends
 * there, they send, each alias from a queue of its own, and what it receives has crossed the wire.
 */
#include <linux/can/can-ml.h>
#include <linux/can/skb.h>
#include <linux/if_arp.h>
#include <linux/module.h>
#include <linux/netdevice.h>
#include <linux/prandom.h>
#include "model.h"

KNOB(bitrate, 125000);
/* How many nodes have power. With 0 the cable is out, and with 1 only the chip can acknowledge. */
KNOB(nodes, 2);
/* With 1, CAN-H touches CAN-L, and no dominant bit gets through. */
KNOB(shorted, 0);
/* The percentage of frames that are damaged on the wire, and so sent again. */
KNOB(noise, 0);
/* How often the chip has begun a frame on the wire, whatever became of it. */
KNOB(attempts, 0);

enum { MOST_WAITING = 64, ERROR_FRAME_BITS = 6 + 8, ALIASES = 0x1000, PASSIVE_COUNT = 128 };

static struct net_device *layout;
static struct sk_buff_head waiting;
static struct hrtimer timer;
static struct rnd_state chance;
/* The nodes' receive error count. Once they are error-passive they let a bad frame run on. */
static unsigned int node_errors;

static struct {
	enum { IDLE, FRAME, INTERMISSION } phase;
	struct can_frame frame;
	/* from_node is NULL for a frame of the chip's. */
	struct sk_buff *from_node;
	/* damaged_at is the bit at which an error flag cuts the frame off, or 0. */
	unsigned int damaged_at;
} wire;

static u64 node_bit_ns(void) { return NSEC_PER_SEC / max(bitrate, 1U); }
static unsigned int below(unsigned int limit) { return prandom_u32_state(&chance) % limit; }
static struct can_frame *frame_in(struct sk_buff *skb) { return (struct can_frame *)skb->data; }

/* CAN allows clocks to differ by about 1.5%. */
static bool speeds_agree(void) { return abs((s64)(chip_bit_ns() - node_bit_ns())) * 64 <= node_bit_ns(); }

static struct sk_buff *best_of_nodes(void)
{
	DECLARE_BITMAP(seen, ALIASES) = { 0 };
	struct sk_buff *skb, *best = NULL;

	skb_queue_walk(&waiting, skb) {
		bool first = !__test_and_set_bit(frame_in(skb)->can_id % ALIASES, seen);

		if (first && (!best || frame_rank(frame_in(skb)) < frame_rank(frame_in(best))))
			best = skb;
	}
	return best;
}

static unsigned int damage(void)
{
	bool objects = wire.from_node ? chip_flags_errors() : nodes && node_errors < PASSIVE_COUNT;

	if (shorted)
		return 1;
	if (objects && !speeds_agree())
		return 8;
	return below(100) < noise ? 1 + below(frame_bits(&wire.frame)) : 0;
}

void bus_arbitrate(void)
{
	if (wire.phase != IDLE)
		return;
	bool chip_offers = chip_offer(&wire.frame);

	wire.from_node = nodes && !shorted ? best_of_nodes() : NULL;
	if (chip_offers && (!wire.from_node || frame_rank(&wire.frame) < frame_rank(frame_in(wire.from_node)))) {
		wire.from_node = NULL;
		attempts++;
		chip_start_sending();
	} else if (wire.from_node) {
		wire.frame = *frame_in(wire.from_node);
	} else {
		return;
	}
	wire.phase = FRAME;
	wire.damaged_at = damage();
	timer_after(&timer, (wire.damaged_at ? wire.damaged_at + ERROR_FRAME_BITS : frame_bits(&wire.frame)) *
			    (wire.from_node ? node_bit_ns() : chip_bit_ns()));
}

static void end_chip_frame(void)
{
	struct can_frame *copy;
	struct sk_buff *skb;

	if (wire.damaged_at || !nodes || !speeds_agree()) {
		node_errors += nodes && !speeds_agree();
		chip_sent(wire.damaged_at ? TX_BIT_ERROR : TX_NO_ACK);
		return;
	}
	node_errors = 0;
	chip_sent(TX_SENT);
	skb = alloc_can_skb(layout, &copy);
	if (skb) {
		*copy = wire.frame;
		netif_rx(skb);
	}
}

static void end_node_frame(void)
{
	struct sk_buff *skb = wire.from_node;
	struct can_frame heard = wire.damaged_at ? frame_cut(&wire.frame, wire.damaged_at) : wire.frame;

	/* At another speed the chip samples some bits twice or never, and gives up within the header. */
	if (!speeds_agree())
		heard = frame_cut(&(struct can_frame){ .can_id = below(CAN_EFF_MASK) | CAN_EFF_FLAG }, 1 + below(12));
	if (wire.damaged_at || !speeds_agree())
		chip_hear_damaged(&heard);
	else
		chip_hear(&heard);
	if (wire.damaged_at || (nodes < 2 && !(chip_on_bus() && speeds_agree())))
		return;
	__skb_unlink(skb, &waiting);
	netif_wake_queue(layout);
	skb->tstamp = 0;
	netif_rx(skb);
}

static enum hrtimer_restart phase_ended(struct hrtimer *unused)
{
	unsigned long flags;

	spin_lock_irqsave(&model_lock, flags);
	if (wire.phase == FRAME) {
		/* The chip repeats an unheard frame for ever. At full speed that would only slow the tests. */
		bool in_vain = !wire.from_node && !chip_flags_errors() && (!nodes || (!wire.damaged_at && !speeds_agree()));

		wire.phase = INTERMISSION;
		timer_after(&timer, in_vain ? 20 * NSEC_PER_MSEC : INTERMISSION_BITS * node_bit_ns());
		if (wire.from_node)
			end_node_frame();
		else
			end_chip_frame();
	} else {
		wire.phase = IDLE;
	}
	board_settle();
	spin_unlock_irqrestore(&model_lock, flags);
	return HRTIMER_NORESTART;
}

static netdev_tx_t node_sends(struct sk_buff *skb, struct net_device *device)
{
	unsigned long flags;

	if (can_dropped_invalid_skb(device, skb))
		return NETDEV_TX_OK;
	/* The copy goes back to the interface's sockets once it has crossed the wire. */
	skb = can_create_echo_skb(skb);
	if (!skb)
		return NETDEV_TX_OK;
	spin_lock_irqsave(&model_lock, flags);
	__skb_queue_tail(&waiting, skb);
	if (skb_queue_len(&waiting) >= MOST_WAITING)
		netif_stop_queue(device);
	board_settle();
	spin_unlock_irqrestore(&model_lock, flags);
	return NETDEV_TX_OK;
}

static void set_up_layout(struct net_device *device)
{
	static const struct net_device_ops operations = { .ndo_start_xmit = node_sends };

	device->type = ARPHRD_CAN;
	device->mtu = CAN_MTU;
	device->flags = IFF_NOARP | IFF_ECHO;
	/* A sender's socket fills first, so its writes wait and do not fail. */
	device->tx_queue_len = 10000;
	device->netdev_ops = &operations;
	can_set_ml_priv(device, netdev_priv(device));
}

int bus_init(void)
{
	int err;

	__skb_queue_head_init(&waiting);
	prandom_seed_state(&chance, 1);
	timer_prepare(&timer, phase_ended);
	layout = alloc_netdev(sizeof(struct can_ml_priv), "layout0", NET_NAME_PREDICTABLE, set_up_layout);
	if (!layout)
		return -ENOMEM;
	err = register_netdev(layout);
	if (err)
		free_netdev(layout);
	return err;
}

void bus_exit(void)
{
	unsigned long flags;

	spin_lock_irqsave(&model_lock, flags);
	nodes = 0;
	spin_unlock_irqrestore(&model_lock, flags);
	hrtimer_cancel(&timer);
	unregister_netdev(layout);
	__skb_queue_purge(&waiting);
	free_netdev(layout);
}
