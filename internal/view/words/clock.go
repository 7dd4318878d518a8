package words

import (
	"fmt"
	"time"
)

var clockNames = [...]string{"fast clock", "real-time clock", "alternate clock 1", "alternate clock 2"}

var clockCommands = map[uint16]string{0xF000: "query", 0xF001: "stop", 0xF002: "start", 0xF003: "date rollover"}

// clockMeaning reads the low bytes of a well-known clock's event (Broadcast Time §4).
func clockMeaning(clock byte, value uint16) string {
	const set = 0x8000
	if int(clock) >= len(clockNames) {
		return ""
	}
	words := clockValue(value &^ set)
	if value&set != 0 {
		words = labelled("set ", words)
	}
	return Join(": ", clockNames[clock], words+clockCommands[value])
}

func clockValue(value uint16) string {
	high, low := value>>8, value&0xFF
	switch {
	case high < 24 && low < 60:
		return fmt.Sprintf("time %02d:%02d", high, low)
	case high >= 0x21 && high <= 0x2C && low >= 1 && low <= 31:
		return fmt.Sprintf("date %s %d", time.Month(high&0xF), low)
	case high>>4 == 3:
		return fmt.Sprintf("year %d", value&0xFFF)
	case high>>4 == 4:
		quarters := int16(value<<4) >> 4
		return fmt.Sprintf("rate %g", float64(quarters)/4)
	}
	return ""
}
