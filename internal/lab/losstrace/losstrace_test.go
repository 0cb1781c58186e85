package losstrace

import (
	"slices"
	"strings"
	"testing"
)

// saved has ways to write that the second and third of four packets were lost.
var saved = map[string]string{
	"run":                   "0110",
	"column":                "0\n1\n\n1\n0\n",
	"mixed separators":      "\ufeff0, 1;\r\n\"1\"\t0",
	"comments":              "# 1 is lost\r0 1 # 1\r#N/A means nothing here\r#####\r1 0 #TODO!",
	"two to a line":         "0,1\n1,0\n",
	"trailing commas":       "0,1,\n1,\n0,,\n,,\n",
	"second column":         ",0\n,1\n,1\n,0\n",
	"UTF-16LE":              "\xff\xfe0\x001\x00\r\x00\n\x001\x000\x00",
	"UTF-16BE":              "\xfe\xff\x000\x001\x001\x000",
	"UTF-16, no BOM":        "0\x001\x001\x000\x00",
	"numpy.savetxt":         "# lost\n0.000000000000000000e+00\n1.000000000000000000e+00\n1.000000000000000000e+00\n0.000000000000000000e+00\n",
	"MATLAB save -ascii":    "   0.0000000e+00   1.0000000e+00   1.0000000e+00   0.0000000e+00\n",
	"booleans":              "False TRUE true fAlse",
	"JSON":                  "[0, 1, 1, 0]\n",
	"wrapped JSON":          "[0,\n 1, 1,\n 0]",
	"wrapped line":          "0\n1,\n1,0\n",
	"indented JSON":         "{\n\t\"lost\": [\n\t\tfalse,\n\t\ttrue,\n\t\ttrue,\n\t\tfalse\n\t]\n}\n",
	"Python":                "lost = (False, True, True, False,)",
	"strings":               "['0', '1', '1', '0']",
	"NumPy print":           "[0. 1.\n 1. 0.]",
	"NumPy repr":            "array([[0],\n       [1],\n       [1],\n       [0]], dtype=uint8)",
	"NumPy scalars":         "[np.False_, np.True_, np.int64(1), np.float64(0.0)]",
	"MATLAB":                "x = [0; 1; 1; 0];",
	"R":                     "lost <- c(0, 1, 1, 0)",
	"R print":               "[1] FALSE  TRUE  TRUE\n[4] FALSE\n",
	"header":                "packet lost\n0\n1\n1\n0\n",
	"double spaced":         "lost\r\r\n0\r\r\n1\r\r\n1\r\r\n0\r\r\n",
	"titles":                "Loss on the roof link\n\nsep=;\nseq;lost\n7;0\n8;1\n9;1\n10;0\n",
	"pandas":                ",lost\n0,False\n1,True\n2,True\n3,False\n",
	"pandas, no name":       ",0\n0,0\n1,1\n2,1\n3,0\n",
	"pandas, saved twice":   ",Unnamed: 0,lost\n0,0,0.0\n1,1,1.0\n2,2,1.0\n3,3,0.0\n",
	"pandas print":          "   lost\n0     0\n1     1\n2     1\n3     0\n",
	"R write.csv":           "\"\",\"x\"\n\"1\",FALSE\n\"2\",TRUE\n\"3\",TRUE\n\"4\",FALSE\n",
	"R write.table":         "\"V1\"\n\"1\" 0\n\"2\" 1\n\"3\" 1\n\"4\" 0\n",
	"index from 0":          "0\t0\n1\t1\n2\t1\n3\t0\n",
	"index of floats":       "0.0e+00 0.0e+00\n1.0e+00 1.0e+00\n2.0e+00 1.0e+00\n3.0e+00 0.0e+00\n",
	"two floats to a line":  "0.0 1.0\n1.0 0.0\n",
	"index from 1":          "1;0\n2;1\n3;1\n4;0\n",
	"decimal commas":        "\ufeffPacket;Verloren\r\n1;0,0\r\n2;1,0\r\n3;1,0\r\n4;0,0\r\n",
	"other columns":         "time,note,dropped\n0.1,\"a, b\",0\n0.3,,1\n0.4,c,1\n0.9,d,0\n",
	"columns with no cells": ",lost,\n,0,\n,1,\n,1,\n,0,\n",
}

