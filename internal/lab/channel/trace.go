package channel

// Trace drops the packets that are true in lost, which must not be empty. It
// starts over at the end.
func Trace(lost []bool) Channel {
	return func(sent Packets, arrive func([]byte)) {
		i := 0
		for p := range sent {
			if !lost[i] {
				arrive(p)
			}
			i = (i + 1) % len(lost)
		}
	}
}
