package fountain

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func encoded(t *testing.T, size, room int) (Shape, []byte, *Encoder) {
	t.Helper()
	block := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(block)
	s := NewShape(size, room)
	e, err := NewEncoder(s, block)
	if err != nil || s.Size() > room {
		t.Fatalf("%d bytes in packets of %d, with room for %d: %v", size, s.Size(), room, err)
	}
	return s, block, e
}

func TestAnyPacketsWillDo(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, c := range [][2]int{{1, 16}, {17, 16}, {1000, 1143}, {30000, 1143}, {513 * 32, 47}, {MaxBytes(16), 16}} {
		s, block, e := encoded(t, c[0], c[1])
		d, n := NewDecoder(s), s.Sent(50)
		for _, i := range r.Perm(n)[:s.Needed()] {
			number := s.Number(i, n, 3)
			d.Add(number, e.Packet(number))
		}
		if got, prefix := d.Result(); !d.Whole() || prefix != len(block) || !bytes.Equal(got, block) {
			t.Errorf("%v: %d packets gave a prefix of %d bytes", c, s.Needed(), prefix)
		}
	}
}

func TestPartialResult(t *testing.T) {
	s, block, e := encoded(t, 640, 64)
	d := NewDecoder(s)
	if got, prefix := d.Result(); len(got) != 0 || prefix != 0 {
		t.Errorf("no packets gave %d bytes", len(got))
	}
	for _, i := range []int{5, 0, 1} {
		d.Add(i, e.Packet(i))
	}
	if got, prefix := d.Result(); prefix != 128 || !bytes.Equal(got, append(block[:128:128], block[320:384]...)) {
		t.Errorf("%d bytes with a prefix of %d, want packets 0, 1 and 5", len(got), prefix)
	}
}

func TestLapsDoNotRepeat(t *testing.T) {
	s, _, e := encoded(t, 30*64, 64)
	n, seen := s.Sent(25), map[string]bool{}
	for lap := range (4095 - s.Source) / (n - s.Source) {
		for i := s.Source; i < n; i++ {
			packet := string(e.Packet(s.Number(i, n, lap)))
			if seen[packet] {
				t.Fatalf("packet %d of lap %d is a repeat", i, lap)
			}
			seen[packet] = true
		}
	}
}

func TestSentOutlastsItsLoss(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, source := range []int{1, 10, 100} {
		s, short := NewShape(source*16, 16), 0
		for range 2000 {
			arrived := 0
			for range s.Sent(25) {
				arrived += min(r.IntN(4), 1)
			}
			if arrived < s.Needed() {
				short++
			}
		}
		if short > 30 {
			t.Errorf("%d source packets: too few arrived in %d of 2000 trials", source, short)
		}
	}
}
