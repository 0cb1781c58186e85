package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/wz-codec/wz"

	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/internal/cast/udp"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/cli/clitest"
)

// wire0 is the interface of isolate's network.
const wire0 = "wzcast0"

// isolate moves the calling goroutine, and the sockets and processes that it makes, to a
// new network namespace, which nothing joins to the machine's.
func isolate(t *testing.T) {
	ip, err := exec.LookPath("ip")
	if err != nil {
		t.Skip("a network namespace needs iproute2")
	}
	runtime.LockOSThread() // for good, so that the thread ends with the test
	if err := syscall.Unshare(syscall.CLONE_NEWNET); err != nil {
		t.Skipf("a network namespace needs root: %v", err)
	}
	setup := exec.Command(ip, "-batch", "-")
	setup.Stdin = strings.NewReader(fmt.Sprintf(`link add name %[1]s type veth peer name far
link set dev far up
link set dev %[1]s up
address add 192.0.2.1/24 dev %[1]s
address add fd00::1/64 dev %[1]s nodad
route replace multicast ff00::/8 dev %[1]s table local
`, wire0))
	if out, err := setup.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
}

// Nothing here depends on timing. How receivers choose their layers is tested in package cast, on a virtual clock.
func TestMulticastOverRealSockets(t *testing.T) {
	isolate(t)
	streamsKeepApart(t, "[ff15::100]:5004", "239.1.2.0:5004", "239.1.2.64:5004")

	const group = " 239.1.3.0:5004 --interface " + wire0
	clitest.Folder(t, nil)
	receiver := start(t, "recv -o out.y4m --layers 0 --deadline 1m"+group)
	receiver.awaitJoin("000301EF")
	start(t, "send clip.wz"+group).wait()
	receiver.wait()
	want, _ := casttest.Decode(t, clitest.Read(t, "clip.wz"), 0)
	casttest.Equal(t, casttest.Frames(t, clitest.Read(t, "out.y4m")), want)

	// The last of a carousel's channels lie past the next multiple of 256.
	const carousel = " 239.1.4.192:5004 --interface " + wire0
	long := casttest.Encode(t, casttest.Video(casttest.Header, 10, 1), wz.Options{Code: wz.CodeFGS, GOF: 1})
	clitest.Write(t, "long.wz", long)
	sender := start(t, "send long.wz --async --channels 10"+carousel)
	start(t, "recv -o out.wz --from 6 --layers 0"+carousel).wait()
	casttest.Check(t, sender.Process.Signal(os.Interrupt))
	sender.wait()
	want, _ = casttest.Decode(t, long, 0)
	got, _ := casttest.Decode(t, clitest.Read(t, "out.wz"), 0)
	casttest.Equal(t, got, want[6:])
}

// awaitJoin waits until the process's host is in an IPv4 group, as Linux spells it.
func (p *process) awaitJoin(group string) {
	for joined := false; !joined; time.Sleep(time.Millisecond) {
		table, err := os.ReadFile(fmt.Sprintf("/proc/%d/net/igmp", p.Process.Pid))
		casttest.Check(p.t, err)
		joined = strings.Contains(string(table), group)
	}
}

// streamsKeepApart has streams share a port and a host. Each takes more groups than one socket can join.
func streamsKeepApart(t *testing.T, streams ...string) {
	var groups []wire.Group
	for i := range wire.Tiers * 5 {
		groups = append(groups, wire.Group{Layer: i / wire.Tiers, Tier: i % wire.Tiers})
	}
	var sources []*udp.Source
	var sinks []*udp.Sink
	for _, stream := range streams {
		address, err := udp.Resolve(stream, wire0)
		casttest.Check(t, err)
		source, err := udp.Listen(address)
		casttest.Check(t, err)
		defer func() { casttest.Check(t, source.Close()) }()
		for _, g := range groups {
			casttest.Check(t, source.Join(g))
		}
		sink, err := udp.Dial(address, 1)
		casttest.Check(t, err)
		defer func() { casttest.Check(t, sink.Close()) }()
		sources, sinks = append(sources, source), append(sinks, sink)
	}
	for _, g := range groups {
		for i, sink := range sinks {
			casttest.Check(t, sink.Send(g, fmt.Append(nil, streams[i], g)))
		}
		for i, source := range sources {
			got, err := source.Receive()
			if want := fmt.Sprint(streams[i], g); err != nil || string(got) != want {
				t.Fatalf("got %q and error %v, want %q", got, err, want)
			}
		}
	}
}
