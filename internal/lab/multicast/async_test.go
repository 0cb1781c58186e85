package multicast

import (
	"math"
	"testing"
)

func TestAsyncMeetsThePapersExample(t *testing.T) {
	page, err := Experiments[2].RunTiny(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range page.Sections[0].Tables[0].Rows {
		if layers, delay := *row[1].Value, *row[3].Value; layers != *row[2].Value || math.Abs(delay-*row[4].Value) > 0.15 {
			t.Errorf("%s: %v layers after %.2f s", row[0].Text, layers, delay)
		}
	}
	if row := page.Sections[0].Tables[1].Rows[0]; *row[4].Value < 1.8**row[2].Value {
		t.Errorf("half as many channels should double the delay: %+v", row)
	}
}
