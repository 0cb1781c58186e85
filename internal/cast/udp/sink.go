package udp

import (
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/wz-codec/wz/internal/cast/wire"
)

// maxOutage is how long sending may fail, once it has worked, before that is an error.
const maxOutage = 10 * time.Second

// A Sink is a cast.Sink.
type Sink struct {
	Address
	conn   *net.UDPConn
	worked time.Time
}

// Dial opens a socket that sends to an address. ttl is for multicast only.
func Dial(a Address, ttl int) (*Sink, error) {
	if ip := a.to.Addr(); !ip.IsValid() || ip.IsUnspecified() {
		return nil, errors.New("the address names no host; give the receiver's, as in 127.0.0.1:5004")
	}
	// The socket is not connected, so that a receiver's absence is not an error.
	conn, err := net.ListenUDP(a.network(), nil)
	if err != nil {
		return nil, err
	}
	if s := a.wrap(conn); a.Route().Multicast {
		if err = s.setTTL(ttl); err == nil && a.via != nil {
			err = s.SetMulticastInterface(a.via)
		}
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot set up multicast: %w", err), conn.Close())
	}
	return &Sink{Address: a, conn: conn}, nil
}

// Send implements cast.Sink. A full buffer or a short outage is only loss.
func (s *Sink) Send(g wire.Group, datagram []byte) error {
	if _, err := s.conn.WriteToUDP(datagram, s.of(g)); err == nil {
		s.worked = time.Now()
	} else if time.Since(s.worked) > maxOutage {
		return fmt.Errorf("cannot send: %w; check the route to that address, or for multicast give --interface", err)
	}
	return nil
}

// Close closes the socket.
func (s *Sink) Close() error { return s.conn.Close() }
