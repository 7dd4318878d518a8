package metrics

import (
	"strings"
	"testing"
)

func TestOtherGatewaysProblemsAreNotCountedAsOwn(t *testing.T) {
	page := pageOf(t, busyGateway())
	wantLines(t, page, `
		lcbgw_problems{kind="brownout"} 0
		lcbgw_other_gateways{state="present"} 1
		lcbgw_other_gateways{state="left"} 0
		lcbgw_other_gateway_info{name="Yard",node_id="05.01.01.01.8C.01",page="http://yard:1/",version="2.0"} 1
		lcbgw_other_gateway_problems{name="Yard",node_id="05.01.01.01.8C.01"} 62
		lcbgw_other_gateway_state{name="05.01.01.01.8C.02",node_id="05.01.01.01.8C.02",state="vanished"} 1
		lcbgw_other_gateway_state{name="05.01.01.01.8C.02",node_id="05.01.01.01.8C.02",state="present"} 0`)
	if count := strings.Count(page, "\nlcbgw_other_gateway_problems{"); count != 1 {
		t.Errorf("%d gateways have a count of problems, and one is read", count)
	}
}
