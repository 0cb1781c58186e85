package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/internal/cli/clitest"
	"github.com/wz-codec/wz/internal/enhance/gof"
)

// asCommand makes the test binary run as wzcast.
const asCommand = "WZCAST_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

// A process is a run of wzcast with --json.
type process struct {
	*exec.Cmd
	t        testing.TB
	lines    *bufio.Scanner
	log      strings.Builder
	gofs     []cast.Progress
	received cast.Received
}

// start runs wzcast after a prefix, for at most a minute. A receiver is listening when it returns.
func start(t *testing.T, args string, prefix ...string) *process {
	t.Helper()
	p := prepare(t, time.Minute, args, prefix...)
	p.Env = append(p.Env, "GOGC=400")
	return p.launch()
}

func prepare(t testing.TB, limit time.Duration, args string, prefix ...string) *process {
	self, err := os.Executable()
	casttest.Check(t, err)
	ctx, stop := context.WithTimeout(t.Context(), limit)
	t.Cleanup(stop)
	words := append(append(prefix, self), strings.Fields(args+" --json")...)
	p := &process{Cmd: exec.CommandContext(ctx, words[0], words[1:]...), t: t}
	p.Env = append(os.Environ(), asCommand+"=1")
	return p
}

func (p *process) launch() *process {
	stderr, err := p.StderrPipe()
	casttest.Check(p.t, err)
	casttest.Check(p.t, p.Start())
	p.lines = bufio.NewScanner(stderr)
	for slices.Contains(p.Args, "recv") && !strings.Contains(p.log.String(), "listening") && p.next() {
		continue
	}
	return p
}

// next reads a line of standard error.
func (p *process) next() bool {
	if !p.lines.Scan() {
		return false
	}
	line := p.lines.Bytes()
	p.log.WriteString(string(line) + "\n")
	if bytes.HasPrefix(line, []byte(`{"gof"`)) {
		p.gofs = append(p.gofs, cast.Progress{})
		casttest.Check(p.t, json.Unmarshal(line, &p.gofs[len(p.gofs)-1]))
	} else if bytes.HasPrefix(line, []byte("{")) {
		casttest.Check(p.t, json.Unmarshal(line, &p.received))
	}
	return true
}

func (p *process) readAll() {
	for p.next() {
		continue
	}
}

func (p *process) wait() *process {
	p.t.Helper()
	p.readAll()
	if err := p.Wait(); err != nil {
		p.t.Fatalf("%v: %v\n%s", p.Args, err, &p.log)
	}
	return p
}

