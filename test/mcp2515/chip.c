/*
 * The MCP2515, after Microchip's data sheet DS20001801: its registers, SPI instructions, modes and
 * error counters. It has one transmit buffer of the three, and no acceptance filters or spare pins.
 */
#include <linux/module.h>
#include "model.h"

KNOB(crystal_hz, 16000000);
/* With 1, damaged frames reach the receive buffers in normal mode too, and not only when listening. */
KNOB(fragments, 0);

enum address {
	CANSTAT = 0x0E, CANCTRL = 0x0F, TEC = 0x1C, REC = 0x1D, CNF3 = 0x28, CNF2, CNF1, CANINTE, CANINTF, EFLG,
	TXB0CTRL = 0x30, RXB0CTRL = 0x60, RXB1CTRL = 0x70, REGISTERS = 0x80,
};
enum buffer_offset { SIDH = 1, SIDL, EID8, EID0, DLC, DATA };
enum mode { NORMAL, SLEEP, LOOPBACK, LISTEN_ONLY, CONFIGURATION };
enum interrupt { RX0IF = 0x01, RX1IF = 0x02, TX0IF = 0x04, ERRIF = 0x20, MERRF = 0x80 };
enum error_flag { EWARN = 0x01, RXWAR = 0x02, TXWAR = 0x04, RXEP = 0x08, TXEP = 0x10, TXBO = 0x20, RX1OVR = 0x80, RX0OVR = 0x40 };
enum { TXREQ = 0x08, BUKT = 0x04, IDE = 0x08, SRR = 0x10, RTR = 0x40, BTLMODE = 0x80 };
enum { WARNING_COUNT = 96, PASSIVE_COUNT = 128, BUS_OFF_COUNT = 256, RECOVERY_BITS = 128 * 11 };

static u8 reg[REGISTERS];
static unsigned int tx_errors, rx_errors;
/* sending is cleared by a change of mode, so that the end of that frame is not taken for the next one's. */
static bool sending;
/* The timer ends a frame in loopback mode, and a bus-off in normal mode. */
static struct hrtimer timer;

static enum mode mode(void) { return reg[CANSTAT] >> 5; }
static bool bus_off(void) { return tx_errors >= BUS_OFF_COUNT; }

bool chip_interrupts(void) { return reg[CANINTF] & reg[CANINTE]; }
bool chip_on_bus(void) { return mode() == NORMAL && !bus_off(); }
bool chip_flags_errors(void) { return chip_on_bus() && !(reg[EFLG] & (RXEP | TXEP)); }

u64 chip_bit_ns(void)
{
	unsigned int prescaler = (reg[CNF1] & 0x3F) + 1, propagation = (reg[CNF2] & 7) + 1, phase1 = (reg[CNF2] >> 3 & 7) + 1;
	unsigned int phase2 = reg[CNF2] & BTLMODE ? (reg[CNF3] & 7) + 1 : max(phase1, 2U);

	return 2ULL * prescaler * (1 + propagation + phase1 + phase2) * NSEC_PER_SEC / max(crystal_hz, 1U);
}

static void count_errors(unsigned int tx, unsigned int rx)
{
	u8 flags = reg[EFLG] & (RX0OVR | RX1OVR);

	tx_errors = tx;
	rx_errors = min(rx, 255U);
	flags |= (tx >= WARNING_COUNT ? TXWAR | EWARN : 0) | (tx >= PASSIVE_COUNT ? TXEP : 0) | (bus_off() ? TXBO : 0);
	flags |= (rx >= WARNING_COUNT ? RXWAR | EWARN : 0) | (rx >= PASSIVE_COUNT ? RXEP : 0);
	if (flags != reg[EFLG])
		reg[CANINTF] |= ERRIF;
	reg[EFLG] = flags;
	reg[TEC] = min(tx, 255U);
	reg[REC] = rx_errors;
}

static struct can_frame transmit_buffer(void)
{
	const u8 *buffer = &reg[TXB0CTRL];
	struct can_frame frame = { .can_id = buffer[SIDH] << 3 | buffer[SIDL] >> 5, .len = min(buffer[DLC] & 0x0F, 8) };

	if (buffer[SIDL] & IDE)
		frame.can_id = CAN_EFF_FLAG | frame.can_id << 18 | (buffer[SIDL] & 3) << 16 | buffer[EID8] << 8 | buffer[EID0];
	if (buffer[DLC] & RTR)
		frame.can_id |= CAN_RTR_FLAG;
	memcpy(frame.data, &buffer[DATA], frame.len);
	return frame;
}

/* A frame goes to the first buffer, rolls over to the second, or is lost. */
static void store(const struct can_frame *frame)
{
	bool second = reg[CANINTF] & RX0IF && reg[RXB0CTRL] & BUKT, remote = frame->can_id & CAN_RTR_FLAG;
	u8 *buffer = &reg[second ? RXB1CTRL : RXB0CTRL], full = second ? RX1IF : RX0IF;
	u32 id = frame->can_id & CAN_EFF_MASK;

	if (reg[CANINTF] & full) {
		reg[EFLG] |= second ? RX1OVR : RX0OVR;
		reg[CANINTF] |= ERRIF;
		return;
	}
	if (frame->can_id & CAN_EFF_FLAG) {
		buffer[SIDH] = id >> 21;
		buffer[SIDL] = (id >> 18 & 7) << 5 | IDE | (id >> 16 & 3);
		buffer[EID8] = id >> 8;
		buffer[EID0] = id;
		buffer[DLC] = frame->len | (remote ? RTR : 0);
	} else {
		buffer[SIDH] = id >> 3;
		buffer[SIDL] = (id & 7) << 5 | (remote ? SRR : 0);
		buffer[DLC] = frame->len;
	}
	memcpy(&buffer[DATA], frame->data, 8);
	reg[CANINTF] |= full;
}

