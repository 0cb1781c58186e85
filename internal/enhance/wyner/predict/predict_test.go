package predict

import (
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/sideinfo"
	"github.com/wz-codec/wz/yuv"
)

const width, height = MaxSide, 112

// noiseScale is the deviation of the base layer's error in these tests: four 8-bit levels.
const noiseScale = 6 * sideinfo.ScaleUnit

func original(frame int, seed uint32) *picture.Plane {
	p := picture.New(width, height)
	p.Load(scene.Frame(yuv.Format{Width: width, Height: height, Depth: 8}, frame, seed).Planes[0], 8)
	return p
}

func transform(p *picture.Plane) *dct.Bands {
	b := dct.NewBands(width, height)
	p.Transform(b)
	return b
}

var whole = image.Rect(0, 0, width, height)

var noise = Noise(slices.Repeat([]int16{noiseScale}, dct.NumBands))

// coarse returns an estimate whose base layer is p, quantized.
func coarse(p *picture.Plane) *Estimate {
	const step = 320
	bands, base := transform(p), picture.New(width, height)
	for i, v := range bands.Coef {
		bands.Coef[i] = int16(math.Round(float64(v)/step) * step)
	}
	base.Restore(bands)
	return NewEstimate(base)
}

// input predicts frame 1 of a scene from frames 0 and 2 of the same or another, which are fully enhanced.
func input(referenceSeed uint32) *Input {
	in := &Input{Tile: whole, Frame: coarse(original(1, 1)), Noise: &noise, Step: noiseScale + 3*sideinfo.ScaleUnit/2}
	for k := range in.References {
		e := coarse(original(2*k, referenceSeed)).Next()
		e.Picture = original(2*k, referenceSeed)
		vec.Fill(e.gained, 2*sideinfo.ScaleUnit)
		field := motion.Search(motion.NewPyramid(in.Frame.Base), motion.NewPyramid(e.Base))
		in.References[k] = Reference{Frame: e, Motion: field, Distance: 2*k - 1, Ahead: true}
	}
	return in
}

func predict(in *Input) *Prediction {
	out := new(Prediction)
	new(Predictor).Predict(out, network.Trained(), network.Model, in)
	return out
}

// decibels returns the squared error of a prediction of frame 1.
func decibels(mean *dct.Bands) float64 {
	sum := 0.0
	for i, x := range transform(original(1, 1)).Coef {
		sum += math.Pow(float64(x-mean.Coef[i]), 2)
	}
	return 10 * math.Log10(sum)
}

func TestReferencesHelpOnlyIfTheyMatch(t *testing.T) {
	base := decibels(transform(input(1).Frame.Base))
	if gain := base - decibels(&predict(input(1)).Mean); gain < 3 {
		t.Errorf("good references gain %.2f dB", gain)
	}
	if gain := base - decibels(&predict(input(2)).Mean); gain < -0.3 {
		t.Errorf("references from across a scene cut gain %.2f dB", gain)
	}
}

func TestScaleTellsTheError(t *testing.T) {
	p := predict(input(1))
	var squares, counts [2]float64 // of coefficients whose scale is under and over the median
	median := slices.Sorted(slices.Values(p.Scale.Coef))[len(p.Scale.Coef)/2]
	for i, x := range transform(original(1, 1)).Coef {
		half := min(max(p.Scale.Coef[i]-median, 0), 1)
		squares[half] += math.Pow(float64(x-p.Mean.Coef[i]), 2)
		counts[half]++
	}
	if sure, unsure := squares[0]/counts[0], squares[1]/counts[1]; unsure < 2*sure {
		t.Errorf("the mean squared error is %.0f where the scale is small, and %.0f where it is large", sure, unsure)
	}
}

func TestIdleBandKeepsTheBaseLayer(t *testing.T) {
	in := input(1)
	idle := noise
	idle[5], in.Noise = Idle, &idle
	if !slices.Equal(predict(in).Mean.Band(5), transform(in.Frame.Base).Band(5)) {
		t.Error("an idle band has moved from the base layer")
	}
}

func TestTileIsPredictedAsInTheWholeButForItsRim(t *testing.T) {
	in, used := input(1), new(Predictor)
	all := new(Prediction)
	used.Predict(all, network.Trained(), network.Model, in)
	in.Tile = image.Rect(32, 16, 108, 100)
	part := new(Prediction)
	if used.Predict(part, network.Trained(), network.Model, in); !reflect.DeepEqual(part, predict(in)) {
		t.Error("a predictor remembers its last tile")
	}
	for band := range dct.NumBands {
		for y := 1; y < part.Mean.Rows-1; y++ {
			got := part.Mean.Band(band)[y*part.Mean.Cols:][1 : part.Mean.Cols-1]
			want := all.Mean.Band(band)[(y+in.Tile.Min.Y/4)*all.Mean.Cols+in.Tile.Min.X/4:][1 : part.Mean.Cols-1]
			if !slices.Equal(got, want) {
				t.Fatalf("row %d of band %d is %v, and %v in the whole", y, band, got, want)
			}
		}
	}
}

func TestDamageWidensOnlyItsOwnDensities(t *testing.T) {
	const cols, rows = width / gof.Macroblock, height / gof.Macroblock
	lost := rand.New(rand.NewPCG(1, 0)).IntN(cols * rows)
	damage := make([]gof.Damage, cols*rows)
	if NextDamageMap(0, damage, cols, nil) != nil {
		t.Error("a clean frame has a damage map")
	}
	damage[lost] = gof.Lost
	in := input(1)
	in.References = [2]Reference{}
	clean := predict(in).Scale.Band(0)
	in.Damage = NextDamageMap(0, damage, cols, nil)
	for block, scale := range predict(in).Scale.Band(0) {
		inside := block/(4*cols)/4*cols+block%(4*cols)/4 == lost
		if inside && scale <= clean[block] || !inside && scale != clean[block] {
			t.Errorf("block %d, inside the damage: %v; its scale went from %d to %d", block, inside, clean[block], scale)
		}
	}
}
