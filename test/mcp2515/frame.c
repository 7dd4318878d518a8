/* A frame as the bits that it puts on the wire (ISO 11898-1). */
#include "model.h"

struct wire {
	unsigned int bits, run;
	bool level;
	u16 crc;
};

static void put(struct wire *wire, u32 field, int width)
{
	while (width--) {
		bool bit = field >> width & 1;

		wire->crc = (wire->crc << 1 ^ (bit != (wire->crc >> 14 & 1) ? 0x4599 : 0)) & 0x7FFF;
		wire->run = bit == wire->level ? wire->run + 1 : 1;
		wire->level = bit;
		wire->bits++;
		if (wire->run == 5) { /* A stuff bit follows. */
			wire->level = !bit;
			wire->run = 1;
			wire->bits++;
		}
	}
}

/* The arbitration field, from the top bit down. The lowest rank wins the bus. */
u32 frame_rank(const struct can_frame *frame)
{
	u32 id = frame->can_id & CAN_EFF_MASK, remote = !!(frame->can_id & CAN_RTR_FLAG);

	if (frame->can_id & CAN_EFF_FLAG)
		return id >> 18 << 21 | 3 << 19 | (id & 0x3FFFF) << 1 | remote;
	return id << 21 | remote << 20;
}

/* From the start bit to the end of the frame, without the intermission. */
unsigned int frame_bits(const struct can_frame *frame)
{
	const unsigned int unstuffed_tail = 1 + 2 + 7;
	struct wire wire = { .level = 1 };

	put(&wire, 0, 1);
	if (frame->can_id & CAN_EFF_FLAG)
		put(&wire, frame_rank(frame), 32);
	else
		put(&wire, frame_rank(frame) >> 20, 12);
	put(&wire, frame->len, 2 + 4);
	for (int i = 0; i < frame->len && !(frame->can_id & CAN_RTR_FLAG); i++)
		put(&wire, frame->data[i], 8);
	put(&wire, wire.crc, 15);
	return wire.bits + unstuffed_tail;
}

/* Roughly what a receiver has assembled of an extended frame after so many bits. The rest is zero. */
struct can_frame frame_cut(const struct can_frame *frame, unsigned int bits)
{
	const unsigned int id_bits = 29, header_bits = 39;
	struct can_frame part = { .can_id = frame->can_id };

	if (bits < id_bits)
		part.can_id &= ~(CAN_EFF_MASK >> bits);
	if (bits >= header_bits) {
		part.len = frame->len;
		memcpy(part.data, frame->data, min((bits - header_bits) / 8, 8U));
	}
	return part;
}
