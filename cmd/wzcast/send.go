package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/udp"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/container"
)

// slowAfter is how many seconds behind real time a sender is when it warns.
const slowAfter = 3

type sendFlags struct {
	link
	options  cast.SendOptions
	encoding wz.Options
	raw      input.Raw
	ttl      int
	loop     bool
	async    bool
	channels int

	forVideo []string // the flags that a .wz stream has no use for
	warned   []string
	warning  sync.Mutex
}

func newSend() *cobra.Command {
	f := &sendFlags{options: cast.SendOptions{Loss: 0.25}}
	cmd := &cobra.Command{
		Use:   "send IN ADDRESS",
		Short: "Send a .wz stream, or video as it is encoded, in real time",
		Long: `Send a .wz stream, or video as it is encoded, in real time.

IN is a stream that wzenc wrote, or any video that it reads. - is standard input.
ADDRESS is HOST:PORT. A multicast address is the first of a run of 63, among which each
layer has its own groups. The flags from --size on are wzenc's, for video.

With --preset realtime or light, each frame goes to a single receiver as soon as
it is coded. An encoder that cannot keep up does less work, and says so.`,
		Example: `  wzcast send clip.wz 127.0.0.1:5004
  wzcast send clip.wz 239.1.2.0:5004 --loop --key-file secret
  wzcast send clip.wz 239.1.2.0:5004 --async
  ffmpeg -re -i clip.mp4 -f yuv4mpegpipe - | wzcast send - 127.0.0.1:5004 --preset realtime`,
		Args: arguments(2, "an input and an address, as in: clip.wz 127.0.0.1:5004"),
		RunE: cli.Action(f.run),
	}
	set := cmd.Flags()
	set.SortFlags = false
	set.Var(cli.Probability(&f.options.Loss), "loss", "send enough repair packets for this `share` of lost ones, up to 50%")
	set.IntVar(&f.layers, "layers", 0, "send at most `K` enhancement layers, or encode that many (default all, or as wzenc)")
	set.IntVar(&f.options.PacketSize, "packet-size", 1200, "greatest UDP payload in `bytes`, 128 to 8192")
	set.IntVar(&f.ttl, "ttl", 1, "time to live of multicast: `N` from 1, the local network, to 255")
	set.BoolVar(&f.loop, "loop", false, "start the input again whenever it ends")
	set.BoolVar(&f.async, "async", false, "send all GOFs of a stream at once, until stopped, so that each receiver plays from the start or from a GOF that it chooses")
	set.IntVar(&f.channels, "channels", wire.Tiers, "with --async, share the GOFs among `N` channels of 9 addresses; more make receivers start sooner")
	f.addFlags(cmd)
	video := &cobra.Command{}
	video.Flags().SortFlags = false
	cli.RawFlags(video, &f.raw)
	video.Flags().AddFlagSet(cli.EncodingFlags(&f.encoding))
	video.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Name != "threads" { // which does no harm
			f.forVideo = append(f.forVideo, flag.Name)
		}
	})
	set.AddFlagSet(video.Flags())
	return cmd
}

func (f *sendFlags) run(cmd *cobra.Command, args []string) error {
	if err := cli.Positive(cmd, "frames", "base-qp", "base-rate", "rate", "step", "gof"); err != nil {
		return err
	}
	f.encoding.Layers, f.encoding.SkipPSNR = f.layers, true
	f.encoding.ConstantRate = true // A link cannot make up for the time in which it was idle.
	address, key, err := f.open(cmd, args[1], "ttl")
	switch {
	case err != nil:
		return err
	case f.ttl < 1 || f.ttl > 255:
		return cli.Usage(fmt.Errorf("--ttl is %d, but must be from 1 to 255", f.ttl))
	case !f.async && cmd.Flags().Changed("channels"):
		return cli.Usage(errors.New("--channels needs --async"))
	case f.loop && args[0] == "-":
		return cli.Usage(errors.New("standard input cannot start again; give --loop a file"))
	case f.async:
		if err := address.CheckChannels(f.channels); err != nil {
			return cli.Usage(err)
		}
	}
	sink, err := udp.Dial(address, f.ttl)
	if err != nil {
		return err
	}
	defer func() { _ = sink.Close() }() // UDP has nothing to flush.
	f.options.Key, f.options.Layers, f.options.Progress = key, f.layers, f.progress
	info, err := os.Stat(args[0])
	f.options.Piped, f.options.Note = args[0] == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir(), func(w string) { f.warn(w) }
	sender, err := cast.NewSender(sink, f.options)
	if err != nil {
		return cli.Usage(err)
	}
	for again := true; again && err == nil; again = f.loop {
		err = f.lap(cmd, sender, args[0])
	}
	// An interrupted sender does not say that it has ended, so receivers wait for the next.
	if err = cmp.Or(cmd.Context().Err(), err); err == nil {
		err = sender.End(cmd.Context())
	}
	if err != nil && (cmd.Context().Err() == nil || sender.Sent().Packets == 0) {
		return err
	}
	f.status.Finish(sent(sender.Sent()))
	return nil
}

