package udp

import (
	"net"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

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
