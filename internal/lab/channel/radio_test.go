package channel

import (
	"math"
	"reflect"
	"testing"

	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/interlayer"
)

func TestRadio(t *testing.T) {
	sent := video(t)
	sent = sent[:len(sent)/10]
	send := func(r Radio) (arrived [][]byte, count BitCount) {
		r.System, r.Heard = interlayer.System{Code: convolutional.RSC, Separate: true}, count.Add
		return r.Channels()(1).Apply(sent), count
	}
	if arrived, _ := send(Radio{EbN0: 8, Rate: 0.5, Equal: true}); !reflect.DeepEqual(arrived, sent) {
		t.Errorf("%d of %d packets came through a good channel", len(arrived), len(sent))
	}
	_, bare := send(Radio{EbN0: 2, Rate: 1, Equal: true})
	if want := math.Erfc(math.Pow(10, 0.1)) / 2; !near(bare[0].ErrorRate(), want, 0.1) {
		t.Errorf("with no code, %v of the bits are wrong, want %v", bare[0].ErrorRate(), want)
	}
	arrived, best := send(Radio{EbN0: 3, Rate: 0.6, Costs: []float64{10, 0.1}})
	var all LayerCount
	for _, l := range best {
		all.Lost, all.Bits, all.Checks = all.Lost+l.Lost, all.Bits+l.Bits, all.Checks+l.Checks
	}
	if base, top := best[0], best[len(best)-1]; base.Rate() > 0.55 || base.ErrorRate() >= top.ErrorRate() || !near(all.Rate(), 0.6, 1e-6) || all.Lost != len(sent)-len(arrived) {
		t.Errorf("%d of %d packets arrived, from layers %+v", len(arrived), len(sent), best)
	}
}
