// Command h264 generates the AVX2 kernels of internal/base/h264/dsp. Each mirrors the
// portable function there, which also documents its arguments.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/wz-codec/wz/internal/sys/asmgen/emit"
)

func main() {
	build.ConstraintExpr("amd64,!purego")
	interKernels()
	intraKernel()
	transformKernels()
	deblockKernels()
	costKernels()
	build.Generate()
}

type (
	op          = operand.Op
	vec         = reg.VecVirtual
	instruction func(...op)
)

// fixed adapts an instruction that takes exactly three operands.
func fixed(f func(a, b, c op)) instruction {
	return func(ops ...op) { f(ops[0], ops[1], ops[2]) }
}

// x and y emit an instruction into a new 128-bit or 256-bit register. Operands
// are in Go's order, so the last one is the minuend.
func x(ins instruction, ops ...op) vec { return into(build.XMM(), ins, ops) }
func y(ins instruction, ops ...op) vec { return into(build.YMM(), ins, ops) }

func into(dst vec, ins instruction, ops []op) vec {
	ins(append(ops, dst)...)
	return dst
}

func imm(v int) op { return operand.U8(v) }

// Arithmetic on sixteen words.
func add(a, b op) vec       { return y(build.VPADDW, b, a) }
func sub(a, b op) vec       { return y(build.VPSUBW, b, a) }
func and(a, b op) vec       { return y(fixed(build.VPAND), b, a) }
func shl(a op, n int) vec   { return y(build.VPSLLW, imm(n), a) }
func shr(a op, n int) vec   { return y(build.VPSRAW, imm(n), a) }
func round(a op, n int) vec { return y(build.VPMULHRSW, words(1<<(15-n)), a) }
func widen(bytes op) vec    { return y(build.VPMOVZXBW, bytes) }
func upperHalf(v vec) vec   { return x(fixed(build.VEXTRACTI128), imm(1), v) }
func narrow(v vec) vec      { return x(build.VPACKUSWB, upperHalf(v), v.AsX()) }
func lowHalves(a, b op) vec { return x(build.VPUNPCKLQDQ, b, a) }
func highHalf(v vec) vec    { return x(build.VPUNPCKHQDQ, v, v) }

var constants = map[string]operand.Mem{}

// words returns 32 bytes of memory that repeat a pattern of words.
func words(pattern ...int) operand.Mem {
	key := fmt.Sprint(pattern)
	if _, ok := constants[key]; !ok {
		constants[key] = build.GLOBL(fmt.Sprint("words", len(constants)), build.RODATA|build.NOPTR)
		for i := 0; i < 16; i += 4 {
			var four uint64
			for k := range 4 {
				four |= uint64(uint16(pattern[(i+k)%len(pattern)])) << (16 * k)
			}
			build.DATA(2*i, operand.U64(four))
		}
	}
	return constants[key]
}

// A view is a pointer to samples and their stride, in registers.
type view struct{ base, stride reg.Register }

// viewParam loads the parameters name and nameStride.
func viewParam(name string) view { return view{emit.Arg(name), emit.Arg(name + "Stride")} }

func (v view) here() operand.Mem { return operand.Mem{Base: v.base} }

func (v view) advance(rows int) {
	build.LEAQ(operand.Mem{Base: v.base, Index: v.stride, Scale: uint8(rows)}, v.base)
}

// rows returns the addresses of the first n rows.
func (v view) rows(n int) (rows []operand.Mem) {
	base := v.base
	for i := 0; i < n; i += 2 {
		if i > 0 {
			next := build.GP64()
			build.LEAQ(operand.Mem{Base: base, Index: v.stride, Scale: 2}, next)
			base = next
		}
		rows = append(rows, operand.Mem{Base: base}, operand.Mem{Base: base, Index: v.stride, Scale: 1})
	}
	return rows[:n]
}

// shifted returns the view that starts offset bytes later.
func (v view) shifted(offset reg.Register) view {
	base := build.GP64()
	build.LEAQ(operand.Mem{Base: v.base, Index: offset, Scale: 1}, base)
	return view{base, v.stride}
}

// load reads 4, 8 or 16 bytes.
func load(m operand.Mem, n int) vec {
	v := build.XMM()
	move(m, v, n)
	return v
}

// move moves 2 (to memory only), 4, 8 or 16 bytes.
func move(from, to op, n int) {
	switch n {
	case 2:
		build.VPEXTRW(imm(0), from, to)
	case 4:
		build.VMOVD(from, to)
	case 8:
		build.VMOVQ(from, to)
	default:
		build.VMOVDQU(from, to)
	}
}

// byWidth emits body once for each width, and picks one by the parameter w.
// The body must return.
func byWidth(widths []int, body func(w int)) {
	width := emit.Arg("w")
	for _, w := range widths[:len(widths)-1] {
		next := fmt.Sprint("narrowerThan", w)
		build.CMPQ(width, imm(w))
		build.JNE(operand.LabelRef(next))
		body(w)
		build.Label(next)
	}
	body(widths[len(widths)-1])
}

// loop emits body, and repeats it until steps have used count up.
func loop(label string, count reg.Register, step int, body func()) {
	build.Label(label)
	body()
	build.SUBQ(imm(step), count)
	build.JG(operand.LabelRef(label))
}
