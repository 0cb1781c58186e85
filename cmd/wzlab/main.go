// Command wzlab demonstrates the codec, and inspects and cuts its streams.
package main

import (
	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli"
)

func main() { cli.Main(newCommand()) }

func newCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "wzlab",
		Short: "Try, inspect and cut layered Wyner-Ziv streams",
	}
	cmd.AddCommand(
		newDemoCommand(),
		newInspectCommand(),
		newExtractCommand(),
		newDesignCommand(),
		newTrainCommand(),
	)
	return cmd
}
