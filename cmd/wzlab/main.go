// Command wzlab demonstrates and measures the codec, and inspects, cuts and damages its streams.
package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli"
)

func main() { cli.Main(newCommand(), cli.GOFHeap) }

func newCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "wzlab",
		Short: "Try and compare layered Wyner-Ziv coding, and inspect, cut and damage its streams",
	}
	cmd.AddCommand(
		newDemoCommand(),
		newCompareCommand(),
		newReproduceCommand(),
		newInspectCommand(),
		newExtractCommand(),
		newChannelCommand(),
		newPlanesCommand(),
		newDesignCommand(),
		newTrainCommand(),
	)
	return cmd
}

// firstGiven returns the first of these flags that is set, with its dashes, or else "".
func firstGiven(cmd *cobra.Command, flags ...string) string {
	if i := slices.IndexFunc(flags, cmd.Flags().Changed); i >= 0 {
		return "--" + flags[i]
	}
	return ""
}