// listen returns a socket on a free port of loopback.
func listen(t testing.TB) *net.UDPConn {
	t.Helper()
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	casttest.Check(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func freeAddress(t testing.TB) string {
	conn := listen(t)
	casttest.Check(t, conn.Close())
	return conn.LocalAddr().String()
}

func TestCommandLine(t *testing.T) {
	clitest.Folder(t, map[string]string{"short": "abc", "junk": "not video", "cut.wz": "\xd7\x20\x01\x00"})
	to, free := " "+listen(t).LocalAddr().String(), freeAddress(t)
	for _, c := range []clitest.Case{
		{Args: "send clip.wz" + to, Prints: "sent 6 frames"},
		{Args: "send clip.y4m --code fgs --frames 2 --base-encoder builtin" + to, Prints: "sent 2 frames"},
		{Args: "send clip.y4m --preset light" + to, Prints: "sent 6 frames"},
		{Args: "recv -o out.y4m --wait 99 " + free, Status: 2, Prints: "from 0 to 32"},
		{Args: "send clip.y4m --async" + to, Status: 2, Prints: "with wzenc first"},
		{Args: "send clip.wz --channels 3" + to, Status: 2, Prints: "needs --async"},
		{Args: "send clip.wz --async --channels 0" + to, Status: 2, Prints: "from 1 to 4096"},
		{Args: "send clip.wz", Status: 2, Prints: "an input and an address"},
		{Args: "send clip.wz 127.0.0.1", Status: 2, Prints: "write it as"},
		{Args: "send clip.wz :5004", Status: 1, Prints: "names no host"},
		{Args: "send clip.wz --rate 100" + to, Status: 2, Prints: "no use for --rate"},
		{Args: "send clip.wz --loss 60%" + to, Status: 2, Prints: "at most 50%"},
		{Args: "send clip.wz --packet-size 64" + to, Status: 2, Prints: "from 128"},
		{Args: "send clip.wz --ttl 2" + to, Status: 2, Prints: "is for multicast"},
		{Args: "send clip.wz --interface lo" + to, Status: 2, Prints: "only for multicast"},
		{Args: "send clip.wz --key-file short" + to, Status: 1, Prints: "short: a key must have"},
		{Args: "send clip.wz --key-file=" + to, Status: 1, Prints: "cannot read the key"},
		{Args: "send clip.y4m --layers 0" + to, Status: 2, Prints: "--code none"},
		{Args: "send - --loop" + to, Status: 2, Prints: "give --loop a file"},
		{Args: "send cut.wz" + to, Status: 1, Prints: "cut.wz: invalid stream"},
		{Args: "send junk" + to, Status: 1, Prints: "junk"},
		{Args: "recv " + free, Status: 2, Prints: "-o FILE"},
		{Args: "recv -o no/such.y4m " + free, Status: 1, Prints: "cannot write"},
		{Args: "recv -o out.y4m --bandwidth 100 " + free, Status: 2, Prints: "is for multicast"},
		{Args: "recv -o out.y4m --deadline -1s " + free, Status: 2, Prints: "negative"},
		{Args: "recv -o out.y4m" + to, Status: 1, Prints: "cannot listen"},
		{Args: "recv -o short --timeout 10ms " + free, Status: 1, Prints: "no video was received"},
	} {
		c.Run(t, newCommand())
	}
	if string(clitest.Read(t, "short")) != "abc" {
		t.Error("a receiver that got nothing changed its output")
	}
}

func TestInterruptKeepsTheRecording(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt to one process")
	}
	clitest.Folder(t, nil)
	address := freeAddress(t)
	receiver, sender := start(t, "recv -o out.wz --deadline 1m "+address), start(t, "send clip.wz --loop "+address)
	for len(receiver.gofs) < 3 && receiver.next() {
		continue
	}
	for _, p := range []*process{receiver, sender} {
		casttest.Check(t, p.Process.Signal(os.Interrupt))
		p.wait()
	}
	want, _ := casttest.Decode(t, clitest.Read(t, "clip.wz"), gof.MaxLayers)
	got, _ := casttest.Decode(t, clitest.Read(t, "out.wz"), gof.MaxLayers)
	if len(got) < 9 || len(got) != receiver.received.Frames {
		t.Fatalf("%d frames, after %+v", len(got), receiver.received)
	}
	casttest.Equal(t, got[:9], append(want, want[:3]...))
}

// drain waits until a receiver has read all that was sent to it, so that a busy
// machine loses nothing. Where that cannot be seen, it waits a moment.
func drain(to *net.UDPAddr) {
	for waiting := true; waiting; waiting = queued(to) {
		time.Sleep(50 * time.Microsecond)
	}
}

func TestHostilePacketsChangeNothing(t *testing.T) {
	const hostile = 100000
	clitest.Folder(t, map[string]string{"key": "a secret for the tests"})
	live := casttest.Encode(t, casttest.Video(casttest.Header, 20, 2), wz.Options{Code: wz.CodeFGS, GOF: 5})
	clitest.Write(t, "live.wz", live)
	relay := listen(t)
	casttest.Check(t, relay.SetReadBuffer(1<<20))
	capture := func(name string) (packets [][]byte) {
		sender := start(t, "send --key-file key --packet-size 400 "+name+" "+relay.LocalAddr().String())
		casttest.Check(t, relay.SetReadDeadline(time.Now().Add(time.Minute)))
		for range sender.wait().received.Packets {
			b := make([]byte, 400)
			n, err := relay.Read(b)
			casttest.Check(t, err)
			packets = append(packets, b[:n])
		}
		return packets
	}
	heard, packets := capture("clip.wz"), capture("live.wz")

	address := freeAddress(t)
	to, err := net.ResolveUDPAddr("udp4", address)
	casttest.Check(t, err)
	receiver := start(t, "recv -o out.y4m --key-file key --deadline 1m "+address)
	send := func(b []byte) {
		_, err := relay.WriteToUDP(b, to)
		casttest.Check(t, err)
	}
	const farewells = 8
	r, data, sent := rand.New(rand.NewPCG(1, 1)), len(packets)-farewells, 0
	for i, b := range packets {
		send(b)
		for heard = append(heard, b); sent < hostile*min(i+1, data)/data; sent++ {
			if send(casttest.Hostile(r, heard)); sent%100 == 0 {
				drain(to)
			}
		}
	}
	want, _ := casttest.Decode(t, live, gof.MaxLayers)
	receiver.wait()
	casttest.Equal(t, casttest.Frames(t, clitest.Read(t, "out.y4m")), want)
	t.Logf("%+v", receiver.received)
	if r := receiver.received; r.Packets > data || runtime.GOOS == "linux" && r.Ignored != hostile {
		t.Errorf("of %d packets and %d hostile ones: %+v", data, hostile, r)
	}
}

// queued reports whether Linux lists a socket with datagrams waiting.
func queued(at *net.UDPAddr) bool {
	table, _ := os.ReadFile("/proc/net/udp")
	for line := range strings.Lines(string(table)) {
		if f := strings.Fields(line); len(f) > 4 && f[1] == fmt.Sprintf("0100007F:%04X", at.Port) {
			return !strings.HasSuffix(f[4], ":00000000")
		}
	}
	return false
}
