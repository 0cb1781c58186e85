package standard

import (
	"math"
	"testing"
)

func TestLeadIsTheDifferenceOfTheQualities(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	page, err := Experiments[0].RunTiny(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	quality, leads := page.Sections[0].Tables[0].Rows[0], page.Sections[0].Tables[1].Rows[0]
	base, fgs, ours, lead := *quality[1].Value, *quality[2].Value, *quality[3].Value, *leads[1].Value
	if fgs <= base || ours <= base || math.Abs(ours-fgs-lead) > 1e-9 {
		t.Errorf("base %g dB, FGS %g, wz %g, lead %g", base, fgs, ours, lead)
	}
	if high := quality[len(quality)-1]; high.Text != "" {
		t.Errorf("x264 has %q with no FFmpeg", high.Text)
	}
}
