package main

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab"
)

// experiments is what wzlab reproduce offers. Another file adds to it with
//
//	func init() { experiments = append(experiments, ...) }
var experiments []lab.Experiment

func newReproduceCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "reproduce",
		Short: "List the papers' experiments",
		Args:  cobra.NoArgs,
		RunE:  cli.Action(func(cmd *cobra.Command, _ []string) error { return listExperiments(cmd) }),
	}
}

func listExperiments(cmd *cobra.Command) error {
	w := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, e := range experiments {
		fmt.Fprintf(w, "%s\t%s\t%s\n", e.Name, e.Title, e.Source)
	}
	return w.Flush()
}
