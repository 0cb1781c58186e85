package profiles

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// String returns p as a line of a table: MinChecks, Rate and Lead, then
// Degree:Share:Lead for each term.
func (p Profile) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%d %d %d", p.MinChecks, p.Rate, p.Lead)
	for _, t := range p.Lambda {
		fmt.Fprintf(&b, " %d:%d:%d", t.Degree, t.Share, t.Lead)
	}
	return b.String()
}

// parse reads a table: one profile to a line, by MinChecks rising from 0. A
// comment runs from # to the end of its line.
func parse(text string) ([]Profile, error) {
	var table []Profile
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "#")
		fields := strings.Fields(line)
		if len(fields) == 0 {
			continue
		}
		p, err := parseProfile(fields)
		if err == nil && len(table) > 0 && p.MinChecks < table[len(table)-1].MinChecks {
			err = errors.New("lengths must not fall")
		}
		if err != nil {
			return nil, fmt.Errorf("profiles: line %d: %w", i+1, err)
		}
		table = append(table, p)
	}
	if len(table) == 0 || table[0].MinChecks != 0 {
		return nil, errors.New("profiles: the table must start with a profile for length 0")
	}
	return table, nil
}

func parseProfile(fields []string) (Profile, error) {
	if len(fields) < 4 {
		return Profile{}, fmt.Errorf("%d fields, need a length, a rate, a lead share and a term", len(fields))
	}
	var errs []error
	number := func(s string) int {
		v, err := strconv.ParseUint(s, 10, 31)
		errs = append(errs, err)
		return int(v)
	}
	p := Profile{MinChecks: number(fields[0]), Rate: number(fields[1]), Lead: number(fields[2])}
	for _, field := range fields[3:] {
		degree, shares, _ := strings.Cut(field, ":")
		share, lead, _ := strings.Cut(shares, ":")
		p.Lambda = append(p.Lambda, Term{Degree: number(degree), Share: number(share), Lead: number(lead)})
	}
	return p, errors.Join(append(errs, p.Validate())...)
}
