package canlink

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

var start = time.Unix(1e9, 0)

func equal(a, b Message) bool {
	return a.MTI == b.MTI && a.Source == b.Source && a.Destination == b.Destination && bytes.Equal(a.Data, b.Data)
}

func randomMessage(random *rand.Rand, source aliasmap.Alias) Message {
	kinds := []struct {
		mti         olcb.MTI
		least, most int
	}{{0x05B4, 8, 8}, {0x0490, 0, 8}, {0x0F14, 9, 264}, {0x1C48, 0, 72}, {0x0A08, 0, 1024}, {0x1F88, 1, 8}}
	kind := kinds[random.IntN(len(kinds))]
	m := Message{MTI: kind.mti, Source: source, Data: make([]byte, kind.least+random.IntN(kind.most-kind.least+1))}
	if m.MTI.Addressed() {
		m.Destination = aliasmap.Alias(1 + random.IntN(0xFFF))
	}
	for i := range m.Data {
		m.Data[i] = byte(random.Uint32())
	}
	return m
}

func mustFrames(t *testing.T, m Message) []can.Frame {
	t.Helper()
	frames, err := AppendFrames(nil, m)
	if err != nil {
		t.Fatal(err)
	}
	return frames
}

func TestInterleavedMessagesSurviveTheRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	assembler := NewAssembler(func(lost Message, _ olcb.ErrorCode) { t.Fatalf("lost %+v", lost) })
	for range 500 {
		var sent [4]Message
		var unsent [len(sent)][]can.Frame
		for i := range sent {
			sent[i] = randomMessage(random, aliasmap.Alias(i+1))
			unsent[i] = mustFrames(t, sent[i])
		}
		for left := len(sent); left > 0; {
			i := random.IntN(len(sent))
			if len(unsent[i]) == 0 {
				continue
			}
			got, complete := assembler.Add(unsent[i][0], start)
			unsent[i] = unsent[i][1:]
			if complete != (len(unsent[i]) == 0) || (complete && !equal(got, sent[i])) {
				t.Fatalf("%+v became %+v", sent[i], got)
			} else if complete {
				left--
			}
		}
	}
}

// A middle frame that is lost or doubled cannot be detected: nothing in OpenLCB numbers the frames.
func TestDetectableDamageYieldsNoWrongMessageAndTheNextGetsThrough(t *testing.T) {
	const first, middle, last = 0, 1, 2
	damages := map[string][]int{
		"first lost": {middle, last}, "last lost": {first, middle}, "first doubled": {first, first, middle, last},
		"last doubled": {first, middle, last, last}, "first swapped": {middle, first}, "only a last": {last},
		"sender reset": {first, middle, first, middle, last},
	}
	for _, m := range []Message{
		{MTI: 0x1C48, Source: 1, Destination: 2, Data: []byte("a datagram of 3 frames")},
		{MTI: 0x0A08, Source: 1, Destination: 2, Data: []byte("three full frames.")},
		{MTI: 0x0F14, Source: 1, Data: []byte("an event with payload")},
	} {
		frames := mustFrames(t, m)
		for name, order := range damages {
			reports, complete := 0, false
			assembler := NewAssembler(func(Message, olcb.ErrorCode) { reports++ })
			for _, i := range append(slices.Clone(order), first, middle, last) {
				var got Message
				got, complete = assembler.Add(frames[i], start)
				if complete && !equal(got, m) {
					t.Errorf("%v, %s: got %q", m.MTI, name, got.Data)
				}
			}
			if !complete || reports == 0 {
				t.Errorf("%v, %s: %d reports, and the next message got through: %v", m.MTI, name, reports, complete)
			}
		}
	}
}

func TestOneSourceCannotFillTheAssembler(t *testing.T) {
	var reasons []olcb.ErrorCode
	assembler := NewAssembler(func(_ Message, reason olcb.ErrorCode) { reasons = append(reasons, reason) })
	add := func(source, destination aliasmap.Alias, count int) (complete bool) {
		for _, frame := range mustFrames(t, Message{0x1C48, source, destination, make([]byte, 9)})[:count] {
			_, complete = assembler.Add(frame, start)
		}
		return complete
	}
	for destination := range aliasmap.Alias(limits.PartialMessagesPerSource) {
		add(1, destination+1, 1)
	}
	if add(1, 0xFFF, 2) || !add(2, 0xFFF, 2) || !slices.Equal(reasons, []olcb.ErrorCode{0x2020}) {
		t.Errorf("the reports are %X", reasons)
	}
}

func TestWhatCANCannotCarryIsRefused(t *testing.T) {
	for _, test := range []struct {
		mti  olcb.MTI
		size int
		want error
	}{
		{0x1C48, 73, ErrTooLong}, {0x0F14, 265, ErrTooLong}, {0x0490, 9, ErrTooLong}, {0x0A08, 1025, ErrTooLong},
		{0x1F88, 0, ErrNoCANForm}, {0x1490, 0, ErrNoCANForm}, {0x0F16, 8, ErrNoCANForm},
	} {
		frames, err := AppendFrames(nil, Message{MTI: test.mti, Source: 1, Data: make([]byte, test.size)})
		if len(frames) > 0 || !errors.Is(err, test.want) {
			t.Errorf("%+v gave %d frames and %v", test, len(frames), err)
		}
	}
}

// FuzzAssembler checks that any frames yield only messages that survive a round trip, and that
// nothing stays behind.
func FuzzAssembler(f *testing.F) {
	f.Add([]byte{3, 8, 0, 4, 8, 0, 5, 1, 0, 6, 8, 0, 7, 8, 0, 8, 3, 0, 0, 8, 0x10, 0, 4, 0x20})
	headers := []uint32{
		0x19A08000, 0x195B4000, 0x1A001000, 0x1B001000, 0x1C001000, 0x1D001000, 0x19F16000, 0x19F15000, 0x19F14000, 0x1F001000,
	}
	f.Fuzz(func(t *testing.T, steps []byte) {
		ignore := func(Message, olcb.ErrorCode) {}
		assembler, now := NewAssembler(ignore), start
		for step := range slices.Chunk(steps[:len(steps)/3*3], 3) {
			now = now.Add(time.Duration(step[1]>>6) * time.Second)
			assembler.Expire(now)
			m, complete := assembler.Add(can.Frame{
				ID: headers[int(step[0]&0xF)%len(headers)] | uint32(step[0]>>6), IsExtended: true,
				Length: min(step[1]&0xF, 8), Data: can.Data{step[2] & 0x31, 1, step[2], 3, 4, 5, 6, step[0]},
			}, now)
			frames, err := AppendFrames(nil, m)
			if !complete || (m.MTI == olcb.StreamData && len(m.Data) == 0) {
				continue
			}
			var again Message
			second := NewAssembler(ignore)
			for _, frame := range frames {
				again, _ = second.Add(frame, now)
			}
			if err != nil || !equal(m, again) {
				t.Fatalf("%+v became %+v, %v", m, again, err)
			}
		}
		assembler.Expire(now.Add(limits.FragmentGap))
		if len(assembler.partials)+len(assembler.perSource) > 0 {
			t.Error("a partial message stays behind")
		}
	})
}
