// Package shapes defines the family of densities that the correlation model
// uses, for both its integer tables and its floating-point training.
//
// Shape s mixes a unit Gaussian with the Wings, which have the weight
// 1/(1+e^(Even-s)).
package shapes

// Even is the shape in which the Gaussian and the wings weigh the same.
const Even = 5

// A Wing is a logistic density.
type Wing struct{ ScalePercent, WeightPercent int }

// Wings is the heavy-tailed part of the mixture.
var Wings = [...]Wing{{110, 90}, {260, 9}, {700, 1}}
