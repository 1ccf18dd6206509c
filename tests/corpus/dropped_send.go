package main

func init() { register("dropped-send", deadlocks, droppedSend) }

// A send that must not block is dropped if the receiver is not there yet. The
// twin's channel has room for it.
func droppedSend(bug bool) {
	room := 1
	if bug {
		room = 0
	}
	done := make(chan struct{}, room)
	go func() {
		select {
		case done <- struct{}{}:
		default:
		}
	}()
	<-done
}
