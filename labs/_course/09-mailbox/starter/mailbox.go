// Package mailbox carries messages between processes.
package mailbox

// A Mailbox may be used by many senders and receivers.
type Mailbox struct {
	// TODO
}

// New returns an open, empty mailbox.
func New() *Mailbox {
	return &Mailbox{}
}

// Send adds a message, unless the mailbox is closed. It reports whether it did.
func (m *Mailbox) Send(topic, text string) bool {
	return false
}

// Receive waits for the oldest message of a topic. If none can come, ok is false.
func (m *Mailbox) Receive(topic string) (text string, ok bool) {
	return "", false
}

// Close refuses further messages. It is called at most once.
func (m *Mailbox) Close() {
}