// lap sends the input once.
func (f *sendFlags) lap(cmd *cobra.Command, sender *cast.Sender, name string) error {
	file, err := input.OpenFile(name)
	if err != nil {
		return err
	}
	defer file.Close()
	start, _ := file.Peek(1)
	videoFlag := slices.IndexFunc(f.forVideo, cmd.Flags().Changed)
	switch isStream := container.HasSignature(start) && f.raw.Width == 0; {
	case isStream && videoFlag >= 0:
		return cli.Usage(fmt.Errorf("%s is already encoded, so it has no use for --%s", file.Name, f.forVideo[videoFlag]))
	case !isStream && (videoFlag >= 0 || !file.HoldsStream(cmd.Context())):
		if f.async {
			return cli.Usage(fmt.Errorf("--async sends a stream as it is; encode %s with wzenc first", file.Name))
		}
		return f.encode(cmd, sender, file)
	}
	warnings, err := cli.ReadStream(cmd, file, func(stream io.Reader) error {
		if f.async {
			return sender.Carousel(cmd.Context(), stream, f.channels)
		}
		damage, err := sender.Send(cmd.Context(), stream)
		f.warn(damage.Warnings()...)
		return err
	})
	if f.warn(warnings...); errors.Is(err, container.ErrInvalid) || errors.Is(err, container.ErrUnsupported) {
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	return err
}

func (f *sendFlags) encode(cmd *cobra.Command, sender *cast.Sender, file *input.File) error {
	if f.layers == 0 {
		return cli.Usage(errors.New("to encode the base layer alone, give --code none in place of --layers 0"))
	}
	if _, err := wz.NewEncoder(f.encoding); err != nil {
		return cli.Usage(err)
	}
	in := input.Options{Raw: f.raw, Note: f.status.Note}
	if f.encoding.Frames > 0 {
		in.Need = f.encoding.Start + f.encoding.Frames
	}
	video, err := file.Video(cmd.Context(), in)
	if err != nil {
		return err
	}
	defer video.Close()
	return sender.SendVideo(cmd.Context(), f.encoding, video)
}

// warn gives each warning once, however many laps there are.
func (f *sendFlags) warn(warnings ...string) {
	f.warning.Lock()
	defer f.warning.Unlock()
	for _, w := range warnings {
		if !slices.Contains(f.warned, w) {
			f.warned = append(f.warned, w)
			f.status.Note("warning: " + w)
		}
	}
}

func (f *sendFlags) progress(s cast.Sent) {
	if s.Behind > slowAfter {
		f.warn("the input is slower than real time; give its true rate with --fps, or use smaller frames")
	}
	f.status.Update(sent(s))
}

type sent cast.Sent

func (s sent) String() string {
	text := fmt.Sprintf("sent %d frames in %d packets, %.0f kb/s, %.1f s behind", s.Frames, s.Packets, s.Kbps, s.Behind)
	if s.Light+s.BaseOnly+s.Repeated > 0 {
		text += fmt.Sprintf("; to keep up, %d were light, %d had no enhancement, and %d were repeats", s.Light, s.BaseOnly, s.Repeated)
	}
	return text
}
