package cli

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

var spellings = map[string]float64{
	"500": 500, " 0.5 ": 0.5, "1e3": 1000, "1.500": 1.5, "0100": 100,
	"500k": 500, "500K": 500, "2M": 2000, "2m": 2000, "1.1M": 1100, ".5M": 500, "1G": 1e6,
	"2Mbps": 2000, "2mbps": 2000, "500Kbps": 500, "500kb/s": 500, "500kb": 500, "500kbit/s": 500, "500kBit/s": 500, "2Mbit": 2000,
	"500 kbps": 500, "500\u00a0k": 500, "2 Mbits/sec": 2000, "64000bps": 64, "64000 bit/s": 64,
}

func TestBitRateSpellings(t *testing.T) {
	for text, want := range spellings {
		got, err := ParseBitRate(text)
		if err != nil || got != want {
			t.Errorf("%q is %v kb/s, error %v; want %v", text, got, err, want)
		}
	}
}

func TestBitRateRefusals(t *testing.T) {
	for text, cause := range map[string]string{
		"500kB/s": "bytes", "2MB": "bytes", "500KBPS": "bytes", "60 kbytes/s": "bytes", "1,500": "comma", "1,5M": "comma",
		"": "such as", "k": "such as", "1 500": "such as", "500kk": "such as", "500kHz": "such as", "2Mb/min": "such as",
		strings.Repeat("9", 400) + "k": "range",
	} {
		got, err := ParseBitRate(text)
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.20q is %v kb/s, error %v; want %q", text, got, err, cause)
		}
	}
}

func FuzzParseBitRate(f *testing.F) {
	for text := range spellings {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		kbps, err := ParseBitRate(text)
		if err != nil || math.IsNaN(kbps) || math.IsInf(kbps, 0) {
			return
		}
		again, err := ParseBitRate(strconv.FormatFloat(kbps, 'f', -1, 64) + " kb/s")
		if err != nil || again != kbps {
			t.Errorf("%q is %v kb/s, which reads back as %v, error %v", text, kbps, again, err)
		}
	})
}
