// Package rlm is receiver-driven layered multicast: from what arrives of each GOF,
// it estimates loss and bandwidth, and chooses the groups to join for the next.
//
// Loss alone does not say whether a link is noisy or full. But noise takes the
// same share at any load, so loss that rises with the load is congestion, and what
// still arrives then is the B(1−p) that Xu's rule needs. This holds for queues and
// for policers, and wherever the noise is on the path.
package rlm

// Layers is Xu's equation 3.3. It returns the highest layer l for which the sum of
// need[0] to need[l], over 1 − loss, is within capacity; or -1 if there is none.
// need is his a, and capacity his B·Td, in the same unit.
func Layers(need []float64, loss, capacity float64) int {
	for l, a := range need {
		if capacity -= a / (1 - loss); capacity < 0 {
			return l - 1
		}
	}
	return len(need) - 1
}
