package core_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

func TestNodesPastTheLimitOfALinkAreRefusedAndOthersAreNot(t *testing.T) {
	r := newRig(t)
	crowd, other := r.add(status.LinkTCPClient, "crowd", ""), r.add(status.LinkTCPClient, "other", "")
	for i := range limits.NodesPerLink + 3 {
		crowd.send("05B4 03%010X 0102030405060708", i+1)
	}
	r.wantDiscards(map[status.Discard]uint64{status.DiscardLimit: 3})
	other.send("05B4 040000000001 0102030405060708")
	wantLines(t, crowd.take(), "05B4 040000000001 0102030405060708")
}

func TestLookupsPastTheLimitOfALinkAreRefusedAtOnce(t *testing.T) {
	r := newRig(t)
	pc := r.add(status.LinkTCPClient, "pc", "")
	for i := range limits.LookupsPerLink + 3 {
		pc.send("0828 030000000001 04%010X", i+1)
	}
	r.wantDiscards(map[status.Discard]uint64{status.DiscardLimit: 3})
	r.wait(limits.Answer)
	r.wantDiscards(map[status.Discard]uint64{status.DiscardLimit: 3, status.DiscardUnknownDestination: limits.LookupsPerLink})
}

func TestAnAddressedMessageFromCANMayHave1024Bytes(t *testing.T) {
	for size, passes := range map[int]bool{1024: true, 1025: false} {
		p := newPlayer(t)
		p.play("client jmri main\ntcp pc\nstart\npc> 0100 030000000001 030000000001\njmri< :X10701{p}N030000000001;\nmute jmri")
		jmri, to := p.end("jmri"), p.aliases["{p}"]
		jmri.send(":X10701AAAN02000000000A;:X19A08AAAN1%s010203040506;%s:X19A08AAAN2%[1]s%[3]s;",
			to, strings.Repeat(fmt.Sprintf(":X19A08AAAN3%s010203040506;", to), 169), strings.Repeat("07", size-170*6))
		if got := p.end("pc").take(); (len(got) == 1) != passes {
			t.Errorf("%d bytes gave %d messages", size, len(got))
		}
	}
}

func TestASegmentWhoseAliasesWereAllUsedOnceStillGivesAProxy(t *testing.T) {
	p := newPlayer(t)
	p.play("client jmri main\ntcp pc\nstart")
	for alias := 1; alias < 1<<12; alias++ {
		p.end("jmri").send(":X10701%03XN02%010X;", alias, alias)
	}
	p.wait(10 * time.Second)
	p.play("skip jmri pc\npc> 05B4 030000000001 0102030405060708\n" +
		"jmri< :X10701{p}N030000000001;\njmri< :X195B4{p}N0102030405060708;")
}

func TestAFloodOfChecksQueuesOneDefenceForABus(t *testing.T) {
	p := newPlayer(t)
	p.play("can can0 main\nclient jmri main\nstart\njam can0")
	const checks = 1000
	p.end("jmri").send("%s", strings.Repeat(":X17020"+p.aliases["{main}"]+"N;", checks))
	if queued := p.Status().Segments[0].Links[0].Bus.QueuedFrames; queued > checks+1 {
		t.Errorf("%d frames are queued", queued)
	}
}

func TestAFloodOfEnquiriesPausesItsSenderAndDropsNoClient(t *testing.T) {
	const proxies, enquiries = 1000, 200
	p := newPlayer(t)
	p.play("client jmri main\nclient other main\ntcp pc\nstart\njmri> :X10700AAAN;")
	for i := range proxies {
		p.end("pc").send("0110 03%010X", i+1)
	}
	p.wait(2 * time.Second)
	p.end("other").take()
	p.end("jmri").send("%s", strings.Repeat(":X10702AAAN;", enquiries))
	p.wait(time.Minute)
	if got := len(p.end("other").take()); got != enquiries*(1+1+proxies) {
		t.Errorf("%d frames arrived, and the disconnects are %v", got, p.Status().Counters.Disconnects)
	}
}
