package sched

// Nine turns in ten belong to the urgent, by the clock. RL is rotated through
// once, which takes out the chosen thread and keeps the order of the rest.
var clock uint

func next() PID {
	clock++
	wantUrgent := clock%10 != 0
	chosen := None
	for last, p := RL.Tail, None; p != last; {
		p = RL.Detach()
		if t := p.TCB(); chosen == None && wantUrgent == (t.Handle != 0 && t.Name.Bytes[0] == '!') {
			chosen = p
		} else {
			RL.Attach(p)
		}
	}
	if chosen == None {
		return RL.Detach()
	}
	return chosen
}
