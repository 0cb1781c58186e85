package wyner

import (
	"image"
	"sync"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/nsq"
)

// A tile is a rectangle of a component that is small enough to be worked on in cache. It is
// also what a thread takes at a time. It borrows its memory only for as long as it needs it.
type tile struct {
	id         componentID
	area       image.Rectangle // in samples
	*knowledge                 // from its first prediction until its frame has all its bits
	*workspace                 // between predict and reconstruct
}

// knowledge is what the bits so far have said about the coefficients of a tile.
type knowledge struct {
	coverages  [maxGroups]coverage
	bands      []codedBand
	cosets     []nsq.Coset // of all those
	history    predict.History
	hasHistory bool
}

// A workspace is what a tile needs while it takes part in a layer.
type workspace struct {
	prediction predict.Prediction
	source     dct.Bands // in the encoder only
	side       dct.Bands // the side information, once transformSide has been called
	packed     []int16   // what the codedBands have of these
	estimates  []planeLengths
}

// A store lends tiles their memory.
type store struct {
	workspaces par.Stock[workspace]
	knowledges par.Stock[knowledge]
}

// stores passes them on from one GOF to the next, unless a garbage collection or two come between.
var stores = sync.Pool{New: func() any {
	s := new(store)
	s.workspaces.New = func() *workspace { return new(workspace) }
	s.knowledges.New = func() *knowledge { return new(knowledge) }
	return s
}}

// close gives back the store of a GOF that is done.
func (g *gofState) close() { stores.Put(g.store) }

// open gives a tile a workspace, and knowledge if it has none.
func (g *gofState) open(t *tile) {
	if t.workspace == nil {
		t.workspace = g.workspaces.Get()
	}
	if t.knowledge == nil {
		t.knowledge = g.knowledges.Get()
		t.bands, t.cosets, t.hasHistory = t.bands[:0], t.cosets[:0], false
	}
	if g.source != nil {
		g.transformSource(t)
	} else if t.inContest() {
		g.transformSide(t)
	}
}

func (g *gofState) transformSource(t *tile) {
	predict.Fit(t.area, &t.source, &t.side)
	source := g.source[t.id.frame]
	picture.TransformPart(&t.source, source.Planes[t.id.component], source.Format.Depth, t.area.Min, t.side.Coef)
}

func (g *gofState) transformSide(t *tile) {
	predict.Fit(t.area, &t.side)
	g.component(t.id).estimate.Base.TransformAt(&t.side, t.area.Min)
}

// release gives back a tile's workspace.
func (g *gofState) release(t *tile) {
	g.workspaces.Put(t.workspace)
	t.workspace = nil
}

// forget gives back the knowledge of a frame that is to have no more bits and no post-filter.
func (g *gofState) forget(f int) {
	g.frames[f].settled = true
	for _, t := range g.tilesOf(g.componentsOf(f)) {
		g.forgetTile(t)
	}
}

func (g *gofState) forgetTile(t *tile) {
	if t.knowledge != nil {
		g.knowledges.Put(t.knowledge)
		t.knowledge = nil
	}
}

// tilesOf lists the tiles of some components.
func (g *gofState) tilesOf(ids []componentID) (tiles []*tile) {
	for _, id := range ids {
		tiles = append(tiles, g.component(id).tiles...)
	}
	return tiles
}

func (g *gofState) eachTile(ids []componentID, f func(*tile)) {
	tiles := g.tilesOf(ids)
	g.pool.For(len(tiles), func(i int) { f(tiles[i]) })
}
