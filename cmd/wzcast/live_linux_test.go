package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/wz-codec/wz/internal/cli/input"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/yuv"
)

var (
	liveTime   = flag.Duration("live.time", 20*time.Second, "how long BenchmarkLive runs at each size")
	liveOutage = flag.Duration("live.outage", 0, "how long its link is down, midway")
	liveSend   = flag.String("live.send", "--preset realtime", "flags for its sender")
	liveRecv   = flag.String("live.recv", "", "flags for its receiver")
)

const livePeriod = time.Second / 30

// BenchmarkLive plays foreman into wzcast send as a camera would, and times each frame to the output of
// wzcast recv. Both run on this machine, with a relay between them that loses 10% of the packets.
func BenchmarkLive(b *testing.B) {
	for _, size := range [][2]int{{176, 144}, {320, 240}, {352, 288}, {480, 360}, {640, 360}, {1280, 720}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			r := &liveRun{B: b, frames: int(*liveTime / livePeriod)}
			r.load(yuv.Format{Width: size[0], Height: size[1], Depth: 8})
			r.run()
			r.report()
		})
	}
}

type liveRun struct {
	*testing.B
	header       yuv.Header
	source, base []*yuv.Frame // of one lap
	frames       int

	began   time.Time
	delays  []time.Duration
	quality []yuv.PSNR
	memory  [2][]float64 // MB, of the sender and the receiver, once a second
	ends    [2]*process
}

func (r *liveRun) load(format yuv.Format) {
	if os.Getenv("WZ_TESTDATA") == "" {
		r.Skip("WZ_TESTDATA is not set")
	}
	clip, err := input.Open(r.Context(), filepath.Join(os.Getenv("WZ_TESTDATA"), "clips", "foreman_300.264"), input.Options{Note: func(string) {}})
	casttest.Check(r, err)
	defer clip.Close()
	r.source, err = yuv.ReadFrames(clip, 300)
	casttest.Check(r, err)
	for i, f := range r.source {
		r.source[i] = baselayer.Scale(f, format)
	}
	r.header = yuv.Header{Format: format, Rate: yuv.Rate{Num: 30, Den: 1}}
	r.base, _ = casttest.Decode(r, casttest.Encode(r, yuv.NewSource(r.header, r.source), wz.Options{Code: wz.CodeNone}), 0)
}

// relay passes packets on, but for those that it loses.
func (r *liveRun) relay(in *net.UDPConn, to string) {
	out, dice, b := net.UDPAddrFromAddrPort(netip.MustParseAddrPort(to)), rand.New(rand.NewPCG(1, 1)), make([]byte, 1<<16)
	for {
		n, err := in.Read(b)
		if err != nil {
			return
		}
		if down := time.Since(r.began) - r.outageStart(); dice.Float64() >= 0.1 && (down < 0 || down >= *liveOutage) {
			_, _ = in.WriteToUDP(b[:n], out)
		}
	}
}

// outageStart is a quarter of the way into a GOF.
func (*liveRun) outageStart() time.Duration { return (*liveTime/2/(20*livePeriod)*20 + 5) * livePeriod }

func (r *liveRun) run() {
	link, address := listen(r), freeAddress(r)
	casttest.Check(r, link.SetReadBuffer(4<<20))
	receiver := prepare(r, *liveTime+time.Minute, "recv -o - "+address+" "+*liveRecv)
	sender := prepare(r, *liveTime+time.Minute, "send - --loss 15% "+link.LocalAddr().String()+" "+*liveSend)
	screen, err := receiver.StdoutPipe()
	casttest.Check(r, err)
	camera, err := sender.StdinPipe()
	casttest.Check(r, err)
	r.ends = [2]*process{sender.launch(), receiver.launch()}
	var work sync.WaitGroup
	for _, p := range r.ends {
		work.Go(p.readAll)
	}
	r.began = time.Now().Add(100 * time.Millisecond)
	go r.relay(link, address)
	work.Go(func() { casttest.Check(r, errors.Join(r.film(camera), camera.Close())) })

	in, err := yuv.NewY4MReader(screen)
	casttest.Check(r, err)
	for f, err := in.Read(); err == nil; f, err = in.Read() {
		n := len(r.delays)
		r.delays = append(r.delays, time.Since(r.began)-time.Duration(n)*livePeriod)
		r.quality = append(r.quality, yuv.Compare(r.source[n%len(r.source)], f))
		for i := 0; n%30 == 0 && i < len(r.ends); i++ {
			r.memory[i] = append(r.memory[i], residentMB(r.ends[i].Process.Pid))
		}
	}
	work.Wait()
	sender.wait()
	receiver.wait()
}

