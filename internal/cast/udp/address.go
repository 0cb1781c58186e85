// Package udp is the network under package cast: unicast or multicast, over IPv4 or IPv6.
package udp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"

	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/wire"
)

// An Address is one host, or the first of a run of multicast groups.
type Address struct {
	to  netip.AddrPort
	via *net.Interface // for multicast; nil lets the system choose
}

// groups is how many multicast addresses a stream may use.
const groups = wire.MaxCount * wire.Tiers

// Resolve parses HOST:PORT, and finds the interface with the given name, if any.
func Resolve(address, via string) (Address, error) {
	found, err := net.ResolveUDPAddr("udp", address)
	if err == nil && found.Port == 0 {
		err = errors.New("it has no port")
	}
	if err != nil {
		return Address{}, fmt.Errorf("cannot use the address %q: %w; write it as 127.0.0.1:5004, 239.1.2.0:5004 or [ff15::100]:5004", address, err)
	}
	ip := found.AddrPort().Addr().Unmap()
	if ip.IsMulticast() {
		if via == "" {
			via = ip.Zone()
		}
		if ip = ip.WithZone(""); int(ip.AsSlice()[ip.BitLen()/8-1])+groups > 256 {
			return Address{}, fmt.Errorf("a stream takes %d multicast addresses in a row, so the last byte of %v can be at most %d", groups, ip, 256-groups)
		}
	} else if via != "" {
		return Address{}, fmt.Errorf("an interface can be chosen only for multicast, and %s is not a multicast address", address)
	}
	a := Address{to: netip.AddrPortFrom(ip, uint16(found.Port))}
	if via != "" {
		if a.via, err = net.InterfaceByName(via); err != nil {
			return Address{}, fmt.Errorf("there is no interface %q: %w", via, err)
		}
	}
	return a, nil
}

// Route describes the way to the address.
func (a Address) Route() cast.Route {
	r := cast.Route{Multicast: a.to.Addr().IsMulticast(), Overhead: 20 + 8}
	if a.to.Addr().Is6() {
		r.Overhead = 40 + 8
	}
	return r
}

func (a Address) network() string {
	switch ip := a.to.Addr(); {
	case ip.Is4():
		return "udp4"
	case ip.Is6():
		return "udp6"
	}
	return "udp"
}

func offset(g wire.Group) int { return g.Tier*wire.MaxCount + g.Layer }

// CheckChannels returns an error unless a carousel can have so many.
func (a Address) CheckChannels(n int) error {
	if n < 1 || n > wire.MaxChannels {
		return fmt.Errorf("--channels is %d, but must be from 1 to %d", n, wire.MaxChannels)
	}
	if last := a.of(wire.Group{Tier: n}).IP; a.Route().Multicast && !last.IsMulticast() {
		return fmt.Errorf("%d channels would run past the multicast addresses, to %v; start from a lower one", n, last)
	}
	return nil
}

// of returns the address of a group. The layers' source groups come first.
func (a Address) of(g wire.Group) *net.UDPAddr {
	to := net.UDPAddrFromAddrPort(a.to)
	if a.Route().Multicast {
		last := to.IP[len(to.IP)-4:]
		binary.BigEndian.PutUint32(last, binary.BigEndian.Uint32(last)+uint32(offset(g)))
	}
	return to
}

// A socket has the multicast calls of either version of IP.
type socket interface {
	JoinGroup(*net.Interface, net.Addr) error
	LeaveGroup(*net.Interface, net.Addr) error
	SetMulticastInterface(*net.Interface) error
	Close() error
	setTTL(int) error
	// askDestinations makes read give each datagram's destination, where the system can.
	askDestinations()
	read(b []byte) (n int, destination net.IP, err error)
}

func (a Address) wrap(c *net.UDPConn) socket {
	if a.to.Addr().Is4() {
		return socket4{ipv4.NewPacketConn(c)}
	}
	return socket6{ipv6.NewPacketConn(c)}
}

type socket4 struct{ *ipv4.PacketConn }

func (s socket4) setTTL(ttl int) error { return s.SetMulticastTTL(ttl) }
func (s socket4) askDestinations()     { _ = s.SetControlMessage(ipv4.FlagDst, true) }

func (s socket4) read(b []byte) (int, net.IP, error) {
	n, control, _, err := s.ReadFrom(b)
	if control == nil {
		return n, nil, err
	}
	return n, control.Dst, err
}

type socket6 struct{ *ipv6.PacketConn }

func (s socket6) setTTL(ttl int) error { return s.SetMulticastHopLimit(ttl) }
func (s socket6) askDestinations()     { _ = s.SetControlMessage(ipv6.FlagDst, true) }

func (s socket6) read(b []byte) (int, net.IP, error) {
	n, control, _, err := s.ReadFrom(b)
	if control == nil {
		return n, nil, err
	}
	return n, control.Dst, err
}
