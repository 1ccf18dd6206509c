package sched

// patience is how many turns in a row urgent processes get while others are ready.
const patience = 4

var passedOver int // guarded by RL's lock

func urgent(p PID) bool {
	t := p.TCB()
	return t.Handle != 0 && t.Name.Bytes[0] == '!'
}

// first returns the first thread of a kind on RL, or None.
func first(wantUrgent bool) PID {
	for p := RL.Head; p != None; p = RL.Next(p) {
		if urgent(p) == wantUrgent {
			return p
		}
	}
	return None
}

func next() PID {
	p, ordinary := first(true), first(false)
	if p == None || ordinary != None && passedOver >= patience {
		p, passedOver = ordinary, 0
	} else {
		passedOver++
	}
	RL.Remove(p)
	return p
}
