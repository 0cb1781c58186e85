package cli

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
)

func wide(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestEveryWayOfSavingReadsTheSame(t *testing.T) {
	const want = "a = é\nb = 𝄞\n"
	windows := strings.ReplaceAll(want, "\n", "\r\n")
	for name, saved := range map[string]string{
		"plain": want, "BOM": "\ufeff" + want, "CRLF": windows, "CR": strings.ReplaceAll(want, "\n", "\r"), "DOS": windows + "\x1a",
		"UTF-16LE": wide("\ufeff"+windows, binary.LittleEndian), "UTF-16LE, no BOM": wide(want, binary.LittleEndian),
		"UTF-16BE": wide("\ufeff"+windows, binary.BigEndian), "UTF-16BE, no BOM": wide(want, binary.BigEndian),
	} {
		if got, err := ReadText(strings.NewReader(saved), 1); got != want || err != nil {
			t.Errorf("%s: read %q, %v", name, got, err)
		}
	}
}

func TestTextLimit(t *testing.T) {
	full := strings.Repeat("a", 1<<20)
	if _, err := ReadText(strings.NewReader(full), 1); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	if _, err := ReadText(strings.NewReader(full+"a"), 1); err == nil || !strings.Contains(err.Error(), "over 1 MiB") {
		t.Errorf("past the limit: %v", err)
	}
}

func FuzzReadText(f *testing.F) {
	f.Add("a\r\nb")
	f.Add(wide("\ufeffa\r\n", binary.BigEndian))
	f.Fuzz(func(t *testing.T, saved string) {
		if text, _ := ReadText(strings.NewReader(saved), 1); strings.ContainsAny(text, "\r\x1a") {
			t.Errorf("read %q", text)
		}
	})
}
