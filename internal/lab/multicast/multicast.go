// Package multicast reruns the experiments of chapter III of Xu's dissertation, with
// the blocks, the fountain and the subscription rule of wzcast. As in the paper,
// the network is memoryless, and joins and leaves take no time.
package multicast

import "github.com/wz-codec/wz/internal/lab"

// Experiments lists them in the dissertation's order.
var Experiments = []lab.Experiment{
	{Name: "xu-fig15", Title: "Layered multicast against its theoretical bound", Source: "Xu 2007, figure 15", MaxClips: lab.AnyNumber, Trials: 100, Run: lab.Study(figure15).Run},
	{Name: "xu-fig16", Title: "Multicast to two kinds of client, with loss in the base layer", Source: "Xu 2007, figure 16", MaxClips: lab.AnyNumber, Trials: 100, Run: lab.Study(figure16).Run},
	{Name: "xu-async", Title: "Start-up delay of asynchronous multicast, against bandwidth", Source: "Xu 2007, section III.C", Trials: 15, Run: async},
}

const (
	layers = 4
	// payload is the bytes of symbols in a packet: as near the paper's 200 as the fountain allows.
	payload = 192
)
