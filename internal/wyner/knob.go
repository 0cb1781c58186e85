package wyner

import (
	"os"
	"strconv"
)

func knob(name string, v int) int {
	if s := os.Getenv("K_" + name); s != "" {
		v, _ = strconv.Atoi(s)
	}
	return v
}
