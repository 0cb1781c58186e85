package wire

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtp"
)

func key(t testing.TB, secret string) *Key {
	k, err := ReadKey(strings.NewReader(secret))
	if err != nil {
		t.Fatal(err)
	}
	return k
}

func example() *Packet {
	p := &Packet{Sequence: 7, Time: 9000, Layer: 1, Index: 3, GOF: GOF{
		Session: Session{1 << 50, 0xabcdef}, Number: 5, Position: 100, Frames: 256, Duration: time.Second,
		Lap: 2, Loss: 25, Room: 16, Count: 2, Sizes: [MaxCount]int{70000, 40},
	}}
	p.Symbols = []byte("sixteen bytes...")
	return p
}

func TestLayout(t *testing.T) {
	want := "\x80\x60\x00\x07\x00\x00\x23\x28\x00\xab\xcd\xef" + "\x01\x19\xff\x21" + "\x00\x04\x00\x00\x00\x00\x00\x00" +
		"\x00\x00\x00\x05\x00\x00\x00\x64\x00\x0f\x42\x40" + "\x00\x02\x00\x10\x00\x03" + "\x01\x11\x70\x00\x00\x28" + "sixteen bytes..."
	b := (*Key)(nil).Marshal(example())
	if string(b[:len(b)-4]) != want {
		t.Errorf("got  %x\nwant %x", b, want)
	}
	var p rtp.Packet
	if err := p.Unmarshal(b); err != nil || p.SSRC != 0xabcdef || p.SequenceNumber != 7 {
		t.Errorf("as RTP it is %v, %v", p, err)
	}
}

func liveExample() *Packet {
	return &Packet{Serial: 9, Live: []byte("a .wz packet"), GOF: GOF{Session: Session{1, 2}, Frames: 20, Duration: time.Second, Lap: 3, Loss: 15, Count: 3}}
}

func TestLiveLayout(t *testing.T) {
	var none *Key
	want := "\x02\x0f\x13\x30" + "\x00\x00\x00\x00\x00\x00\x00\x01" + "\x00\x00\x00\x09\x00\x0f\x42\x40\x00\x03" + "a .wz packet"
	b := none.Marshal(liveExample())
	if p, err := none.Parse(b); string(b[rtpSize:len(b)-4]) != want || err != nil || !reflect.DeepEqual(p, liveExample()) || len(b) != none.LiveOverhead()+12 {
		t.Errorf("%x reads back as %+v, %v", b, p, err)
	}
}

func TestEveryChangeIsRefused(t *testing.T) {
	for _, k := range []*Key{nil, key(t, "sixteen or more bytes")} {
		b := k.Marshal(example())
		if p, err := k.Parse(b); err != nil || !reflect.DeepEqual(p, example()) || len(b) != k.Overhead(2)+16 {
			t.Fatalf("read back %+v, %v", p, err)
		}
		for i := range 8 * len(b) {
			altered := bytes.Clone(b)
			altered[i/8] ^= 1 << (i % 8)
			_, err := k.Parse(altered)
			if _, cut := k.Parse(b[:i/8]); err == nil || cut == nil {
				t.Fatalf("bit %d: %v when flipped, and %v when cut", i, err, cut)
			}
		}
	}
}

func TestReasons(t *testing.T) {
	var none *Key
	a, b := key(t, "the first secret"), key(t, "the other secret")
	for _, c := range []struct {
		sender, receiver *Key
		want             error
	}{{a, key(t, "the first secret\r\n"), nil}, {a, b, ErrForged}, {a, none, ErrNeedsKey}, {none, a, ErrNoKey}} {
		if _, err := c.receiver.Parse(c.sender.Marshal(example())); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
	later := none.Marshal(example())[:rtpSize+2]
	later[rtpSize] = CarouselVersion + 1
	if _, err := none.Parse(append(later, none.sum(later)...)); !errors.Is(err, ErrVersion) {
		t.Errorf("a later version gave %v", err)
	}
	for _, secret := range []string{"", "fifteen bytes..\n", strings.Repeat("x", 4097)} {
		if _, err := ReadKey(strings.NewReader(secret)); err == nil {
			t.Errorf("a secret of %d bytes was taken", len(secret))
		}
	}
}

// FuzzParse adds the checksum, so as to get past it.
func FuzzParse(f *testing.F) {
	var none *Key
	b := none.Marshal(example())
	f.Add(b[:len(b)-4])
	turning := example()
	turning.GOFs, turning.PerChannel = 9, 2
	for _, p := range []*Packet{liveExample(), turning} {
		b = none.Marshal(p)
		f.Add(b[:len(b)-4])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		b := append(bytes.Clone(body), none.sum(body)...)
		p, err := none.Parse(b)
		if err != nil {
			return
		}
		if g := p.Group(); g.Tier >= Tiers && p.GOFs == 0 || g.Tier >= MaxChannels || p.Count > 0 && p.Live == nil && p.Fountain() < 0 || !bytes.Equal(none.Marshal(p)[2:len(body)], body[2:]) {
			t.Errorf("%+v is in group %v, or does not give its datagram back", p, g)
		}
	})
}

// Other programs also send RTP of payload type 96, and to the same usual port.
func TestOtherRTPIsNotBlamedOnTheKey(t *testing.T) {
	header := (*Key)(nil).Marshal(example())[:rtpSize:rtpSize]
	for _, k := range []*Key{nil, key(t, "the first secret")} {
		for _, h264 := range []string{"\x7c\x85", "\x7c\x05"} {
			if _, err := k.Parse(append(header, h264+strings.Repeat("slice", 20)...)); !errors.Is(err, ErrForeign) {
				t.Errorf("%x, keyed %v: %v", h264, k != nil, err)
			}
		}
	}
}
