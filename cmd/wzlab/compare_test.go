package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/cli/clitest"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// small is a comparison of a few milliseconds a job.
const small = "compare clip.y4m --schemes paper+rs,fgs+rs,h264 --rates 1x,3x --losses 0,30% --trials 3 --packet-size 100 --side-info builtin --side-offsets 2 "

func succeed(t *testing.T, args string) {
	t.Helper()
	clitest.Case{Args: args}.Run(t, newCommand())
}

// results returns the rows of a folder's results.csv, by the names of its columns.
func results(t *testing.T, dir string) (rows []map[string]string) {
	t.Helper()
	records, err := csv.NewReader(bytes.NewReader(clitest.Read(t, dir+"/results.csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func sameFile(t *testing.T, a, b string) {
	t.Helper()
	if !bytes.Equal(clitest.Read(t, a), clitest.Read(t, b)) {
		t.Errorf("%s and %s differ", a, b)
	}
}

// buildTools builds wzenc and wzdec, and returns a function that runs one and gives its messages.
func buildTools(t *testing.T) func(line string) []byte {
	t.Helper()
	dir := t.TempDir()
	if out, err := exec.Command("go", "build", "-ldflags=-s", "-buildvcs=false", "-o", dir, "../wzenc", "../wzdec").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return func(line string) []byte {
		words := strings.Fields(line)
		out, err := exec.Command(filepath.Join(dir, words[0]), words[1:]...).CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v: %s", line, err, out)
		}
		return out
	}
}

func TestWithTheOtherCommands(t *testing.T) {
	tool := buildTools(t)
	clitest.Folder(t, nil)

	t.Run("a row is rebuilt", func(t *testing.T) {
		succeed(t, "compare clip.y4m -o out --schemes ldpc+rs,h264 --rates none --losses 30% --bursts 2 --trials 2 --seed 7 --packet-size 100")
		rows := results(t, "out")
		if len(rows) != 4 || rows[0]["psnr_y"] == rows[1]["psnr_y"] {
			t.Fatalf("want two schemes in two trials that differ, but got %v", rows)
		}
		for _, row := range []map[string]string{rows[1], rows[2]} {
			tool(row["encode_with"] + " clip.y4m -o sent.wz")
			succeed(t, strings.TrimPrefix(row["send_with"], "wzlab ")+" sent.wz -o arrived.wz")
			var s cli.Summary
			if err := json.Unmarshal(tool("wzdec arrived.wz -o out.y4m --reference clip.y4m --json"), &s); err != nil {
				t.Fatal(err)
			}
			for column, want := range map[string]float64{
				"bytes": float64(len(clitest.Read(t, "sent.wz"))), "psnr_y": s.PSNR.Y, "psnr_u": *s.PSNR.U, "psnr_v": *s.PSNR.V,
				"ssim": *s.SSIM, "planes": float64(s.Planes), "failed_planes": float64(s.FailedPlanes),
			} {
				if got, err := strconv.ParseFloat(row[column], 64); err != nil || math.Abs(got-want) > 1e-9 {
					t.Errorf("%s: %s is %s, but the commands give %v", row["scheme"], column, row[column], want)
				}
			}
		}
	})

	t.Run("a split encode is joined", func(t *testing.T) {
		const encode = "wzenc clip.y4m --gof 3 --step 24 "
		tool(encode + "-o whole.wz")
		tool(encode + "-o 0.wz --start 0 --frames 3")
		tool(encode + "-o 1.wz --start 3 --frames 3")
		clitest.Write(t, "joined.wz", slices.Concat(clitest.Read(t, "0.wz"), clitest.Read(t, "1.wz")))
		tool("wzdec whole.wz -o whole.y4m")
		tool("wzdec joined.wz -o joined.y4m")
		sameFile(t, "whole.y4m", "joined.y4m")
	})
}

func TestShardsAndResumedRunsGiveTheSameResults(t *testing.T) {
	clitest.Folder(t, nil)
	succeed(t, small+"-o whole")
	for _, c := range []clitest.Case{
		{Args: "--shard 2/2", Prints: "shard 2/2 is done"},
		{Args: "--merge", Status: 1, Prints: "finish every shard"},
		{Args: "--shard 1/2 --threads 1"},
		{Args: "--merge", Prints: "The report is"},
	} {
		c.Args = small + "-o parts " + c.Args
		c.Run(t, newCommand())
	}
	sameFile(t, "whole/results.csv", "parts/results.csv")

	records, _ := filepath.Glob("parts/wzlab-journal/*")
	for i := 0; i < len(records); i += 3 {
		clitest.Write(t, records[i], []byte("cut short"))
	}
	clitest.Case{Args: small + "-o parts", Prints: "in the journal already"}.Run(t, newCommand())
	sameFile(t, "whole/results.csv", "parts/results.csv")
}

func TestTheReportsCommandReproducesIt(t *testing.T) {
	clitest.Folder(t, map[string]string{
		"trace.txt": "0010000",
		"plan.txt":  "\ufeffschemes = fgs + rs, h264\r\nrates: none\r\nlosses = 20 %\r\ndesign = 0-30%\r\ntrials = 9\r\nseed = 5\r\ntrace = trace.txt\r\nfps = 25\r\n",
	})
	succeed(t, "compare clip.y4m --experiment plan.txt --trials 2 -o first")
	if rows := results(t, "first"); len(rows) != 2*2*2 || rows[1]["send_with"] != "wzlab channel --loss 0.2 --seed 6" || !strings.Contains(rows[0]["encode_with"], "--loss 0-0.3") {
		t.Errorf("the rows are %v", rows)
	}
	var about struct{ Command string }
	if err := json.Unmarshal(clitest.Read(t, "first/results.json"), &about); err != nil {
		t.Fatal(err)
	}
	succeed(t, strings.TrimPrefix(about.Command, "wzlab ")+"-again")
	sameFile(t, "first/results.csv", "first-again/results.csv")
}

func TestEveryProtectionIsRanked(t *testing.T) {
	clitest.Folder(t, nil)
	succeed(t, "compare clip.y4m -o out --schemes fgs+all --rates none --losses 10% --trials 1 --packet-size 200 --frames 2")
	report := string(clitest.Read(t, "out/report.md"))
	for _, name := range layout.SchemeNames {
		if !strings.Contains(report, ". FGS+"+name+" |") {
			t.Errorf("%s has no rank", name)
		}
	}
}

func TestSideInformationNeedsNoFFmpeg(t *testing.T) {
	clitest.Folder(t, nil)
	clitest.Case{Args: "compare clip.y4m -o out --rates none --losses none --side-offsets 2,-2", Prints: "comes from the built-in H.264 encoder"}.Run(t, newCommand())
	rows := results(t, "out")
	if len(rows) != 6 || rows[0]["side_info"] != "own base layer" || rows[4]["scheme"] != "ldpc" || rows[5]["scheme"] != "fgs" {
		t.Fatalf("the rows are %v", rows)
	}
	value := func(row int, column string) float64 {
		v, _ := strconv.ParseFloat(rows[row][column], 64)
		return v
	}
	own, worse, better := value(0, "side_psnr_y"), value(2, "side_psnr_y"), value(4, "side_psnr_y")
	if worse > own-1 || better < own+1 {
		t.Errorf("copies aimed 2 dB from %.2f have %.2f and %.2f", own, worse, better)
	}
	if value(4, "psnr_y") < better+1 || value(3, "psnr_y") > value(1, "psnr_y")-1 {
		t.Errorf("wz should add to a better copy, and FGS lose over a worse one: %v", rows)
	}
}

func TestX264HighIsSentThroughLoss(t *testing.T) {
	if !trial.HasX264(t.Context()) {
		t.Skip("there is no FFmpeg with x264")
	}
	path := os.Getenv("PATH")
	clitest.Folder(t, nil)
	t.Setenv("PATH", path)
	succeed(t, "compare clip.y4m -o out --schemes x264+rs --rates none --rate-under-loss 100 --losses 20% --trials 1 --packet-size 100 --base-encoder builtin")
	if row := results(t, "out")[0]; row["scheme"] != "x264+rs" || row["packets_arrived"] == row["packets_sent"] || row["encode_with"] != "" {
		t.Errorf("the row is %v", row)
	}
}

func TestClipNamesStayText(t *testing.T) {
	const name = `=1+1,"<img src=x>.y4m`
	clitest.Folder(t, nil)
	if err := os.Rename("clip.y4m", name); err != nil {
		t.Fatal(err)
	}
	cmd := newCommand()
	cmd.SetOut(new(bytes.Buffer))
	if status := cli.Run(t.Context(), cmd, []string{"compare", name, name, "-o", "out", "--schemes", "fgs,h264", "--rates", "1x,2x", "--losses", "none"}); status != 0 {
		t.Fatalf("status %d", status)
	}
	if rows := results(t, "out"); rows[0]["clip"] != "'"+name || rows[len(rows)-1]["clip"] != "'"+name+" (2)" {
		t.Errorf("the rows are %v", rows)
	}
	plots, _ := filepath.Glob("out/plots/*img-src*.svg")
	if len(plots) == 0 {
		t.Error("no plot is named for the clip")
	}
	for _, file := range append(plots, "out/report.html") {
		if data := clitest.Read(t, file); bytes.Contains(data, []byte("<img src=x")) || !bytes.Contains(data, []byte("&lt;img")) {
			t.Errorf("%s does not have the name as text", file)
		}
	}
}

func TestLabMessages(t *testing.T) {
	clitest.Folder(t, map[string]string{
		"typo.txt": "trails = 5", "twice.txt": "seed = 1\nseed = 2", "bad.txt": "\nlosses = much", "report.html": "mine",
	})
	const compare = "compare clip.y4m -o out "
	for _, c := range []clitest.Case{
		{Args: "compare -o out", Status: 2, Prints: "at least one clip"},
		{Args: "compare clip.y4m", Status: 2, Prints: "-o DIR"},
		{Args: "compare none.y4m -o out", Status: 1, Prints: "none.y4m"},
		{Args: "compare clip.y4m -o .", Status: 1, Prints: "report.html is not from an earlier report"},
		{Args: "compare clip.y4m -o clip.wz", Status: 1, Prints: "clip.wz is not a folder"},
		{Args: compare + "--schemes turbo", Status: 2, Prints: `unknown coder "turbo"`},
		{Args: compare + "--schemes fgs+magic", Status: 2, Prints: `unknown protection "magic"`},
		{Args: compare + "--schemes fgs+repair", Status: 2, Prints: "only a Wyner-Ziv code"},
		{Args: compare + "--schemes x264", Status: 1, Prints: "needs FFmpeg"},
		{Args: compare + "--schemes fgs,x264+rs", Status: 1, Prints: "needs FFmpeg"},
		{Args: compare + "--side-info mpeg2", Status: 2, Prints: `unknown codec "mpeg2"`},
		{Args: compare + "--side-info vp9", Status: 1, Prints: "cannot make side information with VP9"},
		{Args: compare + "--side-offsets NaN", Status: 2, Prints: "not an offset"},
		{Args: compare + "--side-offsets none", Status: 2, Prints: "at least one offset"},
		{Args: compare + "--rates 0.5x", Status: 2, Prints: "not a rate"},
		{Args: compare + "--rates none --losses none --side-info none", Status: 2, Prints: "nothing to compare"},
		{Args: compare + "--losses 5", Status: 2, Prints: "0.05 or as 5%"},
		{Args: compare + "--trials 0", Status: 2, Prints: "more than 0"},
		{Args: compare + "--shard 0/4", Status: 2, Prints: "I from 1 to N"},
		{Args: compare + "--experiment typo.txt", Status: 1, Prints: `typo.txt: line 1: unknown setting "trails"`},
		{Args: compare + "--experiment twice.txt", Status: 1, Prints: "line 2 sets seed again"},
		{Args: compare + "--experiment bad.txt", Status: 1, Prints: "line 2: invalid argument"},
		{Args: "reproduce", Prints: "xu-table2"},
		{Args: "reproduce xu-fig99 -o out", Status: 2, Prints: "no experiment"},
		{Args: "reproduce xu-fig7 -o out --trials 5", Status: 2, Prints: "takes no --trials"},
		{Args: "reproduce xu-fig7 clip.y4m -o out --seed 5", Status: 2, Prints: "takes no --seed"},
		{Args: "reproduce huo-codes -o out --trials 1 --frames 5", Status: 2, Prints: "uses no video, so it takes no --frames"},
		{Args: "reproduce huo-codes clip.y4m -o out", Status: 2, Prints: "uses no video, so it takes no clip"},
		{Args: "reproduce xu-fig7 -o out --frames 1 --size qcif", Status: 2, Prints: "--size describes a clip"},
		{Args: "reproduce -o out", Status: 2, Prints: "name the experiment"},
		{Args: compare + "--schemes fgs --rates 1x --losses none --only base", Prints: "warning: --only does nothing"},
		{Args: "reproduce xu-fig7 clip.y4m -o out", Prints: "clip.y4m: layering loses"},
		{Args: compare + "--rates none --rate-under-loss 1x --schemes fgs+rs", Status: 1, Prints: "no room above the base layer"},
		{Args: compare + "--rates none --losses 20% --trials 1 --schemes paper,fgs", Prints: "one transmission cannot tell"},
		{Args: "demo clip.y4m -o -", Status: 2, Prints: "give a folder"},
		{Args: "demo source.y4m -o .", Status: 2, Prints: "over its input"},
		{Args: compare + "--rates 2", Status: 1, Prints: "no room above the base layer"},
	} {
		c.Run(t, newCommand())
	}
}

// FuzzExperimentFile checks that the flags which a file sets can be given again, as the report does.
func FuzzExperimentFile(f *testing.F) {
	f.Add("schemes = ldpc+rs, fgs + all\nrates = 1x 800\nlosses: 0;5 %\ndesign = 0-30%\nsize = cif\n")
	f.Add("\xff\xfes\x00e\x00e\x00d\x00=\x002\x00")
	f.Fuzz(func(t *testing.T, text string) {
		set, again := newCompareCommand().Flags(), newCompareCommand().Flags()
		if new(compareFlags).applySettings(set, strings.NewReader(text)) != nil {
			return
		}
		if set.NFlag() == 0 || set.Changed("output") {
			t.Errorf("%q sets no flag, or the output", text)
		}
		set.Visit(func(flag *pflag.Flag) {
			if value := fmt.Sprint(flag.Value); flag.Name != "trace" && (again.Set(flag.Name, value) != nil || again.Lookup(flag.Name).Value.String() != value) {
				t.Errorf("--%s %q cannot be given again", flag.Name, value)
			}
		})
	})
}
