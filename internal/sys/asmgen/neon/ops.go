package neon

import "fmt"

// An Op is an ARMv8.0 instruction, from the "Advanced SIMD" tables of the Arm
// Architecture Reference Manual.
type Op struct {
	code   uint32 // with the register fields clear
	syntax string // Arm's, with a verb for each register
	// byElement means that the last register's field has only four bits.
	byElement bool
}

// NewOp returns an instruction whose comment has a verb for each register.
func NewOp(code uint32, syntax string) Op { return Op{code: code, syntax: syntax} }

func unary(code uint32, name string) Op  { return NewOp(code, name+" v%d.8h, v%d.8h") }
func binary(code uint32, name string) Op { return NewOp(code, name+" v%d.8h, v%d.8h, v%d.8h") }

// Instructions on eight 16-bit lanes.
var (
	ABS   = unary(0x4e60b800, "abs")
	CLZ   = unary(0x6e604800, "clz")
	NEG   = unary(0x6e60b800, "neg")
	SQNEG = unary(0x6e607800, "sqneg")

	ADD      = binary(0x4e608400, "add")
	CMEQ     = binary(0x6e608c00, "cmeq")
	MUL      = binary(0x4e609c00, "mul")
	SABD     = binary(0x4e607400, "sabd")
	SMAX     = binary(0x4e606400, "smax")
	SMIN     = binary(0x4e606c00, "smin")
	SQADD    = binary(0x4e600c00, "sqadd")
	SQRDMULH = binary(0x6e60b400, "sqrdmulh") // vec.MulQ15, unless both factors are -32768
	SQSUB    = binary(0x4e602c00, "sqsub")
	SRSHL    = binary(0x4e605400, "srshl")
	SSHL     = binary(0x4e604400, "sshl")
	SUB      = binary(0x6e608400, "sub")
	UMIN     = binary(0x6e606c00, "umin")
	URHADD   = binary(0x6e601400, "urhadd")
)

// Instructions that widen, or work on four 32-bit lanes.
var (
	ADD4S  = NewOp(0x4ea08400, "add v%d.4s, v%d.4s, v%d.4s")
	ADDV   = NewOp(0x4eb1b800, "addv s%d, v%d.4s")
	SADALP = NewOp(0x4e606800, "sadalp v%d.4s, v%d.8h")
	SADDLP = NewOp(0x4e602800, "saddlp v%d.4s, v%d.8h")
	SADDLV = NewOp(0x4eb03800, "saddlv d%d, v%d.4s")
	SMLAL  = NewOp(0x0e608000, "smlal v%d.4s, v%d.4h, v%d.4h")
	SMLAL2 = NewOp(0x4e608000, "smlal2 v%d.4s, v%d.8h, v%d.8h")
	SXTL   = NewOp(0x0f08a400, "sxtl v%d.8h, v%d.8b")
	SXTL2  = NewOp(0x4f08a400, "sxtl2 v%d.8h, v%d.16b")
)

func shift(code uint32, name string, bits, field int) Op {
	return NewOp(code|uint32(field)<<16, fmt.Sprintf("%s v%%d.8h, v%%d.8h, #%d", name, bits))
}

// SHL shifts left.
func SHL(bits int) Op { return shift(0x4f005400, "shl", bits, 16+bits) }

// SQSHL shifts left, and saturates.
func SQSHL(bits int) Op { return shift(0x4f007400, "sqshl", bits, 16+bits) }

// SSHR shifts signed lanes right.
func SSHR(bits int) Op { return shift(0x4f000400, "sshr", bits, 32-bits) }

// USRA shifts unsigned lanes right, and adds them to the destination.
func USRA(bits int) Op { return shift(0x6f001400, "usra", bits, 32-bits) }

// MLA adds to the destination the first source times one lane of the second.
func MLA(lane int) Op {
	return Op{
		code:      0x6f400000 | uint32(lane>>2<<11|lane&3<<20),
		syntax:    fmt.Sprintf("mla v%%d.8h, v%%d.8h, v%%d.h[%d]", lane),
		byElement: true,
	}
}

// Set emits to = o(from...), with one or two sources.
func (f *File) Set(to V, o Op, from ...V) {
	code := o.code | uint32(to) | uint32(from[0])<<5
	if len(from) == 1 {
		f.Line("WORD $0x%08x // %s", code, fmt.Sprintf(o.syntax, to, from[0]))
		return
	}
	if o.byElement && from[1] >= 16 {
		panic("neon: a lane must come from V0 to V15")
	}
	f.Line("WORD $0x%08x // %s", code|uint32(from[1])<<16, fmt.Sprintf(o.syntax, to, from[0], from[1]))
}

// Do returns o(from...) in a new vector.
func (f *File) Do(o Op, from ...V) V {
	to := f.Vector()
	f.Set(to, o, from...)
	return to
}
