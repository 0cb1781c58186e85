package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A list is a flag of items with commas, semicolons or spaces between them, or "none".
type list[T comparable] struct {
	items *[]T
	parse func(string) ([]T, error)
	text  string
}

func newList[T comparable](items *[]T, text string, parse func(string) ([]T, error)) *list[T] {
	l := &list[T]{items: items, parse: parse}
	_ = l.Set(text) // Tests run every default.
	return l
}

// single adapts the parser of one item.
func single[T comparable](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) ([]T, error) {
		item, err := parse(text)
		return []T{item}, err
	}
}

func (l *list[T]) String() string { return l.text }
func (l *list[T]) Type() string   { return "list" }

// loose matches a sign, or the unit of a rate, that people set off from its word with spaces.
var loose = regexp.MustCompile(`[\s\pZ]*(\+)[\s\pZ]*|[\s\pZ]+(%)|(\d)[\s\pZ]+([kKmMgGbB])`)

// splitRate matches a rate such as 1,5M or 1,500k, whose comma is unlikely to end an item.
var splitRate = regexp.MustCompile(`(?:^|[,;\s\pZ])(\d,\d+[kKmMgGbB])`)

// Set keeps each item once.
func (l *list[T]) Set(text string) error {
	text = loose.ReplaceAllString(text, "$1$2$3$4")
	if match := splitRate.FindStringSubmatch(text); match != nil {
		return fmt.Errorf("%q could be one rate or two; write one as 1500k or 1.5M, or give each of two its unit", match[1])
	}
	words := strings.FieldsFunc(text, func(c rune) bool { return c == ',' || c == ';' || unicode.IsSpace(c) })
	if *l.items, l.text = nil, strings.Join(words, ","); len(words) == 0 {
		return errors.New("the list is empty; write none for no items")
	} else if strings.EqualFold(l.text, "none") {
		return nil
	}
	for _, word := range words {
		items, err := l.parse(word)
		if err != nil {
			return err
		}
		for _, item := range items {
			if !slices.Contains(*l.items, item) {
				*l.items = append(*l.items, item)
			}
		}
	}
	return nil
}
