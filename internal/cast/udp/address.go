// Package udp is the network under package cast: unicast or multicast, over IPv4 or IPv6.
package udp

import (
	"errors"
	"fmt"
	"net"
	"net/netip"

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

// of returns the address of a group. The layers' source groups come first.
func (a Address) of(g wire.Group) *net.UDPAddr {
	to := net.UDPAddrFromAddrPort(a.to)
	if a.Route().Multicast {
		to.IP[len(to.IP)-1] += byte(g.Tier*wire.MaxCount + g.Layer)
	}
	return to
}
