package input

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/wz-codec/wz/yuv"
)

var (
	splitDepth     = regexp.MustCompile(`(\d)[- ](bits?)\b`)
	depthWord      = regexp.MustCompile(`^(8|9|10|11|12)(?:b|bit|bits)$`)
	sizeWord       = regexp.MustCompile(`^(?:(?:.*\D)?(\d+x\d+)|(?:.*\.)?(\d+[pi]|[4q]?cif|sif))[pi]?([\d.]*)$`)
	rateWord       = regexp.MustCompile(`^([\d.]+)(fps|hz)?$`)
	unreadableWord = regexp.MustCompile(`^(1[3-6]bits?|p[024]1[026](le|be)?|[vy]210|(rgb|bgr|gbrp)a?\d*(le|be)?|(yuv)?4\d\dp(\d+be|1[3-6](le)?)|gr[ae]y1[3-6](le|be)?)$`)
)

// guess reads what it can from a name such as Kimono_1920x1080_24_10bit.yuv. A
// bare number is a rate only if it is a likely one, and comes after the size or the
// pixel format that follows it. unreadable is a word that names a format that package yuv lacks.
func guess(path string) (r Raw, unreadable string) {
	name := strings.ToLower(filepath.Base(path))
	stem := splitDepth.ReplaceAllString(strings.ReplaceAll(strings.TrimSuffix(name, filepath.Ext(name)), "_", " "), "$1$2")
	words := strings.FieldsFunc(stem, func(r rune) bool { return strings.ContainsRune("- @", r) })
	extension := extensionOf(name)
	if extension == "y" {
		extension = "gray"
	}
	depth, afterSize := 0, -1
	for i, word := range append(words, extension) {
		if m := depthWord.FindStringSubmatch(word); m != nil {
			depth, _ = strconv.Atoi(m[1])
		} else if p, err := ParsePixelFormat(word); err == nil {
			if r.Pixels = p; afterSize == i {
				afterSize++
			}
		} else if unreadableWord.MatchString(word) {
			unreadable = word
		} else if m := sizeWord.FindStringSubmatch(word); m != nil && r.Width == 0 {
			r.Width, r.Height, _ = ParseSize(m[1] + m[2])
			r.Rate, afterSize = cmp.Or(rateInName(m[3]), r.Rate), i+1
		} else if m := rateWord.FindStringSubmatch(word); m != nil {
			rate := rateInName(m[1])
			if likely := i == afterSize && r.Rate.Den == 0 && rate.Num >= 5*rate.Den && rate.Num <= 120*rate.Den; m[2] != "" || likely {
				r.Rate = cmp.Or(rate, r.Rate)
			}
		}
	}
	if depth > 0 {
		r.Pixels = cmp.Or(r.Pixels, i420)
		r.Pixels.depth = depth
	}
	return r, unreadable
}

// pointless has the NTSC rates as names spell them, with no decimal point.
var pointless = map[string]string{"2397": "23.976", "2398": "23.976", "23976": "23.976", "2997": "29.97", "5994": "59.94"}

// rateInName returns the zero Rate for text that is not one.
func rateInName(text string) yuv.Rate {
	rate, _ := ParseRate(cmp.Or(pointless[text], text))
	return rate
}
