// Command bp generates the kernels of package bp. Each follows the portable
// updatePortable step by step, and the comments here use its names.
package main

import (
	. "github.com/mmcloughlin/avo/build" //nolint:revive,staticcheck // avo is a DSL.

	"github.com/wz-codec/wz/internal/sys/asmgen/neon"
)

//go:generate go run . -out ../../../coding/bp/kernel_amd64.s

const (
	lanes      = 32
	maxMessage = 127
	windowSize = 8 // bytes: at, then mirror
)

// The offsets of the fields of bp.layer.
const (
	posteriorsField = 24 * iota
	windowsField
	messagesField
	checksField
	beliefsField
	scratchField
	degreeField

	checksLenField = checksField + 8
)

// The indices of the tables in bp.tables.
const (
	phiHighTable = iota
	phiLowTable
	correctionTable
	inverseTables
)

// phiLowStart is the halved magnitude at which phiLow's entries begin.
const phiLowStart = 13

var inverseShifts = [...]int{11, 9, 7, 5, 2}

func main() {
	neon.Generate("../../../coding/bp/kernel_arm64.s", "bp", neonKernel)
	ConstraintExpr("!purego")
	x86Kernel("updateAVX2", x86{})
	x86Kernel("updateAVX512", x86{wide: true})
	Generate()
}
