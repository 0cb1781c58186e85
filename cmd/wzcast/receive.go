package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/udp"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/container"
)

type receiveFlags struct {
	link
	options cast.ReceiveOptions
	output  string
	record  bool
}

func newReceive() *cobra.Command {
	f := &receiveFlags{}
	cmd := &cobra.Command{
		Use:   "recv ADDRESS -o OUT",
		Short: "Receive a stream, and decode or record it",
		Long: `Receive a stream, and decode or record it.

ADDRESS is the one that the sender was given. OUT is any video that wzdec writes,
or a recording if its name ends in .wz. - is standard output.
It stops when the sender reaches the end of its input, or at Ctrl-C, and keeps
all that it has received.`,
		Example: `  wzcast recv 127.0.0.1:5004 -o - | ffplay -
  wzcast recv 239.1.2.0:5004 -o talk.wz --bandwidth 800 --key-file secret`,
		Args: arguments(1, "one address, as in 127.0.0.1:5004"),
		RunE: cli.Action(f.run),
	}
	set, o := cmd.Flags(), &f.options
	set.SortFlags = false
	set.StringVarP(&f.output, "output", "o", "", "the `file` to write: .y4m, .yuv, .mkv, .mp4, .mov, numbered images, or .wz")
	set.BoolVar(&f.record, "record", false, "write a .wz stream, whatever the output's name")
	set.IntVar(&f.layers, "layers", 0, "take at most `K` enhancement layers; 0 is the base layer alone (default all)")
	set.Float64Var(&o.Bandwidth, "bandwidth", 0, "join at most so many `kb/s` of multicast (default: what the link is found to carry)")
	set.DurationVar(&o.Deadline, "deadline", 0, "drop layers, and then frames, to show each GOF within this `time` of its arrival (default three GOFs, at least 1s; 500ms for a live frame)")
	set.IntVar(&o.Wait, "wait", 0, "let `N` later frames begin before showing a live frame that is not whole, so that their parity can repair it")
	set.DurationVar(&o.Timeout, "timeout", 0, "stop after this `time` with no packet, as in 10s (default never)")
	set.IntVar(&o.From, "from", 0, "start from GOF `N`, counted from 0, of a sender that has --async")
	set.BoolVar(&o.Stay, "stay", false, "wait for another sender when one reaches its end")
	cli.ThreadsFlag(set, &o.Threads)
	f.addFlags(cmd)
	return cmd
}

func (f *receiveFlags) run(cmd *cobra.Command, args []string) error {
	o, ctx := f.options, cmd.Context()
	if o.Wait < 0 || o.Wait > container.WindowFrames {
		return cli.Usage(fmt.Errorf("--wait is %d, but must be from 0 to %d frames", o.Wait, container.WindowFrames))
	}
	if valid := o.Bandwidth >= 0 && o.Deadline >= 0 && o.Timeout >= 0 && o.From >= 0; !valid {
		return cli.Usage(errors.New("--bandwidth, --deadline, --from and --timeout cannot be negative"))
	}
	if err := cli.Positive(cmd, "bandwidth"); err != nil {
		return err
	}
	address, key, err := f.open(cmd, args[0], "bandwidth")
	if err != nil {
		return err
	}
	o.Key, o.Layers, o.Note = key, f.layers, f.status.Note
	o.Progress = func(p cast.Progress) { f.status.Update(progress(p)) }
	var total cast.Received
	listen := func(receive func(cast.Source) (cast.Received, error)) error {
		source, err := udp.Listen(address)
		if err != nil {
			return err
		}
		f.status.Note("listening at " + args[0])
		total, err = receive(source)
		return err
	}
	if f.record || input.KindOf(f.output) == input.Stream {
		err = cli.RecordFile(cmd, f.output, []string{f.keyFile}, func(w io.Writer) error {
			return listen(func(s cast.Source) (cast.Received, error) { return cast.Record(ctx, s, o, w) })
		})
	} else {
		err = cli.RecordVideo(cmd, f.output, []string{f.keyFile}, func(open cli.OpenVideo) error {
			return listen(func(s cast.Source) (cast.Received, error) { return cast.Play(ctx, s, o, open) })
		})
	}
	if errors.Is(err, wz.ErrNeedSideInfo) {
		return fmt.Errorf("%w; record it with -o FILE.wz, and give that to wzdec with --side-info", err)
	} else if err != nil {
		return err
	}
	f.status.Finish(received(total))
	return nil
}

type progress cast.Progress

func (p progress) String() string {
	text := fmt.Sprintf("GOF %d: %d of %d layers, %.0f kb/s", p.GOF, p.Layers, p.Offered, p.Kbps)
	if p.Bandwidth > 0 {
		text += fmt.Sprintf(" of %.0f", p.Bandwidth)
	}
	text += fmt.Sprintf(", %.1f%% loss, %.2f s lag", 100*p.Loss, p.Lag)
	if p.Damaged || p.Concealed > 0 {
		text += ", damaged"
	}
	if p.Dropped > 0 {
		text += ", late"
	}
	return text
}

type received cast.Received

func (r received) String() string {
	return fmt.Sprintf("wrote %d frames, %d of them concealed, and skipped %d; %d GOFs were damaged, and %d layers dropped for time; took %d packets and ignored %d",
		r.Frames, r.Concealed, r.Skipped, r.Damaged, r.Dropped, r.Packets, r.Ignored)
}
