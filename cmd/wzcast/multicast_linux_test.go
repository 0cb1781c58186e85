package main

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/internal/cli/clitest"
)

// A lan is hosts around a switch that snoops on joins. Each, and the switch, has a
// network namespace of its own, and nothing joins them to the machine's.
type lan struct {
	t     *testing.T
	name  string
	hosts int
}

func newLAN(t *testing.T) *lan {
	if os.Geteuid() != 0 {
		t.Skip("network namespaces need root")
	}
	for _, tool := range []string{"ip", "tc", "nft", "nice"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip("network namespaces need iproute2 and nftables")
		}
	}
	l := &lan{t: t, name: fmt.Sprintf("wzcast-%d-%x", os.Getpid(), rand.Uint32())}
	l.namespace(l.name)
	// The switch floods for one response interval, here 0.1 s, before it trusts what it has heard.
	l.run("ip -n " + l.name + " link add name sw type bridge mcast_snooping 1 mcast_query_response_interval 10")
	l.run("ip -n " + l.name + " link set dev sw up")
	l.run("ip -n " + l.name + " address add fd00::ffff/64 dev sw nodad")
	l.run("ip -n " + l.name + " link set dev sw type bridge mcast_querier 1")
	return l
}

func (l *lan) run(command string) {
	l.t.Helper()
	words := strings.Fields(command)
	if out, err := exec.Command(words[0], words[1:]...).CombinedOutput(); err != nil {
		l.t.Fatalf("%s: %v\n%s", command, err, out)
	}
}

func (l *lan) namespace(name string) {
	l.run("ip netns add " + name)
	l.t.Cleanup(func() { l.run("ip netns delete " + name) })
}

// host adds a host whose link carries so many kb/s, or any if 0, and then loses so
// many of every 100 packets. It returns the prefix that runs a command there, ahead
// of the other packages' tests.
func (l *lan) host(kbps float64, loss int) []string {
	l.hosts++
	name, port := fmt.Sprint(l.name, "-", l.hosts), fmt.Sprint("port", l.hosts)
	l.namespace(name)
	l.run(fmt.Sprintf("ip -n %s link add name %s type veth peer name eth0 netns %s", l.name, port, name))
	l.run(fmt.Sprintf("ip -n %s link set dev %s master sw up", l.name, port))
	l.run(fmt.Sprintf("ip -n %s link set dev %s type bridge_slave fastleave on", l.name, port))
	l.run(fmt.Sprintf("ip -n %s address add 192.0.2.%d/24 dev eth0", name, l.hosts))
	l.run(fmt.Sprintf("ip -n %s address add fd00::%d/64 dev eth0 nodad", name, l.hosts))
	l.run(fmt.Sprintf("ip -n %s link set dev eth0 up", name))
	if kbps > 0 {
		l.run(fmt.Sprintf("tc -n %s qdisc add dev %s root stab overhead -14 tbf rate %.0fkbit burst 2000 latency 60ms", l.name, port, kbps))
	}
	if loss > 0 {
		// The pattern outlasts the test. A short one would hit the same packets of every GOF.
		const period = 4000
		var lost []string
		for r, first := rand.New(rand.NewPCG(1, 1)), 0; first < period; first += 100 {
			for _, i := range r.Perm(100)[:loss] {
				lost = append(lost, strconv.Itoa(first+i))
			}
		}
		l.run(fmt.Sprintf("ip netns exec %s nft add table inet t ; add chain inet t c { type filter hook prerouting priority 0 ; } ; "+
			"add rule inet t c udp dport 5004 numgen inc mod %d { %s } drop", name, period, strings.Join(lost, ",")))
	}
	return []string{"ip", "netns", "exec", name, "nice", "-n", "-15"}
}

// patiently repeats a run until it has no error. Links are shaped on the real clock,
// so a process that the machine holds up measures other links than those that were
// set. The same runs on a simulated clock, in package cast, get only one try.
func patiently(t *testing.T, run func(*lan) error) {
	const tries = 5
	t.Chdir(t.TempDir())
	for range tries {
		err := run(newLAN(t))
		if err == nil {
			return
		}
		t.Log(err)
	}
	t.Errorf("all %d runs failed", tries)
}

func TestLayeredMulticast(t *testing.T) {
	const gofs, group = 10, " 239.1.2.0:5004 --interface eth0"
	stream := casttest.Layered(t)
	patiently(t, func(l *lan) (err error) {
		clitest.Write(t, "in.wz", bytes.Repeat(stream, gofs))
		links := []struct{ layers, loss int }{{2, 0}, {3, 10}, {1, 20}}
		var receivers []*process
		for i, link := range links {
			host := l.host(casttest.Bandwidth(t, stream, link.layers, float64(link.loss)/100, 28), link.loss)
			receivers = append(receivers, start(t, fmt.Sprintf("recv -o %d.y4m --deadline 1m --timeout 20s", i)+group, host...))
		}
		start(t, fmt.Sprint("send in.wz --packet-size ", casttest.LayeredSize, group), l.host(0, 0)...).wait()
		for i, r := range receivers {
			t.Logf("%+v:\n%s", links[i], &r.wait().log)
			frames := casttest.Frames(t, clitest.Read(t, fmt.Sprint(i, ".y4m")))
			if casttest.EqualLayers(t, frames, r.gofs, stream); len(frames) != gofs*casttest.LayeredFrames {
				err = errors.Join(err, fmt.Errorf("receiver %d wrote %d frames", i, len(frames)))
			}
			err = errors.Join(err, casttest.Settled(r.gofs, gofs, links[i].layers, float64(links[i].loss)/100))
		}
		return err
	})
}

// Three streams share a port and a receiving host. Each takes more groups than one socket can join.
func TestMulticastStreamsKeepApart(t *testing.T) {
	stream := casttest.Layered(t)
	patiently(t, func(l *lan) (err error) {
		sender, receiver := l.host(0, 0), l.host(0, 0)
		clitest.Write(t, "in.wz", bytes.Repeat(stream, 5))
		var processes []*process
		groups := []string{"[ff15::100]:5004", "239.1.2.0:5004", "239.1.2.64:5004"}
		for i, group := range groups {
			processes = append(processes, start(t, fmt.Sprintf("recv -o %d.wz --timeout 20s --interface eth0 %s", i, group), receiver...))
		}
		for _, group := range groups {
			processes = append(processes, start(t, "send in.wz --interface eth0 "+group, sender...))
		}
		for i, p := range processes {
			if p.wait(); i < len(groups) && (p.received.Frames != 5*casttest.LayeredFrames || p.received.Ignored > 0 || p.gofs[4].Layers != 4) {
				err = errors.Join(err, fmt.Errorf("%s:\n%s", groups[i], &p.log))
			}
		}
		return err
	})
}
