package h264

// A DataPartition is one of the three parts into which the Extended profile can
// split a slice, by the categories of 7.3.
type DataPartition int

// The data partitions.
const (
	PartitionA DataPartition = iota // headers, modes and motion; and here, raw samples
	PartitionB                      // the residual of intra macroblocks
	PartitionC                      // the residual of inter macroblocks
	DataPartitions
)

// A PartitionedSlice is an ordinary slice, taken as if it had been sent in data partitions.
type PartitionedSlice struct {
	NAL  []byte
	Lost [DataPartitions]bool

	// Bits is set by decoding, unless A is lost: the length of the syntax elements in
	// each partition. That leaves out NAL headers, slice_id, trailing bits and escapes.
	Bits [DataPartitions]int
}

// DecodePartitioned is Decode for simulations of data partitioning. A slice with no
// A is lost. An inter macroblock with no residual is only predicted, and an intra
// one is concealed. Losing B can cut C short, and the reverse: a macroblock's
// codes depend on its neighbours' counts of coefficients (9.2.1).
func (d *Decoder) DecodePartitioned(sent []PartitionedSlice) *Picture {
	var unit []*slice
	for i := range sent {
		p := &sent[i]
		if p.Lost[PartitionA] {
			continue
		}
		if s, _ := d.parse(p.NAL); d.belongs(s, unit) {
			p.Bits = [DataPartitions]int{PartitionA: s.data.end}
			s.partitions = &partitionReader{bits: &p.Bits, unreadable: p.Lost, dropped: map[*mbInfo]bool{}}
			unit = append(unit, s)
		}
	}
	if unit == nil {
		return d.loseFrame()
	}
	return d.decodeFrame(unit)
}

// A partitionReader follows which residuals of a slice could have been read.
type partitionReader struct {
	bits       *[DataPartitions]int
	unreadable [DataPartitions]bool // from here to the end of the slice
	dropped    map[*mbInfo]bool     // the macroblocks that lost their residual
}

// account takes the residual that has just been parsed, of so many bits, and clears it if it is unreadable.
func (p *partitionReader) account(c *cursor, bits int) {
	part := PartitionC
	if c.mb.intra() {
		part = PartitionB
	}
	p.bits[PartitionA] -= bits
	p.bits[part] += bits
	if p.dropped[c.left] || p.dropped[c.top] {
		p.unreadable[part] = true
	}
	if p.unreadable[part] {
		p.dropped[c.mb] = true
		clear(c.levels[:])
		clear(c.dc[:])
	}
}

// markDropped marks the macroblocks of a decoded slice that lost their residual,
// and returns how many are left to be concealed.
func (p *partitionReader) markDropped(f *frame, s *slice, end int) (lost int) {
	for addr := s.firstMB; addr < end; addr++ {
		switch mb := &f.mbs[addr]; {
		case !p.dropped[mb]:
		case mb.intra():
			lost += f.markLost(addr, addr+1, s)
		default:
			mb.codedLuma, mb.codedChroma = 0, 0
			f.touch().lose(f.area(addr))
		}
	}
	return lost
}
