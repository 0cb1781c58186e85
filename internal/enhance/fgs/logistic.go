package fgs

import (
	"github.com/wz-codec/wz/internal/coding/arith"
	"github.com/wz-codec/wz/internal/sys/vec"
)

// A logit is log2 of the odds that a bit is true, in units of 1/logitUnit.
const (
	logitShift = 8
	logitUnit  = 1 << logitShift
	maxLogit   = 14 * logitUnit
)

// squashed holds the probability of each logit from -maxLogit up.
var squashed = func() (p [2*maxLogit + 1]arith.Prob) {
	const one, ratio = 1 << 30, 1070838486 // 2^(-1/logitUnit)
	odds := int64(one)
	for i := range maxLogit + 1 {
		low := odds << arith.ProbBits / (one + odds)
		p[maxLogit-i], p[maxLogit+i] = arith.Prob(low), arith.Prob(1<<arith.ProbBits-low)
		odds = (odds*ratio + one/2) / one
	}
	return p
}()

func squash(logit int32) arith.Prob { return squashed[min(max(logit, -maxLogit), maxLogit)+maxLogit] }

// surprise returns a bit minus its probability, in units of 2^-12.
func surprise(p arith.Prob, bit bool) int32 {
	if bit {
		return (1<<arith.ProbBits - int32(p) + 8) >> 4
	}
	return -((int32(p) + 8) >> 4)
}

// Features are in units of 1/featureUnit. A weight times a feature, shifted down
// by weightShift, is a logit.
const (
	featureUnit = vec.LogUnit
	weightUnit  = 1 << 16
	weightShift = 16 + 6 - 8
	maxWeight   = 16 * weightUnit
)

// logCount holds log2(1+n) as a feature.
var logCount = func() (t [256]int32) {
	for n := range t {
		t[n] = int32(vec.Log(uint32(n + 1)))
	}
	return t
}()

func feature(count uint16) int32 { return logCount[min(count, 255)] }

// learn moves a weight one step down the gradient of the code length.
func learn(weight *int32, gradient int32, slowness uint) {
	*weight = min(max(*weight+(gradient+1<<slowness>>1)>>slowness, -maxWeight), maxWeight)
}
