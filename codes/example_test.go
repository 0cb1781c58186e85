package codes_test

import (
	"fmt"
	"log"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/codes/profiles"
)

// A regular code, with three edges at each variable and six at each check.
func ExampleBuilder_Build() {
	regular := profiles.Profile{Lambda: []profiles.Term{{Degree: 3, Share: profiles.One}}}
	var builder codes.Builder
	g, err := builder.Build(2048, 1024, regular, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(g.Rows), "rows of", len(g.Rows[0]), "edges over", g.Columns, "columns, lifted by", g.Z)
	// Output: 16 rows of 6 edges over 32 columns, lifted by 64
}
