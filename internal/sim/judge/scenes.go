package judge

import (
	"fmt"
	"slices"
	"time"

	"lcbgwd/olcb"
)

// scene is a situation in which a gateway could differ from a wire. Who takes part, and so what lies
// between them, is left to chance.
type scene struct {
	name  string
	write func(*script)
}

var scenes = []scene{
	{"two throttles", (*script).twoThrottles},
	{"consist", (*script).consist},
	{"shared listener", (*script).sharedListener},
	{"one write", (*script).oneWrite},
	{"emergency", (*script).emergency},
	{"half open", func(s *script) { s.redial(true) }},
	{"reconnect", func(s *script) { s.redial(false) }},
	{"upgrade", (*script).upgrade},
	{"stall", (*script).stall},
	{"deaf train", (*script).deafTrain},
	{"pause", (*script).pause},
	{"new alias", (*script).newAlias},
	{"quiet", func(s *script) { s.wait(30*time.Second, 70*time.Second) }},
}

func (s *script) twoThrottles() {
	target := s.any(train)
	s.stop(s.any(throttle), target)
	for range 6 {
		s.wait(700*time.Millisecond, 1500*time.Millisecond)
		// The two commands are to meet at the train, however far each has to go.
		meeting := s.now
		for range 2 {
			from := s.any(throttle)
			s.now = meeting + 4*longestLag - cross(s.path(from.place, target.place), 0)
			s.wait(0, 4*time.Millisecond)
			s.setSpeed(from, target)
		}
	}
}

func (s *script) consist() {
	from, trains, first := s.any(throttle), s.withRole(train), s.random.IntN(2)
	s.report(from, s.random.IntN(24))
	s.setSpeed(from, trains[first])
	if s.chance(2) {
		s.report(from, s.random.IntN(24))
	} else {
		// Unlike events, a datagram lets what a train forwards onto the bus.
		s.say(from, olcb.Datagram, trains[first].place.nodes[0], slices.Repeat(s.unique(), 36)...)
	}
	s.stop(from, trains[1-first])
}

func (s *script) sharedListener() {
	from, trains := s.any(throttle), s.withRole(train)
	s.setSpeed(from, trains[2])
	s.stop(from, trains[3])
	// The events are to be just ahead of what the trains forward.
	s.now += cross(s.path(from.place, trains[2].place), 0) - wiredLag/2
	s.report(trains[2].place.nodes[0], 12)
}

func (s *script) oneWrite() {
	for range 4 {
		at := pick(s.random, s.talkers()).place
		for range 2 + s.random.IntN(3) {
			switch from := pick(s.random, at.nodes); {
			case from.role == bootloader:
			case s.chance(2):
				s.announce(from, 3)
			default:
				s.sayAnything(from)
			}
		}
		s.wait(time.Second, 2*time.Second)
	}
}

func (s *script) emergency() {
	if from := s.any(board); s.chance(2) {
		s.report(from, s.random.IntN(100))
	} else {
		s.announce(from, s.random.IntN(300))
	}
	for range 8 {
		s.wait(0, 60*time.Millisecond)
		if from := s.any(throttle); s.chance(2) {
			s.say(from, olcb.EventReport, nil, pick(s.random, emergencyEvents).Append(nil)...)
		} else {
			s.sayAnything(from)
		}
	}
}

// driveAll has every throttle send to some trains, over a few seconds.
func (s *script) driveAll() {
	for range 8 {
		s.wait(0, 600*time.Millisecond)
		s.drive(s.any(throttle), s.any(train))
	}
}

func (s *script) redial(halfOpen bool) {
	cables := s.cables()
	if len(cables) == 0 {
		return
	}
	s.driveAll()
	s.wait(0, 2*time.Second)
	cable := pick(s.random, cables)
	s.reconnect(cable, halfOpen, between(s.random, 50*time.Millisecond, 4*time.Second))
	if dialled := s.now; s.chance(3) {
		// A network that drops connections also stalls.
		s.wait(cable.lag+time.Millisecond, cable.lag+time.Second)
		s.hold(cable, between(s.random, time.Second, longestHold))
		s.now = dialled
	}
	for _, p := range s.places {
		if p.cable == cable && s.chance(2) {
			s.wait(0, 400*time.Millisecond)
			s.report(p.nodes[0], 1)
		}
	}
	s.driveAll()
}

func (s *script) upgrade() {
	from, target := s.any(updater), s.any(bootloader)
	erase := between(s.random, time.Second, longestHold)
	var image []byte
	for range imageBytes / 2 {
		image = append(image, s.unique()...)
	}
	s.add(fmt.Sprintf("%v upgrades %v, which erases for %v", from, target, erase), func(p *play) {
		p.nodes[target.index].loader.erase = erase
		p.nodes[from.index].startUpgrade(target, image)
	})
	// Each step of the upgrade crosses the layout twice.
	over := s.now + erase + 24*cross(s.path(from.place, target.place), 0) + time.Second
	if s.chance(2) {
		s.now = between(s.random, s.now, over)
		s.rollCall()
	}
	// A stall or pause may come on top.
	s.now = over
	s.end = max(s.end, over+longestHold)
}

func (s *script) stall() {
	target := s.any(train)
	cable := target.place.cable
	if cable == nil {
		cable = pick(s.random, s.hops())
	}
	s.drive(s.any(throttle), target)
	s.wait(time.Second, 2*time.Second)
	duration := between(s.random, longestHold/2, longestHold)
	s.hold(cable, duration)
	s.wait(0, time.Second)
	s.rollCall()
	s.wait(duration/2, duration)
	s.stop(s.any(throttle), target)
}

// deafTrain misses a roll call without losing its alias, and is driven as soon as it speaks again.
func (s *script) deafTrain() {
	target, from := s.any(train), s.any(throttle)
	duration := between(s.random, longestHold/2, longestHold)
	s.add(fmt.Sprintf("%v hears nothing for %v", target, duration), func(p *play) { p.nodes[target.index].deafen(duration) })
	s.rollCall()
	s.now += duration + time.Millisecond
	s.report(target, 1)
	for range 4 {
		s.wait(50*time.Millisecond, 300*time.Millisecond)
		s.setSpeed(from, target)
	}
}

func (s *script) pause() {
	s.report(s.any(board), 50+s.random.IntN(950))
	if s.chance(2) {
		s.rollCall()
	}
	s.wait(0, 500*time.Millisecond)
	s.hold(&pick(s.random, s.sites).hop, between(s.random, time.Second, longestHold))
	s.driveAll()
}

// newAlias has a node restart, or lose its alias in a collision.
func (s *script) newAlias() {
	target := s.any(pick(s.random, []role{train, train, throttle, board}))
	if target.habit == noAliases {
		return
	}
	if s.chance(2) {
		s.add(fmt.Sprintf("%v restarts", target), func(p *play) { p.nodes[target.index].restart() })
	} else {
		s.add(fmt.Sprintf("another uses the alias of %v", target), func(p *play) { p.nodes[target.index].can.provokeCollision() })
	}
	s.driveAll()
}
