package main

import (
	"bytes"
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/cli/clitest"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/embed"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

func TestALeaderIsNotFollowedByAPeak(t *testing.T) {
	t.Chdir(t.TempDir())
	clip := scene.NewClip(yuv.Format{Width: 64, Height: 48, Depth: 8}, 6)
	for i := range 4 {
		clip.Frames[i] = yuv.NewFrame(clip.Header.Format)
	}
	var y4m bytes.Buffer
	casttest.Check(t, clip.WriteY4M(&y4m))
	casttest.Check(t, os.WriteFile("leader.y4m", y4m.Bytes(), 0o600))
	o := wz.Options{Code: wz.CodeFGS, Rate: 200, GOF: 2, BaseEncoder: wz.BaseBuiltin, ConstantRate: true}
	constant, _, err := trial.Encode(t.Context(), clip, o)
	casttest.Check(t, err)
	casttest.Check(t, os.WriteFile("constant.wz", constant, 0o600))

	to := " " + listen(t).LocalAddr().String()
	sentBytes := func(args string) int64 {
		lines := strings.Split(strings.TrimSpace(start(t, "send "+args+to).wait().log.String()), "\n")
		var sent cast.Sent
		casttest.Check(t, json.Unmarshal([]byte(lines[len(lines)-1]), &sent))
		return sent.Bytes
	}
	live, want := sentBytes("leader.y4m --code fgs --rate 200k --gof 2 --base-encoder builtin"), sentBytes("constant.wz")
	if live != want || want == 0 {
		t.Errorf("sent %d bytes, and %d at a constant rate", live, want)
	}
}

func TestAnEmbeddedStreamIsSentAsItIs(t *testing.T) {
	clitest.Folder(t, nil)
	var h264 bytes.Buffer
	stream := clitest.Read(t, "clip.wz")
	casttest.Check(t, container.NewReader(bytes.NewReader(stream)).EachGOF(func(g *container.GOF) error { return embed.Write(&h264, g) }))
	clitest.Write(t, "clip.264", h264.Bytes())
	address := freeAddress(t)
	receiver := start(t, "recv -o out.wz "+address)
	start(t, "send clip.264 "+address).wait()
	if receiver.wait(); !bytes.Equal(clitest.Read(t, "out.wz"), stream) {
		t.Error("the recording is not the stream that was embedded")
	}
}
