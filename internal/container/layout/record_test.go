package layout

import (
	"reflect"
	"testing"

	"github.com/wz-codec/wz/internal/container/packet"
)

func FuzzRecords(f *testing.F) {
	f.Add(appendRecord(nil, packet.Packet{Unit: 3, Fragment: 200, Last: true, Payload: []byte("slice")}))
	f.Fuzz(func(t *testing.T, data []byte) {
		records, _ := parseRecords(data)
		var b []byte
		for _, p := range records {
			b = appendRecord(b, p)
		}
		if again, rest := parseRecords(b); len(rest) > 0 || !reflect.DeepEqual(again, records) {
			t.Errorf("%v became %v", records, again)
		}
	})
}
