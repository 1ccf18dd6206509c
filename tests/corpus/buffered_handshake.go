package main

import "pvos/sys"

func init() { register("buffered-handshake", races, bufferedHandshake) }

// A finished send proves that the receiver has arrived only if the channel has
// no buffer.
func bufferedHandshake(bug bool) {
	room := 0
	if bug {
		room = 1
	}
	meet := make(chan struct{}, room)
	message := ""
	receiver := sys.Spawn("receiver", func() {
		message = "hello"
		<-meet
	})
	meet <- struct{}{}
	seen := message
	receiver.Join()
	sys.Assert(seen == "hello", "the message was %q", seen)
}
