package sideinfo_test

import (
	"fmt"
	"log"
	"math"

	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/sideinfo"
)

// One coefficient is decoded from the same three bits twice: with good side
// information, and with damaged. These are the numbers of docs/primer.md.
func Example_primer() {
	const x, step, deadZone, planes = 70, 16, 12, 3
	q, err := nsq.New(step, deadZone, planes)
	if err != nil {
		log.Fatal(err)
	}
	good := sideinfo.Density{Mean: 55, Scale: 3 * sideinfo.ScaleUnit}    // a deviation of 8
	damaged := sideinfo.Density{Mean: 35, Scale: 5 * sideinfo.ScaleUnit} // and of 32

	// FGS sends the difference from the good base layer, rounded to a step.
	residual := int16(step * math.Round(float64(x-good.Mean)/step))

	for _, side := range []sideinfo.Density{good, damaged} {
		fmt.Println("side information", side.Mean)
		coset := nsq.Unknown
		for plane := planes - 1; plane >= 0; plane-- {
			bit := q.Bit(x, plane)
			llr := inBits(side.LLR(&q, coset))
			coset = coset.Refine(bit)
			cell := q.Cell(coset, side.Mean)
			estimate, _ := side.Reconstruct(&q, coset)
			fmt.Printf("  plane %d: LLR %+.1f, bit %d, cell [%d, %d), estimate %d\n", plane, llr, bit, cell.Low, cell.High, estimate)
		}
		_, length := side.Reconstruct(&q, coset)
		fmt.Printf("  ideal length %.1f bits; FGS gives %d\n", inBits(length), side.Mean+residual)
	}

	// The last bit is not sent, but its sum with those of two other coefficients,
	// which the decoder is nearly sure are 0 and 1.
	others := [2]uint8{0, 1}
	parity := q.Bit(x, 0) ^ others[0] ^ others[1]
	own, check := inBits(good.LLR(&q, q.Coset(x, 1))), checkLLR(parity, +6, -7)
	fmt.Printf("parity %d: LLR %+.1f %+.1f = %+.1f\n", parity, own, check, own+check)
	// Output:
	// side information 55
	//   plane 2: LLR +3.6, bit 0, cell [44, 108), estimate 56
	//   plane 1: LLR +7.5, bit 0, cell [44, 76), estimate 56
	//   plane 0: LLR +1.2, bit 1, cell [60, 76), estimate 64
	//   ideal length 1.8 bits; FGS gives 71
	// side information 35
	//   plane 2: LLR -0.5, bit 0, cell [44, 108), estimate 58
	//   plane 1: LLR +1.4, bit 0, cell [44, 76), estimate 58
	//   plane 0: LLR +0.5, bit 1, cell [60, 76), estimate 67
	//   ideal length 3.1 bits; FGS gives 51
	// parity 0: LLR +1.2 -5.4 = -4.2
}

func inBits(v int) float64 { return float64(v) / sideinfo.BitUnit }

// checkLLR returns what a parity check says of one bit, given the LLRs of its
// other two. It is one step of belief propagation.
func checkLLR(parity uint8, a, b float64) float64 {
	const half = math.Ln2 / 2
	sign := 1 - 2*float64(parity)
	return sign * math.Atanh(math.Tanh(a*half)*math.Tanh(b*half)) / half
}
