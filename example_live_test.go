package wz_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"slices"

	"github.com/wz-codec/wz/internal/lab/scene"

	"github.com/pion/rtp"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/yuv"
)

var video = yuv.Header{Format: yuv.Format{Width: 64, Height: 64, Chroma: yuv.Grey, Depth: 8}, Rate: yuv.Rate{Num: 30, Den: 1}}

// capture stands in for a camera.
func capture(t int) *yuv.Frame { return footage[t] }

var footage = scene.Frames(video.Format, 30, 1)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// record returns the packets of so many frames.
func record(frames int, o wz.Options) (packets [][]byte) {
	encoder := must(wz.NewFrameEncoder(video, o))
	for t := range frames {
		packets = append(packets, must(encoder.Push(capture(t)))...)
	}
	return append(packets, must(encoder.Close())...)
}

func ExampleFrameEncoder() {
	encoder := must(wz.NewFrameEncoder(video, wz.Options{Preset: wz.PresetRealtime, Loss: 0.1}))
	for t := range 3 {
		packets := must(encoder.Push(capture(t)))
		fmt.Println("frame", t, "is ready to send:", len(packets) > 0)
	}
	must(encoder.Close()) // These packets say that the video has ended.
	// Output:
	// frame 0 is ready to send: true
	// frame 1 is ready to send: true
	// frame 2 is ready to send: true
}

func ExamplePacketDecoder() {
	packets := record(10, wz.Options{Preset: wz.PresetRealtime, Loss: 0.2})
	packets[20], packets[24] = packets[24], packets[20]

	decoder := must(wz.NewPacketDecoder(wz.DecodeOptions{Wait: 2}))
	frames := 0
	for i, packet := range packets {
		if i%10 == 5 {
			continue // lost
		}
		if err := decoder.Push(packet); err != nil {
			log.Print(err)
		}
		// Next gives nil until a frame is ready, and with io.EOF after the last.
		for f, _ := decoder.Next(); f != nil; f, _ = decoder.Next() {
			frames++
		}
	}
	fmt.Println(frames, "frames;", decoder.Report().Damage.ConcealedMacroblocks, "macroblocks concealed")
	// Output: 10 frames; 0 macroblocks concealed
}

func ExampleCut() {
	whole := slices.Concat(record(30, wz.Options{Rate: 200, BaseEncoder: wz.BaseBuiltin})...)
	var base, half bytes.Buffer
	if err := errors.Join(wz.Cut(&base, bytes.NewReader(whole), 0), wz.Cut(&half, bytes.NewReader(whole), 100)); err != nil {
		log.Fatal(err)
	}
	kbps := video.Rate.Kbps(int64(half.Len()-base.Len()), 30)
	fmt.Println("the enhancement has 50 to 100 kb/s:", kbps > 50 && kbps <= 100)
	// Output: the enhancement has 50 to 100 kb/s: true
}

// A scratched copy of the video has lost the first row of macroblocks of its third frame, and says so.
type scratched struct {
	yuv.Source
	read int
}

func (s *scratched) Read() (*yuv.Frame, error) {
	f, err := s.Source.Read()
	if s.read++; s.read == 3 && err == nil {
		copy(f.Planes[0].Pix[:16*64], slices.Repeat(f.Planes[0].Pix[16*64:][:64], 16))
	}
	return f, err
}

func (s *scratched) DamageMap() []wz.Macroblock {
	damage := make([]wz.Macroblock, 4*4)
	if s.read == 3 {
		copy(damage, slices.Repeat([]wz.Macroblock{wz.MacroblockConcealed}, 4))
	}
	return damage
}

func ExampleMappedSource() {
	stream := slices.Concat(record(5, wz.Options{BaseLoss: 0.2, Step: 8, BaseEncoder: wz.BaseBuiltin})...)
	play := func(o wz.DecodeOptions) (frames []*yuv.Frame) {
		must(must(wz.NewDecoder(bytes.NewReader(stream))).Decode(context.Background(), o, func(f *yuv.Frame) error {
			frames = append(frames, f)
			return nil
		}))
		return frames
	}
	other := play(wz.DecodeOptions{BaseOnly: true}) // This could come from any decoder.
	mended := play(wz.DecodeOptions{SideInfo: &scratched{Source: yuv.NewSource(video, other)}})
	fmt.Println("the scratch is mended:", yuv.Compare(capture(2), mended[2]).Plane(0) > yuv.Compare(capture(2), other[2]).Plane(0)+10)
	// Output: the scratch is mended: true
}

// This sends each packet as the payload of an RTP packet, over UDP on loopback.
func Example_rtp() {
	receiver := must(net.ListenPacket("udp4", "127.0.0.1:0"))
	sender := must(net.Dial("udp4", receiver.LocalAddr().String()))
	const mtu, rtpHeader, ticksPerFrame = 1200, 12, 90000 / 30

	encoder := must(wz.NewFrameEncoder(video, wz.Options{Preset: wz.PresetRealtime, Loss: 0.1, PacketSize: mtu - rtpHeader}))
	decoder := must(wz.NewPacketDecoder(wz.DecodeOptions{}))
	sequence, buffer := rtp.NewRandomSequencer(), make([]byte, mtu)
	for t := range 3 {
		packets := must(encoder.Push(capture(t)))
		for i, payload := range packets {
			out := rtp.Packet{Payload: payload, Header: rtp.Header{
				Version: 2, PayloadType: 96, SSRC: 1, Marker: i == len(packets)-1,
				SequenceNumber: sequence.NextSequenceNumber(), Timestamp: uint32(t * ticksPerFrame),
			}}
			must(sender.Write(must(out.Marshal())))

			// The rest is the other end's.
			n, _, err := receiver.ReadFrom(buffer)
			var in rtp.Packet
			if err := errors.Join(err, in.Unmarshal(buffer[:n])); err != nil {
				log.Fatal(err)
			}
			if err := decoder.Push(in.Payload); err != nil {
				log.Print(err)
			}
			for f := must(decoder.Next()); f != nil; f = must(decoder.Next()) {
				fmt.Println("a frame at", in.Timestamp)
			}
		}
	}
	if err := errors.Join(sender.Close(), receiver.Close()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// a frame at 0
	// a frame at 3000
	// a frame at 6000
}
