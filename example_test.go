package wz_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/yuv"
)

func Example() {
	header := yuv.Header{Format: yuv.Format{Width: 64, Height: 64, Chroma: yuv.Grey, Depth: 8}, Rate: yuv.Rate{Num: 30, Den: 1}}
	frames := make([]*yuv.Frame, 5)
	for t := range frames {
		frames[t] = yuv.NewFrame(header.Format)
		for i := range frames[t].Planes[0].Pix {
			frames[t].Planes[0].Pix[i] = uint16((i%64 + t) * (i / 64) % 256)
		}
	}

	encoder, err := wz.NewEncoder(wz.Options{Layers: 2, BaseEncoder: wz.BaseBuiltin})
	if err != nil {
		log.Fatal(err)
	}
	var stream bytes.Buffer
	if _, err := encoder.Encode(context.Background(), &stream, yuv.NewSource(header, frames)); err != nil {
		log.Fatal(err)
	}

	decoder, err := wz.NewDecoder(&stream)
	if err != nil {
		log.Fatal(err)
	}
	report, err := decoder.Decode(context.Background(), wz.DecodeOptions{}, func(f *yuv.Frame) error {
		fmt.Println("a frame of", f.Format)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.FailedPlanes, "planes failed")
	// Output:
	// a frame of 64x64 grey 8-bit
	// a frame of 64x64 grey 8-bit
	// a frame of 64x64 grey 8-bit
	// a frame of 64x64 grey 8-bit
	// a frame of 64x64 grey 8-bit
	// 0 planes failed
}
