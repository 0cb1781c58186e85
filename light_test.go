package wz_test

import (
	"strings"
	"testing"

	"github.com/wz-codec/wz"
)

func TestLightStreamDecodesWholeAndBeatsFGS(t *testing.T) {
	c := newClip(qcif, 12)
	quality := func(o wz.Options) float64 {
		o.Rate = 200
		coded, _ := encode(t, c, o)
		frames, report := decode(t, coded.bytes(), wz.DecodeOptions{})
		if report.Preset != o.Preset || len(report.Warnings) > 0 {
			t.Errorf("%s: preset %s, and warnings %q", o.Code, report.Preset, report.Warnings)
		}
		return psnr(t, c, frames)
	}
	light, fgs := quality(wz.Options{Preset: wz.PresetLight}), quality(wz.Options{Code: wz.CodeFGS, Preset: wz.PresetDefault})
	if light < fgs+0.5 {
		t.Errorf("%.2f dB, and FGS has %.2f", light, fgs)
	}
}

func TestLightRefusesACodeThatMustBeTried(t *testing.T) {
	_, err := wz.NewEncoder(wz.Options{Preset: wz.PresetLight, Code: wz.CodeRaptor})
	if err == nil || !strings.Contains(err.Error(), "use code ldpc") {
		t.Errorf("error %v", err)
	}
}
