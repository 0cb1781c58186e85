package arith

// A Decoder reads one message, or the start of one.
type Decoder struct {
	data  []byte
	width uint64
	// The message lies between code and code+slack: slack covers the bytes
	// that are past the end of the data.
	code, slack uint64
	overrun     bool
}

// NewDecoder returns a decoder of data.
func NewDecoder(data []byte) *Decoder {
	d := &Decoder{data: data, width: 1}
	for d.width < fullRange {
		d.shift()
	}
	return d
}

func (d *Decoder) shift() {
	d.width, d.code, d.slack = d.width<<8, d.code<<8, d.slack<<8
	if len(d.data) == 0 {
		d.slack |= 0xff
		return
	}
	d.code |= uint64(d.data[0])
	d.data = d.data[1:]
}

// Overrun reports whether a bit was asked for that the data does not determine.
// That bit and all later ones were returned as false; all earlier ones were right.
func (d *Decoder) Overrun() bool { return d.overrun }

// Decode undoes Encoder.Encode.
func (d *Decoder) Decode(p Prob) bool {
	s := split(d.width, p)
	bit := d.code < s
	switch {
	case d.overrun || bit && d.code+d.slack >= s:
		d.overrun = true
		return false
	case bit:
		d.width = s
	default:
		d.code -= s
		d.width -= s
	}
	for d.width < minRange {
		d.shift()
	}
	return bit
}

// Bit undoes Encoder.Bit.
func (d *Decoder) Bit(c *Context) bool {
	bit := d.Decode(c.Prob())
	c.Update(bit)
	return bit
}

// Bits undoes Encoder.Bits.
func (d *Decoder) Bits(n int) int {
	v := 0
	for range n {
		v <<= 1
		if d.Decode(half) {
			v++
		}
	}
	return v
}

// Uint undoes Encoder.Uint. Whatever the data, the result is under 2^31.
func (d *Decoder) Uint(m *Number) int {
	n := 0
	for n < maxLength && d.Bit(&m.longer[n]) {
		n++
	}
	return 1<<n - 1 + d.Bits(n)
}

// Int undoes Encoder.Int.
func (d *Decoder) Int(m *Number) int {
	v := d.Uint(m)
	if v != 0 && d.Decode(half) {
		return -v
	}
	return v
}
