package yuv_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/wz-codec/wz/yuv"
)

func Example() {
	r, err := yuv.NewY4MReader(strings.NewReader("YUV4MPEG2 W2 H2 F30:1 Cmono\nFRAME\naaaaFRAME\nbbbb"))
	if err != nil {
		log.Fatal(err)
	}
	frames, err := yuv.ReadFrames(r, 2)
	if err != nil {
		log.Fatal(err)
	}
	var psnr yuv.PSNR
	psnr.Add(frames[0], frames[1])
	fmt.Printf("%v: %.2f dB\n", r.Header().Format, psnr.Plane(0))
	// Output: 2x2 grey 8-bit: 48.13 dB
}