func TestEveryWayOfSavingReadsTheSame(t *testing.T) {
	for name, text := range saved {
		lost, err := Read(strings.NewReader(text))
		if err != nil || !slices.Equal(lost, []bool{false, true, true, false}) {
			t.Errorf("%s: %v, error %v", name, lost, err)
		}
	}
}

func TestAnIndexOfTwoRowsIsNoPacket(t *testing.T) {
	for _, text := range []string{"0,True\n1,False\n", ",0\n0,1\n1,0\n", "1 1\n2 0\n"} {
		lost, err := Read(strings.NewReader(text))
		if err != nil || !slices.Equal(lost, []bool{true, false}) {
			t.Errorf("%q: %v, error %v", text, lost, err)
		}
	}
}

var refused = map[string]string{
	"": "empty", "# 1": "empty", "[]": "empty",
	"lost\n":                      `line 1 has "lost"`,
	"lost\n0\n\n1\n":              "line 3 has an empty cell",
	"0\r\n0.1":                    `line 2 has "0.1"`,
	"3 17":                        `line 1 has "3"`,
	"O110\n1":                     `line 1 has "O110"`,
	"lost: 0 1\n1":                `line 1 has "lost:"`,
	"0\n#N/A\n1\n":                `line 2 has "#N/A"`,
	"0,#DIV/0!,1":                 `line 1 has "#DIV/0!"`,
	"n;lost\n1;0\n2;\"#REF!\"\n":  `line 3 has "#REF!"`,
	"0 #WERT! 1":                  `line 1 has "#WERT!"`,
	"NaN\n0\n":                    `line 1 has "NaN"`,
	"[0,\nnull]":                  `line 2 has "null"`,
	"\"\",\"x\"\n\"1\",NA\n":      `line 2 has "NA"`,
	"0,,1":                        "line 1 has an empty cell",
	"0\t\t1":                      "line 1 has an empty cell",
	"0\n\"\"\n1":                  "line 2 has an empty cell",
	"0,1\n0,\n1,1":                "line 2 has an empty cell",
	"0,1\n,1\n1,1":                "line 2 has an empty cell",
	",lost\n0,0.0\n1,\n2,1.0\n":   "line 3 has an empty cell",
	"0 0\n1 1\n2\n3 0":            "line 3 does not have the first row's 2 cells",
	"seq,lost\n0,0\n1,1\n3,0\n":   `line 4 has the index "3"`,
	"0,0\n1,1\n3,0\n":             `line 3 has the index "3"`,
	"lost\n0,0\n1,0\n":            "line 1 has fewer headings",
	"left,right\n0,1\n1,0\n":      "line 1 does not say which column",
	"seq,received\n0,1\n1,0\n":    `line 1 has "received"`,
	"\n{\"arrived\": [1, 0]}":     `line 2 has "arrived"`,
	"[10, 11]":                    `line 1 has "10"`,
	"[0 1 0 ... 0 0 1]":           "left out",
	"[0, 1, 0,":                   "brackets",
	`{"lost": [0], "delay": [1]}`: `line 1 has "delay"`,
}

func TestWhatIsUnclearIsRefused(t *testing.T) {
	for text, cause := range refused {
		lost, err := Read(strings.NewReader(text))
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: %v, error %v; want %q", text, lost, err, cause)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range saved {
		f.Add(text)
	}
	for text := range refused {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		lost, err := Read(strings.NewReader(text))
		if (err == nil) != (len(lost) > 0) || len(lost) > len(text) {
			t.Errorf("%d packets from %d bytes, error %v", len(lost), len(text), err)
		}
	})
}

// In text of only 0s, 1s and single separators, every digit is a packet.
func FuzzDigitsAndSeparators(f *testing.F) {
	f.Add([]byte{2, 7, 3, 6})
	f.Fuzz(func(t *testing.T, choices []byte) {
		separators := []string{"", ",", " ", "\n", ";", "\t", ", ", "\r\n\r\n", " # 1\n"}
		var text strings.Builder
		var want []bool
		for _, c := range choices {
			text.WriteString(string('0'+rune(c%2)) + separators[int(c/2)%len(separators)])
			want = append(want, c%2 == 1)
		}
		lost, err := Read(strings.NewReader(text.String()))
		if !slices.Equal(lost, want) {
			t.Errorf("%q: %v, error %v", text.String(), lost, err)
		}
	})
}
