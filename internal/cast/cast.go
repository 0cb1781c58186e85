// Package cast sends a .wz stream over a network, and receives it: chapter III of
// Xu's dissertation.
//
// A Sender makes each layer of each GOF a block, and sends a fountain of its
// packets over the GOF's duration. A receiver collects those of the groups that
// package rlm chooses, and plays or records what they give. Nothing is sent back.
//
// To one receiver, a live stream goes frame by frame instead: as the packets of a
// wz.FrameEncoder, with their own parity, straight into a wz.PacketDecoder.
package cast

import (
	"time"

	"github.com/wz-codec/wz/internal/cast/wire"
)

// A Sink is the way into a network.
type Sink interface {
	// Send sends a datagram to a group, or to the one address that stands for them all.
	Send(g wire.Group, datagram []byte) error
	Route() Route
}

// A Source is the way out of one.
type Source interface {
	// Receive waits for a datagram, which the caller may keep.
	Receive() ([]byte, error)
	// Join and Leave are called only for multicast.
	Join(wire.Group) error
	Leave(wire.Group) error
	Route() Route
	// Close makes Receive fail.
	Close() error
}

// A Route describes a network.
type Route struct {
	Multicast bool
	Overhead  int // the bytes of IP and UDP header on each datagram
}

func kbps(bytes float64, d time.Duration) float64 { return bytes / 125 / d.Seconds() }
