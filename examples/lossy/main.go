// Command lossy streams Y4M from standard input to standard output, through a link that loses and reorders packets.
package main

import (
	"errors"
	"io"
	"log"
	"math/rand/v2"
	"os"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/yuv"
)

func must[T any](v T, err error) T {
	if err != nil && !errors.Is(err, io.EOF) {
		log.Fatal(err)
	}
	return v
}

func main() {
	in := must(yuv.NewY4MReader(os.Stdin))
	out := must(yuv.NewY4MWriter(os.Stdout, in.Header()))
	encoder := must(wz.NewFrameEncoder(in.Header(), wz.Options{Preset: wz.PresetRealtime, Loss: 0.15}))
	decoder := must(wz.NewPacketDecoder(wz.DecodeOptions{Wait: 2}))

	show := func() {
		for f := must(decoder.Next()); f != nil; f = must(decoder.Next()) {
			must(0, out.Write(f))
		}
	}
	dice := rand.New(rand.NewPCG(1, 2))
	send := func(packets [][]byte) {
		for _, i := range dice.Perm(len(packets)) {
			if dice.Float64() >= 0.1 {
				must(0, decoder.Push(packets[i]))
				show()
			}
		}
	}
	for f := must(in.Read()); f != nil; f = must(in.Read()) {
		send(must(encoder.Push(f)))
	}
	send(must(encoder.Close()))
	decoder.Close()
	show()
	log.Printf("%d frames, with %+v", decoder.Report().Frames, decoder.Report().Damage)
}