func (r *liveRun) film(w io.Writer) error {
	out, err := yuv.NewY4MWriter(w, r.header)
	for n := 0; n < r.frames && err == nil; n++ {
		time.Sleep(time.Until(r.began.Add(time.Duration(n) * livePeriod)))
		err = out.Write(r.source[n%len(r.source)])
	}
	return err
}

func residentMB(pid int) (mb float64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "VmRSS:")
	_, _ = fmt.Sscan(rest, &mb) // It is 0 once the process has ended.
	return mb / 1024
}

func percentile[T cmp.Ordered](values []T, p int) T {
	return slices.Sorted(slices.Values(values))[(len(values)-1)*p/100]
}

func (r *liveRun) report() {
	if len(r.delays) != r.frames {
		r.Fatalf("%d frames went in, and %d came out\n%s", r.frames, len(r.delays), &r.ends[1].log)
	}
	// The frames of an outage, and of the GOF in which it ends, are left out.
	down := int(r.outageStart() / livePeriod)
	up := down + int(*liveOutage/livePeriod)
	var got, base yuv.PSNR
	var delays []time.Duration
	recovery := 0
	for n, q := range r.quality {
		own := yuv.Compare(r.source[n%len(r.source)], r.base[n%len(r.source)])
		if up > down && n == up+recovery && q.Plane(0) < own.Plane(0) {
			recovery++
		}
		if up == down || n < down || n >= (up+19)/20*20 {
			got.Merge(q)
			base.Merge(own)
			delays = append(delays, r.delays[n])
		}
	}
	var sent cast.Sent
	lines := strings.Split(strings.TrimSpace(r.ends[0].log.String()), "\n")
	casttest.Check(r, json.Unmarshal([]byte(lines[len(lines)-1]), &sent))
	ms := func(d time.Duration) float64 { return d.Seconds() * 1000 }
	cores := func(p *process) float64 {
		return (p.ProcessState.UserTime() + p.ProcessState.SystemTime()).Seconds() / liveTime.Seconds()
	}
	for unit, value := range map[string]float64{
		"ns/op": 0, "ms-median": ms(percentile(delays, 50)), "ms-p95": ms(percentile(delays, 95)), "dB-over-base": got.Plane(0) - base.Plane(0), "kb/s": sent.Kbps,
		"frames-lightened": float64(sent.Light + sent.BaseOnly + sent.Repeated), "layers-dropped": float64(r.ends[1].received.Dropped),
		"frames-to-recover": float64(recovery), "cores-send": cores(r.ends[0]), "cores-recv": cores(r.ends[1]),
	} {
		r.ReportMetric(value, unit)
	}
	const parts = 5
	for i := range parts {
		part := func(n int) (int, int) { return n * i / parts, n * (i + 1) / parts }
		from, to := part(len(delays))
		first, last := part(len(r.memory[0]))
		r.Logf("fifth %d: delay %.0f ms, 95%% under %.0f; sender %.0f MB, receiver %.0f MB", i+1, ms(percentile(delays[from:to], 50)), ms(percentile(delays[from:to], 95)),
			percentile(r.memory[0][first:max(last, first+1)], 50), percentile(r.memory[1][first:max(last, first+1)], 50))
	}
}
