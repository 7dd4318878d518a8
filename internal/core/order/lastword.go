package order

import (
	"bytes"
	"maps"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/limits"
)

// LastWord keeps rule 5 at one exit. The zero value is ready to use.
type LastWord struct{ subjects map[Subject]word }

// word is when a subject's latest stop arrived, and the data of that stop or of a Resume after it.
type word struct {
	stopped clock.Moment
	data    [eventBytes]byte
	length  int
}

// Leaves takes all that leaves, with the moment at which it had arrived. If a later stop has
// overtaken it, it returns the data to send after it: that of the stop, or of what has since
// replaced the stop.
func (w *LastWord) Leaves(class Class, subject Subject, arrival clock.Moment, data []byte) (again []byte) {
	if class != Stop && class != Resume {
		return nil
	}
	last, known := w.subjects[subject]
	switch {
	case class == Stop:
		w.makeRoom(arrival)
		last.stopped = max(arrival, last.stopped)
	case !known:
		return nil
	case arrival < last.stopped:
		if bytes.Equal(data, last.data[:last.length]) {
			return nil
		}
		return bytes.Clone(last.data[:last.length])
	}
	last.length = copy(last.data[:], data)
	w.subjects[subject] = last
	return nil
}

// makeRoom forgets the older half of the trains if there are too many.
func (w *LastWord) makeRoom(newest clock.Moment) {
	const largestNodeID = 1<<48 - 1
	if w.subjects == nil {
		w.subjects = map[Subject]word{}
	}
	if len(w.subjects) < limits.StoppedTrains {
		return
	}
	oldest := newest
	for subject, last := range w.subjects {
		if subject <= largestNodeID {
			oldest = min(oldest, last.stopped)
		}
	}
	maps.DeleteFunc(w.subjects, func(subject Subject, last word) bool {
		return subject <= largestNodeID && last.stopped <= oldest+(newest-oldest)/2
	})
}
