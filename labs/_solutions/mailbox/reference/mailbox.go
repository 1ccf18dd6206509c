package mailbox

import (
	"slices"

	"pvos/sys"
)

type Mailbox struct {
	mutex     sys.Sem
	closed    bool
	messages  []*letter
	receivers []*letter // blank, for a sender to fill in
}

type letter struct {
	topic, text string
	filled      bool
	ready       sys.Sem
}

func New() *Mailbox { return &Mailbox{mutex: sys.CreateSem("mutex", 1)} }

// take removes the first letter of a topic, if there is one.
func take(from *[]*letter, topic string) *letter {
	for i, l := range *from {
		if l.topic == topic {
			*from = slices.Delete(*from, i, i+1)
			return l
		}
	}
	return nil
}

func (m *Mailbox) Send(topic, text string) bool {
	m.mutex.Wait()
	defer m.mutex.Signal()
	if m.closed {
		return false
	}
	if l := take(&m.receivers, topic); l != nil {
		l.text, l.filled = text, true
		l.ready.Signal()
	} else {
		m.messages = append(m.messages, &letter{topic: topic, text: text})
	}
	return true
}

func (m *Mailbox) Receive(topic string) (text string, ok bool) {
	m.mutex.Wait()
	if l := take(&m.messages, topic); l != nil {
		m.mutex.Signal()
		return l.text, true
	}
	if m.closed {
		m.mutex.Signal()
		return "", false
	}
	l := &letter{topic: topic, ready: sys.CreateSem(topic, 0)}
	m.receivers = append(m.receivers, l)
	m.mutex.Signal()
	l.ready.Wait()
	l.ready.Delete()
	return l.text, l.filled
}

func (m *Mailbox) Close() {
	m.mutex.Wait()
	m.closed = true
	for _, l := range m.receivers {
		l.ready.Signal()
	}
	m.receivers = nil
	m.mutex.Signal()
}
