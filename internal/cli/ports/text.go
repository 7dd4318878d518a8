package ports

import (
	"fmt"
	"slices"
	"strings"

	"lcbgwd/internal/status"
)

// page makes each line printable.
type page struct{ strings.Builder }

func (p *page) line(text string) { p.WriteString(status.Printable(text) + "\n") }

func (p *page) heading(title string, entries int) {
	if entries == 0 {
		title += ": none"
	}
	p.line(title)
	p.line("")
}

func (p *page) entry(name string, setup Setup, facts ...string) {
	p.line("  " + name + ": " + strings.Join(slices.DeleteFunc(facts, func(fact string) bool { return fact == "" }), ", "))
	for _, note := range setup.Notes {
		p.line("      # " + note)
	}
	if setup.Section != segmentSection {
		p.line("      # Under [" + setup.Section + "]:")
	}
	for _, line := range setup.Lines {
		p.line("      " + line)
	}
	p.line("")
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// Text is the listing for a terminal.
func (l Listing) Text() string {
	var p page
	p.heading("CAN interfaces", len(l.CAN))
	for _, c := range l.CAN {
		p.entry(c.Name, c.Setup, c.Driver, when(c.Up, "up"), when(!c.Up, "down"),
			when(c.Up && c.Controller != status.ControllerUnknown, strings.ReplaceAll(string(c.Controller), "_", "-")),
			when(c.Bitrate != 0, fmt.Sprintf("%d bit/s", c.Bitrate)), when(c.ClockHz != 0, fmt.Sprintf("clock %g MHz", float64(c.ClockHz)/1e6)))
	}
	p.heading("Serial devices", len(l.Serial))
	for _, d := range l.Serial {
		p.entry(d.Path, d.Setup, d.Product, when(d.USBID != "", "USB "+d.USBID), when(d.Device != d.Path, d.Device), d.Driver,
			when(d.InUse, "in use by "+strings.Join(d.UsedBy, " and ")), when(!d.InUse, "free"))
	}
	p.heading("Hubs on the network", len(l.Hubs))
	for _, h := range l.Hubs {
		p.entry(h.Name, h.Setup, when(h.Section == segmentSection, "GridConnect"), when(h.Section == tcpSection, "OpenLCB-TCP"), h.Host, h.Addresses[0])
	}
	for _, note := range l.Notes {
		p.line("Note: " + note + ".")
	}
	if len(l.CAN)+len(l.Serial)+len(l.Hubs) > 0 {
		p.line("Put a port's lines under a segment's heading, such as [segment.main].")
	}
	return p.String()
}
