package olcb

import (
	"strings"
	"testing"
)

func TestNodeIDsAreReadAsPeopleWriteThem(t *testing.T) {
	for _, text := range []string{
		"05.01.01.01.8C.00", "05:01:01:01:8c:00", "05 01 01 01 8C 00", "05-01-01-01-8C-00", "050101018C00",
		"0x050101018C00", "5.1.1.1.8C.0",
	} {
		if id, err := ParseNodeID(text); id != 0x0501_0101_8C00 || id.String() != "05.01.01.01.8C.00" {
			t.Errorf("%q gave %v, %v", text, id, err)
		}
	}
}

func TestABadNodeIDNamesTheCause(t *testing.T) {
	for text, cause := range map[string]string{
		"":                        "has 0 bytes and needs 6",
		"05.01.01.01.8C":          "has 5 bytes and needs 6",
		"05.01.01.01.8C.00.00.01": "has 8 bytes and needs 6",
		"05.01.01.01.140.0":       "two hexadecimal digits each",
		"50101018C00":             "two hexadecimal digits each",
		"05.01.01.01.8G.00":       "0-9 and A-F",
		"+5.01.01.01.8C.00":       "0-9 and A-F",
	} {
		if _, err := ParseNodeID(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gave %v, want %q", text, err, cause)
		}
	}
}

func TestIDsAreSentMostSignificantByteFirst(t *testing.T) {
	event, err := ParseEventID("01.00.00.00.00.00.FF.FD")
	if got := string(event.Append(nil)); err != nil || got != "\x01\x00\x00\x00\x00\x00\xFF\xFD" {
		t.Errorf("got %q, %v", got, err)
	}
	if id, whole := ReadNodeID([]byte{1, 2, 3, 4, 5, 6, 7}); !whole || string(id.Append(nil)) != "\x01\x02\x03\x04\x05\x06" {
		t.Errorf("got %v, %v", id, whole)
	}
	if _, whole := ReadNodeID(make([]byte, 5)); whole {
		t.Error("five bytes are taken for a node ID")
	}
}

func TestMessageNetwork3_1_1MTIBits(t *testing.T) {
	type bits struct{ addressed, simple, special, event bool }
	for mti, want := range map[MTI]bits{
		0x0100: {}, 0x0490: {simple: true}, 0x0488: {addressed: true}, 0x05B4: {simple: true, event: true},
		0x0547: {event: true}, 0x0F14: {simple: true, event: true}, 0x1C48: {addressed: true}, 0x2000: {special: true},
	} {
		_, event := Message{MTI: mti, Data: make([]byte, 8)}.Event()
		if got := (bits{mti.Addressed(), mti.Simple(), mti.Special(), event}); got != want {
			t.Errorf("%v has %+v, want %+v", mti, got, want)
		}
	}
}

func TestSNIP5_1Payload(t *testing.T) {
	info := NodeInfo{"Maker", "Model", "1", "2", "Name", "Text"}
	const payload = "\x04Maker\x00Model\x001\x002\x00\x02Name\x00Text\x00"
	if got := string(info.Append(nil)); got != payload {
		t.Errorf("got %q", got)
	}
	for _, text := range []string{
		payload,
		"\x01Maker\x00Model\x001\x002\x00\x01Name\x00Text\x00",
		"\x05Maker\x00Model\x001\x002\x00later\x00\x03Name\x00Text\x00later\x00",
	} {
		if got, complete := ParseNodeInfo([]byte(text)); got != info || !complete {
			t.Errorf("%q gave %+v, %v", text, got, complete)
		}
		for size := range len(text) {
			if _, complete := ParseNodeInfo([]byte(text[:size])); complete {
				t.Errorf("%q is taken as complete", text[:size])
			}
		}
	}
}

func TestTheLongestSNIPReplyHas253BytesAndWholeCharacters(t *testing.T) {
	long := strings.Repeat("x", 100)
	if got := len(NodeInfo{long, long, long, long, long, long}.Append(nil)); got != 253 {
		t.Errorf("it has %d", got)
	}
	got, _ := ParseNodeInfo(NodeInfo{UserName: "x" + strings.Repeat("ü", 40)}.Append(nil))
	if want := "x" + strings.Repeat("ü", 30); got.UserName != want {
		t.Errorf("got %q", got.UserName)
	}
}
