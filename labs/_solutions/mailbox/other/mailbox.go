package mailbox

import "pvos/sys"

// Each topic counts its messages. Close adds one pass to each, which a receiver
// that finds nothing hands on.
type Mailbox struct {
	mutex  sys.Sem
	closed bool
	byName map[string]*queue
	all    []*queue
}

type queue struct {
	count sys.Sem
	texts []string
}

func New() *Mailbox {
	return &Mailbox{mutex: sys.CreateSem("mutex", 1), byName: map[string]*queue{}}
}

func (m *Mailbox) queue(topic string) *queue {
	if m.byName[topic] == nil {
		q := &queue{count: sys.CreateSem(topic, 0)}
		if m.closed {
			q.count.Signal()
		}
		m.byName[topic], m.all = q, append(m.all, q)
	}
	return m.byName[topic]
}

func (m *Mailbox) Send(topic, text string) bool {
	m.mutex.Wait()
	defer m.mutex.Signal()
	if !m.closed {
		q := m.queue(topic)
		q.texts = append(q.texts, text)
		q.count.Signal()
	}
	return !m.closed
}

func (m *Mailbox) Receive(topic string) (text string, ok bool) {
	m.mutex.Wait()
	q := m.queue(topic)
	m.mutex.Signal()
	q.count.Wait()
	m.mutex.Wait()
	defer m.mutex.Signal()
	if len(q.texts) == 0 {
		q.count.Signal()
		return "", false
	}
	text, q.texts = q.texts[0], q.texts[1:]
	return text, true
}

func (m *Mailbox) Close() {
	m.mutex.Wait()
	defer m.mutex.Signal()
	m.closed = true
	for _, q := range m.all {
		q.count.Signal()
	}
}
