package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/lab/compare"
)

var rateLists = map[string][]compare.Rate{
	"500k,1.5M,2x":        {{Value: 500}, {Value: 1500}, {Value: 2, Multiple: true}},
	"500 kbps; 2 Mb/s 80": {{Value: 500}, {Value: 2000}, {Value: 80}},
	"800,1M,1000":         {{Value: 800}, {Value: 1000}},
	"1,500":               {{Value: 1}, {Value: 500}},
}

func parseRates(text string) (rates []compare.Rate, err error) {
	err = newList(&rates, "none", single(compare.ParseRate)).Set(text)
	return rates, err
}

func TestListsOfRates(t *testing.T) {
	for text, want := range rateLists {
		got, err := parseRates(text)
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%q is %v, error %v", text, got, err)
		}
	}
	for text, cause := range map[string]string{"1,5M": "one rate or two", "2x, 1,500 kbps": "one rate or two", "500 kB/s": "bytes", "2kx": "multiple"} {
		got, err := parseRates(text)
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q is %v, error %v; want %q", text, got, err, cause)
		}
	}
}

func FuzzListOfRates(f *testing.F) {
	for text := range rateLists {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		rates, _ := parseRates(text)
		for _, r := range rates {
			if valid := r.Value >= 1 && r.Value <= 1e7; !valid {
				t.Errorf("%q has a rate of %v", text, r)
			}
		}
	})
}
