package wz_test

import (
	"cmp"
	"maps"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// addModel2 adds streams of model 2, given the recipes that model 1 was pinned with.
func addModel2(all map[string]recipe) {
	const prefix = "model2-"
	for name, r := range maps.Clone(all) {
		isWynerZiv := r.options.Code != wz.CodeFGS && r.options.Code != wz.CodeNone
		isLarge := r.format.Width > qcif.Width && name != "cif" && name != "720p"                      // These two reach the limits of a tile and of a batch.
		isOtherErasureCode := strings.HasPrefix(name, "qcif-protect-") && name != "qcif-protect-re-rs" // No model changes those.
		if isWynerZiv && !isLarge && !isOtherErasureCode {
			all[prefix+name] = r
		}
	}

	// The rest is new in model 2.
	add := func(name string, o wz.Options, playbacks ...string) {
		o.PacketSize = cmp.Or(o.PacketSize, 100)
		all[prefix+name] = recipe{format: qcif, frames: 20, options: o, playbacks: playbacks}
	}
	add("qcif-slow", wz.Options{Preset: wz.PresetSlow}, "layers=2", "lose-base=2", "side=qcif-better")
	add("qcif-light", wz.Options{Preset: wz.PresetLight}, "lose-base=2")
	add("qcif-side-psnr", wz.Options{SidePSNR: 30, Rate: 200}, "side=qcif-worse")
	all[prefix+"near-lossless-copy"] = recipe{format: qcif, frames: 3, playbacks: []string{"side=qcif-fine"}}
	for name, o := range map[string]wz.Options{"desktop": {}, "desktop-realtime": {Preset: wz.PresetRealtime}} {
		o.PacketSize = 100
		desktop := func(frames []*yuv.Frame) { copy(frames, scene.Desktop(qcif, len(frames), 2)) }
		all[prefix+name] = recipe{format: qcif, frames: 12, edit: desktop, options: o, playbacks: []string{"lose-base=10", "lose-layers=10"}}
	}
	// These end inside a GOF, and the last has windows of over 256 packets.
	for name, o := range map[string]wz.Options{
		"live": {GOF: 8}, "live-light": {GOF: 8, Preset: wz.PresetLight}, "live-fgs": {GOF: 8, Code: wz.CodeFGS}, "live-long": {GOF: 60, Step: 3, PacketSize: 100},
	} {
		o.Preset, o.Loss = cmp.Or(o.Preset, wz.PresetRealtime), 0.15
		all[prefix+name] = recipe{frames: 37, pushed: true, options: o, playbacks: []string{"lose-live=12", "lose-live=35", "keep=60"}}
	}
}

func TestGoldenWeightsOfModel2(t *testing.T) {
	got := weightsHash(t, "internal/enhance/wyner/network", "clean.json", "repair.json", "wide.json", "narrow.json")
	if got != "842bb136c5a97c7241ca9d57c11a2d1c15b799f3e77e29a90590ce9fff8957da" {
		t.Errorf("model 2's weights have changed, and now hash to %s", got)
	}
}
