package wyner

import (
	"fmt"
	"os"
	"strconv"

	"github.com/wz-codec/wz/slepianwolf"
)

func knob(name string, v int) int {
	if s := os.Getenv("K_" + name); s != "" {
		v, _ = strconv.Atoi(s)
	}
	return v
}

func debugf(f string, a ...any) {
	if os.Getenv("K_DEBUG") != "" {
		fmt.Fprintf(os.Stderr, f+"\n", a...)
	}
}

var fake = knob("FAKE", 0) == 1

func dump(bits []uint8, llrs []int8) {
	if p := os.Getenv("K_DUMP"); p != "" {
		var b []byte
		for i, l := range llrs {
			v := int16(l) * 64 / slepianwolf.LLRScale * (1 - 2*int16(bits[i]))
			b = append(b, byte(v), byte(v>>8))
		}
		_ = os.WriteFile(fmt.Sprintf("%s-%d-%06x", p, idealBits(bits, llrs), checksum(bits)), b, 0o644)
	}
}
