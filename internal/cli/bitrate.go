package cli

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
)

// withUnit matches a decimal number, a prefix, a unit of data and a "per second".
var withUnit = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+))[\s\pZ]*([kKmMgG]?)[\s\pZ]*(?i:(b|bits?|bytes?)(?:ps|/s|/sec)?)?$`)

// exponents has the power of ten that turns each prefix into kilo. Nobody means
// millibits, so m is mega.
var exponents = map[string]string{"": "e-3", "k": "e0", "m": "e3", "g": "e6"}

// ParseBitRate returns a rate in kb/s. A plain number is kb/s already, and any other has
// a decimal prefix or a unit of bits: 500k, 1.5M, 2Mbps, 500 kbit/s.
func ParseBitRate(text string) (kbps float64, err error) {
	text = strings.TrimSpace(text)
	kbps, err = strconv.ParseFloat(text, 64)
	if err == nil {
		return kbps, nil
	}
	if strings.Contains(text, ",") {
		return 0, errors.New("a comma could mark thousands or decimals; write 1500 or 1.5M")
	}
	match := withUnit.FindStringSubmatch(text)
	if match == nil {
		return 0, errors.New("give a number of kb/s, such as 500, or one with a unit, such as 500k or 2Mb/s")
	}
	number, prefix, unit := match[1], strings.ToLower(match[2]), match[3]
	if unit == "B" || strings.HasPrefix(strings.ToLower(unit), "byte") {
		return 0, errors.New("a capital B stands for bytes, but rates are in bits; write kb/s or Mb/s, and multiply by 8 if you meant bytes")
	}
	// Scaling the text keeps 1.1M exactly 1100.
	kbps, err = strconv.ParseFloat(number+exponents[prefix], 64)
	if err != nil {
		return 0, errors.New("it is out of range")
	}
	return kbps, nil
}
