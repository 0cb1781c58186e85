package udp

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync/atomic"

	"github.com/wz-codec/wz/internal/cast/wire"
)

// receiveBuffer rides out a busy CPU. The system may grant less.
const receiveBuffer = 4 << 20

// A Source is a cast.Source.
type Source struct {
	Address
	conn   *net.UDPConn
	reader socket // conn
	buf    []byte
	// Linux lets a socket join only 20 groups, but gives it the datagrams of any
	// that the host has joined. So the first socket reads, and others hold the rest.
	sockets []socket
	holder  map[wire.Group]socket
	channel atomic.Uint32 // the tier of the latest group to be joined, which in a carousel may lie past the usual ones
}

// Listen opens a socket that receives at an address. It joins no group yet.
func Listen(a Address) (*Source, error) {
	// Given a multicast address, this binds the port alone, and lets others share it.
	conn, err := net.ListenUDP(a.network(), a.of(wire.Group{}))
	if err != nil {
		return nil, fmt.Errorf("cannot listen: %w; give an address of this machine with a free port, or a multicast group", err)
	}
	_ = conn.SetReadBuffer(receiveBuffer)
	s := &Source{Address: a, conn: conn, buf: make([]byte, 1<<16), reader: a.wrap(conn), holder: map[wire.Group]socket{}}
	if s.sockets = []socket{s.reader}; a.Route().Multicast {
		s.reader.askDestinations()
	}
	return s, nil
}

// Receive implements cast.Source. It passes over the datagrams of other streams on the same port.
func (s *Source) Receive() ([]byte, error) {
	for {
		n, to, err := s.read()
		if err != nil {
			return nil, err
		}
		if to == nil || s.covers(to) {
			// One that is too long is still too long, and takes no more memory.
			return bytes.Clone(s.buf[:min(n, wire.MaxSize+1)]), nil
		}
	}
}

func (s *Source) read() (int, net.IP, error) {
	if s.Route().Multicast {
		return s.reader.read(s.buf)
	}
	n, err := s.conn.Read(s.buf)
	return n, nil, err
}

func (s *Source) covers(ip net.IP) bool {
	first, last := s.of(wire.Group{}).IP.To16(), net.IPv6len-4
	ip = ip.To16()
	past := binary.BigEndian.Uint32(ip[last:]) - binary.BigEndian.Uint32(first[last:])
	return slices.Equal(ip[:last], first[:last]) && (past < groups || past/wire.MaxCount == s.channel.Load())
}

// Join implements cast.Source.
func (s *Source) Join(g wire.Group) error {
	s.channel.Store(uint32(g.Tier))
	for _, holder := range s.sockets {
		if holder.JoinGroup(s.via, s.of(g)) == nil {
			s.holder[g] = holder
			return nil
		}
	}
	conn, err := net.ListenUDP(s.network(), nil)
	if err == nil {
		s.holder[g] = s.wrap(conn)
		s.sockets = append(s.sockets, s.holder[g])
		err = s.holder[g].JoinGroup(s.via, s.of(g))
	}
	if err != nil {
		return fmt.Errorf("cannot join %v: %w; give the --interface to receive on", s.of(g).IP, err)
	}
	return nil
}

// Leave implements cast.Source.
func (s *Source) Leave(g wire.Group) error { return s.holder[g].LeaveGroup(s.via, s.of(g)) }

// Close implements cast.Source.
func (s *Source) Close() (err error) {
	for _, holder := range s.sockets {
		err = errors.Join(err, holder.Close())
	}
	return err
}
