package qemu

import "encoding/json"

// Instructions returns how many an Icount machine has executed. It needs no help
// from the kernel.
func (m *Machine) Instructions() (uint64, error) {
	reply, err := m.monitor.ask(`{"execute":"query-replay"}`)
	var info struct{ Icount uint64 }
	if err == nil {
		err = json.Unmarshal(reply, &info)
	}
	return info.Icount, err
}
