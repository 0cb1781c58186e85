//go:build linux

package e2e

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"
	"strings"
	"testing"

	"github.com/vmihailenco/msgpack/v5"
)

const memoryCap = "ulimit -d 1000000"

func TestHugeY4MHeadersAreRefusedInLittleMemory(t *testing.T) {
	f := withClip(t)
	for header, cause := range map[string]string{
		"W16385 H16 F25:1":                           "16384",
		"W16384 H16384 F25:1 C444p12":                "8192x4352",
		"W99999999999999999999 H16 F25:1":            "W9999",
		"W8192 H4320 F25:1 C444p12":                  "truncated",
		"W16 H16 F25:1 X" + strings.Repeat("x", 1e6): "4096",
	} {
		f.write("huge.y4m", y4m(header, "FRAME", [][]byte{{1, 2, 3}}))
		f.expect(f.under(memoryCap, "wzenc", "huge.y4m", "-o", "old"), 1, cause)
	}
}

// withFields changes integers in the first GOF header of a stream, as docs/reference/format.md lays it out.
func withFields(f folder, stream []byte, changes map[int]int64) []byte {
	const payload, checksum = 8, 4
	size := int(binary.BigEndian.Uint16(stream[2:])&0x3fff) + 1
	var fields []msgpack.RawMessage
	f.check(msgpack.Unmarshal(stream[payload:size-checksum], &fields))
	for i, v := range changes {
		var err error
		fields[i], err = msgpack.Marshal(v)
		f.check(err)
	}
	header, err := msgpack.Marshal(fields)
	f.check(err)
	packet := slices.Concat(stream[:payload], header)
	binary.BigEndian.PutUint16(packet[2:], uint16(len(packet)+checksum-1))
	return binary.BigEndian.AppendUint32(packet, crc32.Checksum(packet, crc32.MakeTable(crc32.Castagnoli)))
}

func TestHugeStreamHeadersAreRefusedInLittleMemory(t *testing.T) {
	const width, height, depth, frames, packetSize, layers = 1, 2, 4, 8, 9, 13
	f := withClip(t)
	f.write("same.wz", withFields(f, f.read("c.wz"), nil))
	f.run("4 frames", "wzdec", "same.wz", "-o", "out.y4m")
	for cause, changes := range map[string]map[int]int64{
		"16384 a side":       {width: 1 << 30},
		"8192x4352":          {width: 16384, height: 16384},
		"a field is":         {height: 1 << 62},
		"between 8 and 12":   {depth: 1 << 20},
		"must have 1 to 256": {frames: 1 << 30},
		"must have 1 to 40":  {width: 8192, height: 4352, frames: 256},
		"64 to 16384 bytes":  {packetSize: 1 << 30},
		"at most 8":          {layers: 1 << 30},
		"too short to hold":  {width: 8192, height: 4352, frames: 1},
	} {
		f.write("huge.wz", withFields(f, f.read("c.wz"), changes))
		f.expect(f.under(memoryCap, "wzdec", "huge.wz", "-o", "old"), 1, cause)
	}
}

func TestWhatCannotFitInMemoryIsRefused(t *testing.T) {
	const tight = "ulimit -d 300000"
	f := newFolder(t)
	f.write("blank.y4m", y4m("W640 H480 F25:1", "FRAME", slices.Repeat([][]byte{bytes.Repeat([]byte{128}, 640*480*3/2)}, 80)))
	f.expect(f.under(tight, "wzenc", "blank.y4m", "-o", "c.wz", "--gof", "80"), 1, "make the GOFs shorter")
	f.expect(f.under(tight, "wzenc", "blank.y4m", "-o", "c.wz", "--gof", "80", "--frames", "2"), 0, "2 frames")
	f.run("", "wzenc", "blank.y4m", "-o", "c.wz", "--gof", "80", "--code", "fgs")
	f.expect(f.under(tight, "wzdec", "c.wz", "-o", "/dev/null"), 1, "decode 0 layers")
	f.expect(f.under(tight, "wzdec", "c.wz", "-o", "/dev/null", "--layers", "0"), 0, "80 frames")
}
