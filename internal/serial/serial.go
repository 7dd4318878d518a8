// Package serial opens a serial line with RTS/CTS and with writes that can be given up, which the
// portable libraries lack.
package serial

import "os"

// Line is an open serial device in raw mode, with 8 data bits, no parity and one stop bit.
type Line struct {
	*os.File
}
