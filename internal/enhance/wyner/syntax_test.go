package wyner

import (
	"bytes"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// FuzzFramePlan is FuzzPlan for forward order, in which a plan is read given an earlier one.
func FuzzFramePlan(f *testing.F) {
	job := newJob(f, scene.Desktop(small, 2, 1), 1, 3000)
	units := encode(f, Realtime, job).Layers[0]
	f.Add((&cursor{rest: units[0]}).plan(), (&cursor{rest: units[1]}).plan())
	f.Fuzz(func(t *testing.T, first, second []byte) {
		g := New(Realtime).newGOF(small, 2, nil)
		g.plan = newPlan(g.layout, 2, 1)
		var read, written, again planChain
		for frame, data := range [][]byte{first, second} {
			var whole bool
			if read, whole = read.read(g, frame, data); !whole {
				break
			}
			data, written = written.write(g, frame)
			before := again
			again, whole = again.read(g, frame, data)
			if twice, _ := before.write(g, frame); !whole || !bytes.Equal(twice, data) {
				t.Errorf("the plan of frame %d changes as it is written and read", frame)
			}
		}
		decode(t, Realtime, job.Base, []gof.Layer{{slices.Concat(planAsRecord(first), second), slices.Concat(planAsRecord(second), first)}})
	})
}

// FuzzPlan checks that whatever parses can be written and read again unchanged, and is safe to decode by.
func FuzzPlan(f *testing.F) {
	const frames = 3
	job := newJob(f, scene.Frames(small, frames, 1), 2, 4000)
	l, o := newLayout(small), hierarchical(frames)
	var meshes, copies bool
	for _, source := range [][]*yuv.Frame{job.Source, scene.Desktop(small, frames, 1)} {
		in := cursor{rest: encode(f, Default, newJob(f, source, 2, 4000)).Layers[0][0]}
		data := in.plan()
		for _, frame := range parsePlan(data, l, o).frames {
			meshes, copies = meshes || frame.meshes != [2]*motion.Mesh{}, copies || frame.copies != nil
		}
		f.Add(data)
	}
	if !meshes || !copies {
		f.Fatalf("the seeds have meshes: %v, and copies: %v", meshes, copies)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p := parsePlan(data, l, o)
		if p == nil {
			return
		}
		written := marshalPlan(p, l, o)
		if again := parsePlan(written, l, o); again == nil || !bytes.Equal(marshalPlan(again, l, o), written) {
			t.Error("the plan changes as it is written and read")
		}
		decode(t, Default, job.Base, []gof.Layer{{slices.Concat(planAsRecord(data), data)}, {data}})
	})
}
