package gateway

import (
	"cmp"
	"crypto/sha256"
	"os"
	"runtime"
	"strings"

	"lcbgwd/internal/lcc/gatewayproto"
	"lcbgwd/olcb"
)

// doItYourself is the shared range 09.00.0D.* (Unique Identifiers §5.11).
const doItYourself olcb.NodeID = 0x09_00_0D_00_00_00

func (s Settings) ownID() olcb.NodeID {
	if s.NodeID != 0 {
		return s.NodeID
	}
	return machineNodeID()
}

// machineNodeID is the same at each start. A Pi's serial number tells apart two that run copies of
// one SD card.
func machineNodeID() olcb.NodeID {
	var identity []byte
	for _, path := range []string{"/etc/machine-id", "/sys/firmware/devicetree/base/serial-number"} {
		// Either file may be missing.
		content, _ := os.ReadFile(path)
		identity = append(identity, content...)
	}
	sum := sha256.Sum256([]byte("lcbgwd " + cmp.Or(strings.TrimSpace(string(identity)), hostName())))
	return doItYourself | olcb.NodeID(sum[0])<<16 | olcb.NodeID(sum[1])<<8 | olcb.NodeID(sum[2])
}

func hostName() string {
	name, _ := os.Hostname()
	name, _, _ = strings.Cut(name, ".")
	return cmp.Or(name, "localhost")
}

func (g *Gateway) nodeInfo(settings Settings) olcb.NodeInfo {
	return olcb.NodeInfo{
		Manufacturer: gatewayproto.Manufacturer, Model: "LCC gateway",
		HardwareVersion: runtime.GOOS + "/" + runtime.GOARCH, SoftwareVersion: g.version,
		UserName: settings.Name, UserDescription: settings.Description,
	}
}
