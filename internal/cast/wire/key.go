package wire

import (
	"bytes"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
)

const (
	minSecret, maxSecret = 16, 4096
	macSize              = 16
)

// A Key authenticates packets. A nil Key only checksums them.
type Key struct{ mac []byte }

// ReadKey derives a key from a shared secret. Line ends after the secret do not
// count, so that a text file is the same key on every system.
func ReadKey(r io.Reader) (*Key, error) {
	secret, err := io.ReadAll(io.LimitReader(r, maxSecret+1))
	if err != nil {
		return nil, err
	}
	trimmed := bytes.TrimRight(secret, "\r\n")
	if len(trimmed) < minSecret || len(secret) > maxSecret {
		return nil, fmt.Errorf("a key must have %d to %d bytes; make one with: head -c 32 /dev/urandom > FILE", minSecret, maxSecret)
	}
	mac, err := hkdf.Key(sha256.New, trimmed, nil, "wzcast packet authentication", sha256.Size)
	return &Key{mac}, err
}

func (k *Key) size() int {
	if k == nil {
		return crc32.Size
	}
	return macSize
}

func (k *Key) sum(b []byte) []byte {
	if k == nil {
		return binary.BigEndian.AppendUint32(nil, crc32.Checksum(b, crc32.MakeTable(crc32.Castagnoli)))
	}
	h := hmac.New(sha256.New, k.mac)
	h.Write(b)
	return h.Sum(nil)[:macSize]
}

// check returns a datagram without its checksum, if that is right.
func (k *Key) check(b []byte, keyed bool) ([]byte, error) {
	body := b[:max(len(b)-k.size(), 0)]
	switch {
	case keyed && k == nil:
		return nil, ErrNeedsKey
	case !keyed && k != nil:
		return nil, ErrNoKey
	case hmac.Equal(k.sum(body), b[len(body):]):
		return body, nil
	case keyed:
		return nil, ErrForged
	}
	return nil, ErrForeign
}
