package profiles_test

import (
	"fmt"
	"log"

	"github.com/wz-codec/wz/codes/profiles"
)

func ExampleFamily_Nearest() {
	p, err := profiles.Paper.Nearest(100000, 1100)
	if err != nil {
		log.Fatal(err)
	}
	for _, term := range p.Lambda {
		fmt.Printf("%.4f of the edges meet degree %d\n", float64(term.Share)/profiles.One, term.Degree)
	}
	// Output:
	// 0.2530 of the edges meet degree 2
	// 0.3067 of the edges meet degree 3
	// 0.4403 of the edges meet degree 4
}
