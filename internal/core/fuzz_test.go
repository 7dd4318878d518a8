package core_test

import (
	"slices"
	"testing"
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/status"
)

// FuzzCore plays three bytes at a time as a step on a small layout. The steps draw on few aliases,
// IDs and MTIs, the gateway's own among them, so that they meet. Whatever happened, the gateway must
// come to rest with empty tables once everyone has left.
func FuzzCore(f *testing.F) {
	f.Add([]byte("\x00\x03\x00\x0e\x00\x01\x18\x20\x00\x00\x49\x08\x20\x00\x00\x02\x05\x13"))
	f.Add([]byte("the quick brown fox jumps over the lazy dog, and then over the bus, twice"))
	f.Fuzz(func(t *testing.T, steps []byte) {
		r := newRig(t)
		r.add(status.LinkGridConnectClient, "jmri", "main")
		r.add(status.LinkCAN, "can0", "main")
		r.add(status.LinkCAN, "can1", "yard")
		r.add(status.LinkGridConnectUplink, "hub", "yard")
		r.add(status.LinkTCPUplink, "shed", "")
		r.add(status.LinkTCPClient, "pc", "")
		r.wait(time.Second)
		for step := range slices.Chunk(steps[:min(len(steps)/3*3, 600)], 3) {
			r.fuzzStep(step[0], step[1], step[2])
		}
		for _, e := range r.ends {
			e.disconnect()
		}
		r.wait(time.Minute)
		if found := r.Leftovers(); len(found) > 0 {
			t.Errorf("leftovers: %q", found)
		}
	})
}

var (
	fuzzHeaders = []string{
		"17020", "14C00", "10700", "10701", "10702", "10703", "19100", "19101", "19170", "19171", "19490", "195B4",
		"19F16", "19F15", "19F14", "194C7", "194A4", "19547", "19488", "19828", "19DE8", "19A08", "19068", "1A", "1B", "1C", "1D", "1F",
	}
	fuzzMTIs = []string{"0100", "0101", "0170", "0171", "0490", "05B4", "0F14", "2000", "0488", "0828", "0A08", "1C48", "1F88"}
	fuzzIDs  = []string{"02000000000A", "02000000000B", "02000000000C", "02000000000D", "050101018C00", "FF4C00000001", "000000000000"}
	fuzzData = append([]string{"", "", "0102030405060708"}, fuzzIDs...)
)

func choose(choices []string, number byte) string { return choices[int(number)%len(choices)] }

func (r *rig) fuzzStep(verb, a, b byte) {
	index := int(verb&7) % len(r.ends)
	switch e := r.ends[index]; verb >> 3 {
	case 3:
		r.wait(time.Duration(a) * time.Duration(b) * time.Millisecond / 8)
	case 4:
		switch {
		case !e.hungUp:
			e.disconnect()
		case e.name == "jmri" || e.name == "pc":
			r.ends = slices.Delete(r.ends, index, index+1)
			r.add(e.kind, e.name, e.segment)
		default:
			e.connect()
		}
	case 5:
		e.jammed = !e.jammed
	case 6:
		r.Watch()
		r.segment("main").SetFilters(core.Filters{Simple: a&1 == 0, Events: a&2 == 0, Announcements: a&4 == 0})
	case 7:
		// What the gateway sent comes back, as in a loop.
		if from := r.ends[int(a)%len(r.ends)]; from.isTCP == e.isTCP && len(from.got) > 0 {
			e.send("%s", from.got[len(from.got)-1-int(b)%len(from.got)])
		}
	default:
		e.fuzzSend(verb>>3, a, b)
	}
}

func (e *end) fuzzSend(variant, a, b byte) {
	if e.isTCP {
		mti, destination := choose(fuzzMTIs, a), ""
		if mti[3] == '8' {
			destination = choose(fuzzIDs, variant)
		}
		e.send("%s %s %s %s", mti, choose(fuzzIDs, b), destination, choose(fuzzData, b>>4))
		return
	}
	aliases := []string{"AAA", "BBB", "000"}
	for _, line := range e.got[max(len(e.got)-5, 0):] {
		aliases = append(aliases, line[7:10])
	}
	header, to, data := choose(fuzzHeaders, a), choose(aliases, variant), choose(fuzzData, b>>4)
	if len(header) == 2 {
		header += to
	} else if header[1] == '9' && header[4] == '8' {
		data = choose([]string{"0", "1", "2", "3"}, a>>6) + to + data[:min(len(data), 12)]
	}
	e.send(":X%s%sN%s;", header, choose(aliases, b), data)
}
