package main

import (
	"fmt"
	"slices"

	mailbox "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{"deliver": deliver, "topics": topics, "crowd": crowd, "close": closing})
}

func sender(m *mailbox.Mailbox, topic string, texts ...string) func() {
	return func() {
		for _, text := range texts {
			judge.Require(m.Send(topic, text), "an open mailbox refused a message")
		}
	}
}

func receiver(m *mailbox.Mailbox, topic string, texts ...string) func() {
	return func() {
		for _, want := range texts {
			got, ok := m.Receive(topic)
			judge.Require(ok && got == want, "Receive(%q) returned %q, %v; the oldest message is %q", topic, got, ok, want)
		}
	}
}

func deliver() {
	m := mailbox.New()
	p := judge.Arrive("sender", sender(m, "news", "one", "", "three"))
	judge.Require(judge.Done(p), "Send waits for a receiver")
	judge.Spawn("receiver", receiver(m, "news", "one", "", "three", "four", "five"))
	judge.Spawn("sender", sender(m, "news", "four", "five"))
}

func topics() {
	m := mailbox.New()
	judge.Arrive("news reader", receiver(m, "news", "election"))
	fan := judge.Arrive("sport reader", receiver(m, "sport", "goal"))
	sender(m, "weather", "rain")()
	sender(m, "sport", "goal")()
	judge.Settle()
	judge.Require(judge.Done(fan), "the sport reader still waits, though its message has come")
	sender(m, "news", "election")()
	receiver(m, "weather", "rain")()
}

func crowd() {
	m := mailbox.New()
	var got [2]string
	for i := range got {
		judge.Spawn(fmt.Sprint("receiver", i+1), func() { got[i], _ = m.Receive("jobs") })
		judge.Spawn(fmt.Sprint("sender", i+1), sender(m, "jobs", fmt.Sprint("job", i+1)))
	}
	judge.Join()
	texts := slices.Sorted(slices.Values(got[:]))
	judge.Require(slices.Equal(texts, []string{"job1", "job2"}), "job1 and job2 were sent, and %q received", texts)
}

func closing() {
	m := mailbox.New()
	nothing := func(topic string) func() {
		return func() {
			text, ok := m.Receive(topic)
			judge.Require(!ok, "Receive(%q) made up the message %q", topic, text)
		}
	}
	sender(m, "late", "kept")()
	judge.Spawn("receiver1", nothing("news"))
	judge.Spawn("receiver2", nothing("news"))
	judge.Arrive("receiver3", nothing("sport"))
	m.Close()
	judge.Require(!m.Send("late", "refused"), "a closed mailbox accepted a message")
	receiver(m, "late", "kept")()
	nothing("late")()
	nothing("unheard of")()
	judge.Join()

	m = mailbox.New()
	var accepted, received bool
	judge.Spawn("sender", func() { accepted = m.Send("news", "last") })
	judge.Spawn("receiver", func() { _, received = m.Receive("news") })
	judge.Spawn("closer", m.Close)
	judge.Join()
	judge.Require(accepted == received, "Send returned %v, but Receive returned %v", accepted, received)
}
