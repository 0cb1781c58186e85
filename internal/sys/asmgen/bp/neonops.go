package main

import (
	"fmt"
	"strings"

	"github.com/wz-codec/wz/internal/sys/asmgen/neon"
)

// These are the instructions on bytes, which no other kernel has, by the
// "Advanced SIMD" tables of the Arm Architecture Reference Manual.

type v = neon.V

// An instruction is an encoding with its register fields clear.
type instruction struct {
	name string
	code uint32
}

var (
	abs8    = instruction{"ABS.16B", 0x4e20b800}
	add16   = instruction{"ADD.8H", 0x4e608400}
	bit     = instruction{"BIT", 0x6ea01c00}
	bsl     = instruction{"BSL", 0x6e601c00}
	cmeq    = instruction{"CMEQ.16B", 0x6e208c00}
	cmlt0   = instruction{"CMLT.16B #0", 0x4e20a800}
	eor     = instruction{"EOR", 0x6e201c00}
	saddw   = instruction{"SADDW.8H", 0x0e201000}
	sqxtn   = instruction{"SQXTN.8B", 0x0e214800}
	ssubl   = instruction{"SSUBL.8H", 0x0e202000}
	sub8    = instruction{"SUB.16B", 0x6e208400}
	tbl     = instruction{"TBL.16B", 0x4e000000}
	uabd    = instruction{"UABD.16B", 0x6e207400}
	umax    = instruction{"UMAX.16B", 0x6e206400}
	umin    = instruction{"UMIN.16B", 0x6e206c00}
	uqadd16 = instruction{"UQADD.8H", 0x6e600c00}
	uqsub   = instruction{"UQSUB.16B", 0x6e202c00}
	uqxtn   = instruction{"UQXTN.8B", 0x2e214800}
	urhadd  = instruction{"URHADD.16B", 0x6e201400}
	zip     = [2]instruction{{"ZIP1.16B", 0x4e003800}, {"ZIP2.16B", 0x4e007800}}
)

// half returns the form of a widening or narrowing instruction that works on
// the low (0) or the high (1) eight bytes.
func (i instruction) half(h int) instruction {
	return instruction{fmt.Sprintf("%s half %d", i.name, h), i.code | uint32(h)<<30}
}

func urshr8(shift int) instruction {
	return instruction{fmt.Sprintf("URSHR.16B #%d", shift), 0x6f002400 | uint32(16-shift)<<16}
}

func ushr16(shift int) instruction {
	return instruction{fmt.Sprintf("USHR.8H #%d", shift), 0x6f000400 | uint32(32-shift)<<16}
}

// list returns the operand for n registers from r on.
func list(r v, n int) string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("V%d.B16", r+v(i))
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// op emits an instruction with one or two sources.
func (k arm) op(i instruction, to v, from ...v) {
	sources := strings.TrimSpace(strings.Repeat("V%d ", len(from)))
	k.Set(to, neon.NewOp(i.code, "V%d = "+i.name+" ["+sources+"]"), from...)
}
