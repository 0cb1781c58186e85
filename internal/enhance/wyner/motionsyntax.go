package wyner

import (
	"math/bits"

	"github.com/wz-codec/wz/internal/coding/arith"
	"github.com/wz-codec/wz/internal/enhance/motion"
)

// motionSyntax holds the contexts of the motion in a plan.
type motionSyntax struct {
	hasMesh, hasCopies arith.Context
	sent               [3]arith.Context // by sent neighbours
	missed             [3]arith.Context // by neighbours that were not as guessed
	difference         [4]arith.Number  // by how far the neighbours are apart

	kinds, shift, kind arith.Number
	reference, chroma  arith.Context
	likeLeft           [2][2][2]arith.Context // by whether the cell above is like that to its left, like that to its right, and like this one's left
	likeAbove          arith.Context
}

// motion codes the meshes and the copies of a frame. usable says which references may have them.
func (s *planSyntax) motion(frame *framePlan, usable [2]bool) {
	if !usable[0] && !usable[1] {
		return
	}
	width, height := s.layout.format.Width, s.layout.format.Height
	for k := range frame.meshes {
		if usable[k] && s.bit(&s.hasMesh, frame.meshes[k] != nil) {
			if frame.meshes[k] == nil {
				frame.meshes[k] = motion.NewMesh(width, height)
			}
			s.mesh(frame.meshes[k])
		}
	}
	if s.bit(&s.hasCopies, frame.copies != nil) {
		if frame.copies == nil {
			frame.copies = motion.NewCopyMap(width, height)
		}
		s.copyKinds(frame.copies, usable)
		s.copyCells(frame.copies)
	}
}

func (s *planSyntax) mesh(m *motion.Mesh) {
	for i := range m.Sent {
		if m.HasCell(i) {
			m.Sent[i] = s.bit(&s.sent[index(m.IsSent(i-1))+index(m.IsSent(i-m.Cols))], m.Sent[i])
		}
	}
	missed := make([]bool, len(m.Corners))
	for i := range m.Corners {
		if !m.Uses(i) {
			continue
		}
		v, guess := &m.Corners[i], m.Guess(i)
		if missed[i] = s.bit(&s.missed[index(missed[max(i-1, 0)])+index(missed[max(i-m.Cols, 0)])], *v != guess); !missed[i] {
			*v = guess
			continue
		}
		left, above := guess, guess
		if m.Uses(i-1) && m.Uses(i-m.Cols) {
			left, above = m.Corners[i-1], m.Corners[i-m.Cols]
		}
		component := func(v, guess, apart int16) int16 {
			model := &s.difference[min(bits.Len(uint(max(apart, -apart))), len(s.difference)-1)]
			return int16(s.signed(model, int(v), int(guess), motion.MaxLength))
		}
		v.X = component(v.X, guess.X, left.X-above.X)
		v.Y = component(v.Y, guess.Y, left.Y-above.Y)
	}
}

// signed codes v, which lies in [-limit, limit], as its difference from guess.
func (s *planSyntax) signed(m *arith.Number, v, guess, limit int) int {
	return s.delta(m, v+limit, guess+limit, 2*limit) - limit
}

func (s *planSyntax) copyKinds(m *motion.CopyMap, usable [2]bool) {
	n := s.delta(&s.kinds, len(m.Copies), 1, motion.MaxCopies)
	m.Copies = append(m.Copies, make([]motion.Copy, n-len(m.Copies))...)
	for i := range m.Copies {
		c := &m.Copies[i]
		c.Reference = index(!usable[0] || usable[1] && s.bit(&s.reference, c.Reference > 0))
		c.Chroma = s.bit(&s.chroma, c.Chroma)
		c.Shift.X = s.signed(&s.shift, c.Shift.X, 0, motion.MaxShift)
		c.Shift.Y = s.signed(&s.shift, c.Shift.Y, 0, motion.MaxShift)
	}
}

func (s *planSyntax) copyCells(m *motion.CopyMap) {
	at := func(i int) uint8 {
		if i < 0 {
			return 0
		}
		return m.Cells[i]
	}
	for i, cell := range m.Cells {
		left, above, aboveLeft, aboveRight := at(i-1), at(i-m.Cols), at(i-m.Cols-1), at(min(i-m.Cols+1, i-1))
		switch {
		case s.bit(&s.likeLeft[index(above == aboveLeft)][index(above == aboveRight)][index(above == left)], cell == left):
			m.Cells[i] = left
		case above != left && s.bit(&s.likeAbove, cell == above):
			m.Cells[i] = above
		default:
			m.Cells[i] = uint8(s.delta(&s.kind, int(cell), 0, len(m.Copies)))
		}
	}
}
