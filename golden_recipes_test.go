package wz_test

import (
	"cmp"
	"io"
	"slices"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/extract"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// A recipe is how a golden stream was made, from a generated scene.
type recipe struct {
	format    yuv.Format // default goldenFormat
	frames    int        // default goldenFrames, in GOFs of 4
	edit      func(frames []*yuv.Frame)
	options   wz.Options
	stereo    bool
	pushed    bool // its frames go through a FrameEncoder
	channel   channel.Channel
	cutTo     float64  // kb/s of enhancement, if not 0
	playbacks []string // besides the whole stream
}

var goldenFormat = yuv.Format{Width: 64, Height: 48, Depth: 8}

const goldenFrames = 5

func recipes() map[string]recipe {
	all := smallRecipes()
	addFullGOFs(all)
	addModel2(all)
	for _, name := range layout.SchemeNames {
		// These have lost packets, so that their hashes depend on the parity.
		o := wz.Options{Code: wz.CodeFGS, Loss: 0.25, Protect: wz.Protection(name), PacketSize: 100, Step: 12, GOF: 5}
		all["protect-"+name] = recipe{options: o, channel: channel.Loss(0.1, 2)}
		// These have several hundred packets, so that their codes have several blocks.
		o = wz.Options{Loss: 0.15, Protect: wz.Protection(name), PacketSize: 64, Rate: 150, BaseQP: 38}
		all["qcif-protect-"+name] = recipe{format: qcif, frames: 14, options: o, playbacks: []string{"lose-packets=12", "lose-packets=25"}}
	}
	return all
}

// smallRecipes has every mode and sample format, in a few frames.
func smallRecipes() map[string]recipe {
	return map[string]recipe{
		"none":          {options: wz.Options{Code: wz.CodeNone}},
		"qcif":          {format: qcif, options: wz.Options{Step: 8, GOF: 5}},
		"fgs":           {options: wz.Options{Code: wz.CodeFGS}},
		"fgs-realtime":  {options: wz.Options{Code: wz.CodeFGS, Preset: wz.PresetRealtime}},
		"ldpc":          {},
		"ldpc-realtime": {options: wz.Options{Preset: wz.PresetRealtime}},
		"ldpc-paper":    {options: wz.Options{Preset: wz.PresetPaper, Step: 12}},
		"ldpc-8-layers": {options: wz.Options{Layers: 8, Step: 2, Frames: 2}},
		"raptor":        {options: wz.Options{Code: wz.CodeRaptor, Loss: 0.2, Step: 8, PacketSize: 100}, channel: channel.Loss(0.1, 1)},
		"raptor-paper":  {options: wz.Options{Code: wz.CodeRaptor, Preset: wz.PresetPaper, Step: 12}},
		"repair":        {options: wz.Options{BaseLoss: 0.2, Step: 8, PacketSize: 80}, channel: channel.Only(container.RoleBase, channel.Loss(0.15, 1))},
		"side-info":     {options: wz.Options{Base: source(goldenSide()), Step: 6}},
		"stereo":        {stereo: true},
		"stereo-loss":   {stereo: true, options: wz.Options{Code: wz.CodeNone, Loss: 0.2, PacketSize: 80}, channel: channel.Loss(0.1, 1)},
		"422-10-bit":    {format: yuv.Format{Width: 33, Height: 19, Chroma: yuv.C422, Depth: 10}, options: wz.Options{Step: 6}},
		"444-12-bit":    {format: yuv.Format{Width: 32, Height: 16, Chroma: yuv.C444, Depth: 12}, options: wz.Options{Step: 6}},
		"411":           {format: yuv.Format{Width: 38, Height: 16, Chroma: yuv.C411, Depth: 8}, options: wz.Options{Step: 6}},
		"grey":          {format: yuv.Format{Width: 32, Height: 32, Chroma: yuv.Grey, Depth: 8}, options: wz.Options{Step: 6}},
	}
}

// addFullGOFs adds streams like real ones, which reach the whole order of a GOF, the
// limits of a batch, long codewords and, as they are played, codewords that fail.
func addFullGOFs(all map[string]recipe) {
	add := func(name string, format yuv.Format, frames int, o wz.Options, playbacks ...string) {
		all[name] = recipe{format: format, frames: frames, options: o, playbacks: playbacks}
	}
	cif := yuv.Format{Width: 352, Height: 288, Depth: 8}
	realtime, paper := wz.PresetRealtime, wz.PresetPaper

	add("cif", cif, 20, wz.Options{PacketSize: 200, BaseEncoder: wz.BaseX264}, "layers=0", "layers=2", "lose-base=2", "side=cif-none")
	add("cif-none", cif, 20, wz.Options{Code: wz.CodeNone, BaseQP: 31})
	add("cif-realtime", cif, 20, wz.Options{Preset: realtime})
	add("cif-paper", cif, 20, wz.Options{Preset: paper}, "side=cif-none")
	add("cif-raptor", cif, 20, wz.Options{Code: wz.CodeRaptor, Loss: 0.1, PacketSize: 400}, "lose-packets=8")
	add("cif-fgs", cif, 20, wz.Options{Code: wz.CodeFGS}, "keep=60")
	add("cif-fine", cif, 5, wz.Options{Step: 3, BaseQP: 26})
	add("4cif", yuv.Format{Width: 704, Height: 576, Depth: 8}, 20, wz.Options{BaseQP: 38, Rate: 500, Layers: 2})
	add("720p", yuv.Format{Width: 1280, Height: 720, Depth: 8}, 4, wz.Options{BaseQP: 38, Rate: 2000, Layers: 1, BaseEncoder: wz.BaseX264})

	damage := []string{"lose-base=2", "lose-base=15", "lose-layers=10", "side=qcif-better", "side=qcif-worse", "side=qcif-better blot=1"}
	add("qcif-better", qcif, 20, wz.Options{Code: wz.CodeNone, BaseQP: 28})
	add("qcif-worse", qcif, 20, wz.Options{Code: wz.CodeNone, BaseQP: 35})
	add("qcif-default", qcif, 20, wz.Options{PacketSize: 100}, append(damage, "layers=1", "layers=3", "keep=20", "keep=70")...)
	add("qcif-realtime", qcif, 20, wz.Options{Preset: realtime, PacketSize: 100}, append(damage, "layers=1", "keep=50")...)
	add("qcif-repair", qcif, 20, wz.Options{BaseLoss: 0.05, PacketSize: 100, Rate: 300}, append(damage, "lose-base=8", "side=qcif-worse blot=3")...)
	add("qcif-repair-realtime", qcif, 20, wz.Options{Preset: realtime, BaseLoss: 0.05, PacketSize: 100, Rate: 300}, damage...)
	add("qcif-raptor", qcif, 20, wz.Options{Code: wz.CodeRaptor, Loss: 0.15, Protect: wz.ProtectNone, BaseLoss: 0.03, PacketSize: 100, Rate: 300}, append(damage, "lose-layers=30", "lose-packets=10")...)
	add("qcif-raptor-rs", qcif, 20, wz.Options{Code: wz.CodeRaptor, Loss: 0.15, Protect: wz.ProtectRS, PacketSize: 100}, "lose-packets=12", "lose-packets=25", "lose-packets=60")
	add("qcif-raptor-paper", qcif, 20, wz.Options{Code: wz.CodeRaptor, Preset: paper, Step: 16, Loss: 0.1, PacketSize: 100}, "lose-layers=8", "lose-layers=30", "side=qcif-worse")
	add("qcif-paper", qcif, 20, wz.Options{Preset: paper, Step: 8, PacketSize: 100}, "lose-base=2", "side=qcif-worse")
	add("qcif-fgs-realtime", qcif, 20, wz.Options{Code: wz.CodeFGS, Preset: realtime, PacketSize: 100}, "lose-packets=10")
	add("qcif-fine", qcif, 3, wz.Options{Step: 0.5, Layers: 6})
	add("qcif-gofs", qcif, 33, wz.Options{GOF: 13, BaseQP: 36, PacketSize: 200, BaseEncoder: wz.BaseX264}, "lose-headers=100", "lose-packets=5")
	add("long-gof", goldenFormat, 100, wz.Options{GOF: 100, Step: 14})
	add("odd-422-10-bit", yuv.Format{Width: 171, Height: 99, Chroma: yuv.C422, Depth: 10}, 20, wz.Options{PacketSize: 100}, "lose-base=2")
	add("odd-444-12-bit", yuv.Format{Width: 99, Height: 67, Chroma: yuv.C444, Depth: 12}, 20, wz.Options{Preset: realtime, PacketSize: 100}, "lose-base=2")

	// Rare corners of the rateless code: planes sent as they are, and more LT symbols than the graph has room for.
	heavy := []string{"lose-layers=10", "lose-layers=35", "lose-layers=42", "lose-layers=50"}
	add("raptor-fine", goldenFormat, 2, wz.Options{Code: wz.CodeRaptor, Step: 0.25, Loss: 0.3, PacketSize: 100}, heavy...)
	add("raptor-paper-fine", goldenFormat, 3, wz.Options{Code: wz.CodeRaptor, Preset: paper, Step: 1, Loss: 0.5, PacketSize: 64}, heavy...)
	add("realtime-rs", goldenFormat, 10, wz.Options{Preset: realtime, Step: 12, Loss: 0.1, Protect: wz.ProtectRS, PacketSize: 80}, "lose-packets=10", "lose-packets=25", "lose-layers=100")
	add("realtime-re-rs", goldenFormat, 10, wz.Options{Preset: realtime, Step: 12, Loss: 0.1, PacketSize: 80}, "lose-packets=10", "lose-packets=25")

	stereo := func(o wz.Options, playbacks ...string) recipe {
		o.PacketSize = 100
		return recipe{format: qcif, frames: 20, stereo: true, options: o, playbacks: playbacks}
	}
	all["qcif-stereo"] = stereo(wz.Options{Loss: 0.1}, "lose-packets=8", "lose-packets=20")
	all["qcif-stereo-realtime"] = stereo(wz.Options{Preset: realtime}, "lose-base=2")
	all["qcif-stereo-none"] = stereo(wz.Options{Code: wz.CodeNone, Loss: 0.1}, "lose-packets=8", "lose-packets=20")

	cut := func(o wz.Options, playbacks ...string) recipe {
		return recipe{format: qcif, frames: 20, options: o, cutTo: 120, playbacks: playbacks}
	}
	all["qcif-cut"] = cut(wz.Options{Rate: 300})
	all["qcif-cut-fgs"] = cut(wz.Options{Code: wz.CodeFGS, Rate: 300})
	all["qcif-cut-re-rs"] = cut(wz.Options{Rate: 300, Loss: 0.1, PacketSize: 200}, "lose-packets=8")
	all["qcif-cut-rs"] = cut(wz.Options{Rate: 300, Loss: 0.1, Protect: wz.ProtectRS, PacketSize: 200}, "lose-packets=8")
	all["qcif-hard"] = recipe{format: qcif, frames: 20, edit: hardCuts, options: wz.Options{Step: 12, BaseQP: 40}, playbacks: []string{"lose-base=10"}}
}

// hardCuts makes a scene hard: one part is a negative at full contrast with no colour, and one is a still.
func hardCuts(frames []*yuv.Frame) {
	for _, f := range frames[6:12] {
		for i, v := range f.Planes[0].Pix {
			f.Planes[0].Pix[i] = uint16(min(max(4*(160-int(v)), 0), 255))
		}
		for i := range f.Planes[1].Pix {
			f.Planes[1].Pix[i], f.Planes[2].Pix[i] = 128, 128
		}
	}
	for i := 15; i < len(frames); i++ {
		frames[i] = frames[14]
	}
}

// goldenSide is the side information of the stream that has no base layer: the source, coarsely rounded.
func goldenSide() scene.Clip {
	c := newClip(goldenFormat, goldenFrames)
	for _, f := range c.Frames {
		for i, v := range f.Planes[0].Pix {
			f.Planes[0].Pix[i] = v&^15 | 8
		}
	}
	return c
}

func (r recipe) encode(t *testing.T) []byte {
	clip := newClip(cmp.Or(r.format, goldenFormat), cmp.Or(r.frames, goldenFrames))
	if r.edit != nil {
		r.edit(clip.Frames)
	}
	if r.frames == 0 {
		r.options.GOF = cmp.Or(r.options.GOF, 4)
	}
	if r.stereo {
		var right scene.Clip
		clip, right = clip.Views(8)
		r.options.Right = source(right)
	}
	var p packets
	if r.pushed {
		p = slices.Concat(pushFrames(t, clip, r.options, nil)...)
	} else {
		p, _ = encode(t, clip, r.options)
	}
	if r.channel != nil {
		p = r.channel.Apply(p)
	}
	if r.cutTo > 0 {
		return cut(t, p, func(w io.Writer, in *container.Reader) error { return extract.Rate(w, in, r.cutTo) })
	}
	return p.bytes()
}
