// Command wzlab demonstrates the codec, and inspects, cuts and damages its streams.
package main

import (
	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli"
)

func main() { cli.Main(newCommand()) }

func newCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "wzlab",
		Short: "Try, inspect, cut and damage layered Wyner-Ziv streams",
	}
	cmd.AddCommand(
		newDemoCommand(),
		newReproduceCommand(),
		newInspectCommand(),
		newExtractCommand(),
		newChannelCommand(),
		newDesignCommand(),
		newTrainCommand(),
	)
	return cmd
}
