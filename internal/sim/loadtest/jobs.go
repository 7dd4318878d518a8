package loadtest

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"lcbgwd/internal/lcc/streamproto"
	"lcbgwd/olcb"
)

// The jobs that an owner waits for. In each, the sender plays a board and the first reader a tool.
// They take turns, so every delay between the two adds to the whole.

const (
	// blockBytes is the most memory that one datagram carries, and windowBytes a bootloader's buffer.
	blockBytes  = 64
	windowBytes = 2048

	// The commands of Memory Configuration for the configuration space, and what marks a reply.
	writeCommand, readCommand, replyFlag = 0x01, 0x41, 0x10
	// replyPending in a Datagram Received OK says that a datagram will follow.
	replyPending = 0x80
	streamID     = 0x5A
)

// block returns the bytes that a job moves in one step. They differ from step to step.
func block(number, length int) []byte {
	data := make([]byte, length)
	for i := range data {
		data[i] = byte(number*31 + i*7)
	}
	return data
}

func memoryCommand(command byte, number int, rest ...byte) []byte {
	return append(binary.BigEndian.AppendUint32([]byte{0x20, command}, uint32(number*blockBytes)), rest...)
}

// exchange is what the tool sends in one step, and what the board replies.
type exchange func(number int) (request, reply []byte)

// ReadConfiguration times each step of reading a board's memory, 64 bytes at a time.
func (a *Audience) ReadConfiguration(blocks int) (Delays, error) {
	return a.exchangeDatagrams(blocks, func(n int) (request, reply []byte) {
		return memoryCommand(readCommand, n, blockBytes), memoryCommand(readCommand|replyFlag, n, block(n, blockBytes)...)
	})
}

// WriteConfiguration times each step of writing it. The board replies to each write, as OpenMRN's do.
func (a *Audience) WriteConfiguration(blocks int) (Delays, error) {
	return a.exchangeDatagrams(blocks, func(n int) (request, reply []byte) {
		return memoryCommand(writeCommand, n, block(n, blockBytes)...), memoryCommand(writeCommand|replyFlag, n)
	})
}

func (a *Audience) exchangeDatagrams(count int, step exchange) (Delays, error) {
	return a.takeTurns(count, func(board *peer, number int) error {
		request, reply := step(number)
		got, err := board.expectDatagram(request)
		if err != nil {
			return err
		}
		return board.send(message{olcb.DatagramReceivedOK, got.peer, []byte{replyPending}}, message{olcb.Datagram, got.peer, reply})
	}, func(tool *peer, number int) error {
		request, reply := step(number)
		messages := []message{{mti: olcb.DatagramReceivedOK, peer: a.senderAs}, {olcb.Datagram, a.senderAs, request}}
		if number == 0 {
			messages = messages[1:]
		}
		if err := tool.send(messages...); err != nil {
			return err
		}
		_, err := tool.expectDatagram(reply)
		return err
	})
}

func (p *peer) expectDatagram(want []byte) (message, error) {
	got, err := p.await(olcb.Datagram)
	if err == nil && !bytes.Equal(got.data, want) {
		err = fmt.Errorf("the datagram %X came in place of %X", got.data, want)
	}
	return got, err
}

// StreamFirmware times each window of 2 kB that the tool streams, until the board asks for the next.
func (a *Audience) StreamFirmware(windows int) (Delays, error) {
	return a.takeTurns(windows, func(board *peer, number int) error {
		var window []byte
		for {
			part, err := board.await(olcb.StreamData)
			if err != nil {
				return err
			}
			window = append(window, part.data[1:]...)
			if !bytes.HasPrefix(block(number, windowBytes), window) {
				return fmt.Errorf("the stream is damaged within its first %d bytes", len(window))
			} else if len(window) == windowBytes {
				return board.send(message{streamproto.Proceed, part.peer, []byte{streamID, streamID, 0, 0}})
			}
		}
	}, func(tool *peer, number int) error {
		if err := tool.send(message{olcb.StreamData, a.senderAs, slices.Concat([]byte{streamID}, block(number, windowBytes))}); err != nil {
			return err
		}
		_, err := tool.await(streamproto.Proceed)
		return err
	})
}

// takeTurns plays both sides of a job, and times each of the tool's steps.
func (a *Audience) takeTurns(count int, boardStep, toolStep func(*peer, int) error) (Delays, error) {
	tool, board := a.readers[0], a.sender
	if err := tool.announce(); err != nil {
		return nil, err
	}
	// The side that fails first says why, and ends the other's wait.
	failures := make(chan error, 2)
	play := func(role string, p *peer, step func(*peer, int) error) (times []time.Duration) {
		for number := range count {
			began := time.Now()
			if err := step(p, number); err != nil {
				failures <- fmt.Errorf("the %s, in step %d: %w", role, number+1, err)
				a.Close()
				return nil
			}
			times = append(times, time.Since(began))
		}
		failures <- nil
		return times
	}
	go play("board", board, boardStep)
	times := play("tool", tool, toolStep)
	return sorted(times), cmp.Or(<-failures, <-failures)
}
