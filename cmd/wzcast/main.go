// Command wzcast streams video over UDP: to one receiver, or by layered multicast.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cast/udp"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/enhance/gof"
)

func main() { cli.Main(newCommand(), cli.LiveHeap) }

func newCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "wzcast",
		Short: "Stream video over UDP, to one receiver or by layered multicast",
		Example: `  wzcast recv 127.0.0.1:5004 -o - | ffplay -
  wzcast send clip.wz 127.0.0.1:5004`,
	}
	cmd.AddCommand(newSend(), newReceive())
	return cmd
}

// link holds the flags that both ends have.
type link struct {
	via, keyFile string
	layers       int
	status       cli.Status
}

func (l *link) addFlags(cmd *cobra.Command) {
	set := cmd.Flags()
	set.StringVar(&l.via, "interface", "", "the `name` of the network interface for multicast (default: by the routing table)")
	set.StringVar(&l.keyFile, "key-file", "", "authenticate every packet with the secret in this `file`, which both ends have")
	set.BoolVar(&l.status.JSON, "json", false, "give a line of JSON for each GOF, and for the summary")
	l.status.Command = cmd
}

// open checks the flags. multicastOnly is one that has no meaning for unicast.
func (l *link) open(cmd *cobra.Command, address, multicastOnly string) (udp.Address, *wire.Key, error) {
	a, err := udp.Resolve(address, l.via)
	switch set := cmd.Flags(); {
	case err != nil:
	case set.Changed(multicastOnly) && !a.Route().Multicast:
		err = fmt.Errorf("--%s is for multicast, and %s is not a multicast address", multicastOnly, address)
	case l.layers < 0:
		err = errors.New("--layers cannot be negative")
	case !set.Changed("layers") || l.layers > gof.MaxLayers:
		l.layers = gof.MaxLayers
	}
	if err != nil {
		return a, nil, cli.Usage(err)
	} else if !cmd.Flags().Changed("key-file") {
		return a, nil, nil
	}
	f, err := os.Open(l.keyFile)
	if err != nil {
		return a, nil, fmt.Errorf("cannot read the key: %w", err)
	}
	key, err := wire.ReadKey(f)
	if err = errors.Join(err, f.Close()); err != nil {
		return a, nil, fmt.Errorf("%s: %w", l.keyFile, err)
	}
	return a, key, nil
}

func arguments(n int, advice string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != n {
			return fmt.Errorf("give %s; found %d arguments", advice, len(args))
		}
		return nil
	}
}
