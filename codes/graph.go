// Package codes builds the graphs of irregular quasi-cyclic LDPC codes, for any
// length and rate, from the degree distributions of package profiles.
//
// A graph is a small base matrix lifted by Z: each of its edges stands for Z
// edges, between a column of Z variables and a row of Z checks. So a decoder
// can fill its vector lanes from one codeword, and building takes time in
// proportion to the base matrix alone. Building is exact integer arithmetic:
// the same arguments give the same graph on every machine.
package codes

// MaxLength is the most variables that a graph may have.
const MaxLength = 1 << 27

// An Edge joins check i of its row to variable (i+Shift) mod Z of a column.
type Edge struct {
	Column, Shift int32
}

// A Graph is a quasi-cyclic parity-check matrix.
type Graph struct {
	Z       int // the variables in a column and the checks in a row; a multiple of 64
	Columns int
	Rows    [][]Edge // by rising degree of the column; a row may meet a column more than once
}