bool chip_offer(struct can_frame *frame)
{
	*frame = transmit_buffer();
	return chip_on_bus() && reg[TXB0CTRL] & TXREQ;
}

void chip_start_sending(void) { sending = true; }

void chip_sent(enum tx_outcome outcome)
{
	if (!sending)
		return;
	sending = false;
	if (outcome == TX_SENT) {
		reg[TXB0CTRL] &= ~TXREQ;
		reg[CANINTF] |= TX0IF;
		count_errors(tx_errors ? tx_errors - 1 : 0, rx_errors);
		return;
	}
	reg[CANINTF] |= MERRF;
	/* A missing acknowledgement does not count against a sender that is error-passive. */
	if (outcome == TX_BIT_ERROR || chip_flags_errors())
		count_errors(tx_errors + 8, rx_errors);
	if (bus_off())
		timer_after(&timer, RECOVERY_BITS * chip_bit_ns());
}

void chip_hear(const struct can_frame *frame)
{
	if (chip_on_bus())
		count_errors(tx_errors, rx_errors ? min(rx_errors - 1, PASSIVE_COUNT - 1U) : 0);
	if (chip_on_bus() || mode() == LISTEN_ONLY)
		store(frame);
}

/* Listen-only mode counts no errors, and passes a damaged frame on like any other. */
void chip_hear_damaged(const struct can_frame *fragment)
{
	if (!chip_on_bus() && mode() != LISTEN_ONLY)
		return;
	reg[CANINTF] |= MERRF;
	if (chip_on_bus())
		count_errors(tx_errors, rx_errors + 1 + 8); /* The 8 are for being the first to see it. */
	if (fragments || mode() == LISTEN_ONLY)
		store(fragment);
}

static enum hrtimer_restart timer_expired(struct hrtimer *unused)
{
	unsigned long flags;

	spin_lock_irqsave(&model_lock, flags);
	if (mode() == LOOPBACK && sending) {
		struct can_frame frame = transmit_buffer();

		store(&frame);
		chip_sent(TX_SENT);
	} else if (mode() == NORMAL && bus_off()) {
		count_errors(0, 0);
	}
	board_settle();
	spin_unlock_irqrestore(&model_lock, flags);
	return HRTIMER_NORESTART;
}

static void reset(void)
{
	memset(reg, 0, sizeof(reg));
	reg[CANSTAT] = 0x80;
	reg[CANCTRL] = 0x87;
	tx_errors = rx_errors = 0;
	sending = false;
}

static void write_register(u8 address, u8 value)
{
	switch (address) {
	case CANSTAT:
	case TEC:
	case REC:
		return;
	case CNF3 ... CNF1:
		if (mode() != CONFIGURATION)
			return;
		break;
	case EFLG:
		value = (reg[EFLG] & ~(RX0OVR | RX1OVR)) | (value & (RX0OVR | RX1OVR));
		break;
	case CANCTRL:
		sending &= value >> 5 == mode();
		reg[CANSTAT] = value & 0xE0;
		if (mode() == CONFIGURATION)
			count_errors(0, 0);
		break;
	}
	reg[address] = value;
}

static void write_from(u8 address, const u8 *values, unsigned int count)
{
	while (count--)
		write_register(address++ % REGISTERS, *values++);
}

static void read_from(u8 address, u8 *values, unsigned int count)
{
	while (count--)
		*values++ = reg[address++ % REGISTERS];
}

/* One instruction, from the fall of chip select to its rise. */
void chip_command(const u8 *in, u8 *out, unsigned int length)
{
	u8 code = in[0];

	if (code == 0xC0) {
		reset();
	} else if (code == 0x03 && length >= 2) {
		read_from(in[1], out + 2, length - 2);
	} else if (code == 0x02 && length >= 2) {
		write_from(in[1], in + 2, length - 2);
	} else if (code == 0x05 && length == 4) { /* Bit modify */
		write_register(in[1] % REGISTERS, (reg[in[1] % REGISTERS] & ~in[2]) | (in[3] & in[2]));
	} else if ((code & 0xF9) == 0x90) { /* Read a receive buffer, and free it */
		read_from((code & 4 ? RXB1CTRL : RXB0CTRL) + (code & 2 ? DATA : SIDH), out + 1, length - 1);
		reg[CANINTF] &= ~(code & 4 ? RX1IF : RX0IF);
	} else if ((code & 0xFE) == 0x40) { /* Load the transmit buffer */
		write_from(TXB0CTRL + (code & 1 ? DATA : SIDH), in + 1, length - 1);
	} else if (code == 0x81) { /* Request to send */
		reg[TXB0CTRL] |= TXREQ;
	} else {
		pr_err("mcp2515_model: instruction %02X is not modelled\n", code);
	}
	if (mode() == LOOPBACK && reg[TXB0CTRL] & TXREQ && !sending) {
		struct can_frame frame = transmit_buffer();

		sending = true;
		timer_after(&timer, frame_bits(&frame) * chip_bit_ns());
	}
}

void chip_init(void)
{
	timer_prepare(&timer, timer_expired);
	reset();
}

void chip_exit(void) { hrtimer_cancel(&timer); }
