// Peers times each benchmark beside the R, TMB or Stan program in this folder that does the
// same job, and prints the tables of docs/performance.md. From the module's root, on a quiet machine:
//
//	go run ./internal/peers -data FOLDER [-only NAME]
//
// FOLDER holds the reference data. The peers need these Debian packages: r-base-dev r-cran-tmb r-cran-rstan
// r-cran-mgcv r-cran-loo r-cran-posterior r-cran-bh r-cran-rcppeigen libopenblas0-pthread.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	data  = flag.String("data", os.Getenv("CODEND_REFERENCE"), "`folder` of the reference data")
	only  = flag.String("only", "", "run only the jobs whose name matches this `pattern`")
	cache = flag.String("cache", "out/peers", "`folder` that keeps compiled programs between runs")
	runs  = flag.Int("runs", 3, "runs of each benchmark; the median counts")
	peers = flag.Int("peer-runs", 1, "runs of each peer; the median counts, and 0 leaves them out")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if *data == "" || *runs < 1 {
		log.Fatal("give the folder of reference data with -data, and at least one run")
	}
	var err error
	for _, dir := range []*string{data, cache} {
		if *dir, err = filepath.Abs(*dir); err != nil {
			log.Fatal(err)
		}
	}
	if err := os.MkdirAll(*cache, 0o777); err != nil {
		log.Fatal(err)
	}
	wanted, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}
	var results []result
	for _, j := range jobs {
		if !wanted.MatchString(j.name) {
			continue
		}
		log.Println("timing", j.name)
		r, err := j.measure()
		if err != nil {
			log.Fatalf("%s: %v", j.name, err)
		}
		results = append(results, r)
	}
	report(results)
}

// A cost is seconds for a job, or for one effective draw, and the process's peak memory.
type cost struct{ seconds, megabytes float64 }

type result struct {
	job
	peer, one, two, plainOne, plainTwo, base, tenfold cost
}

func (j job) measure() (r result, err error) {
	r.job = j
	fast, plain := filepath.Join(*cache, "fast.test"), filepath.Join(*cache, "plain.test")
	if err := cmp.Or(compile(fast, "", j.pkg), compile(plain, "noasm", j.pkg)); err != nil {
		return r, err
	}
	note := func(c *cost, n int, once func() (cost, error)) {
		costs := make([]cost, n)
		for i := 0; i < n && err == nil; i++ {
			costs[i], err = once()
		}
		if slices.SortFunc(costs, func(a, b cost) int { return cmp.Compare(a.seconds, b.seconds) }); n > 0 {
			*c = costs[n/2]
		}
	}
	ours := func(c *cost, binary, name string, cores int) {
		note(c, *runs, func() (cost, error) { return benchmark(binary, name, cores) })
	}
	note(&r.peer, *peers, j.runPeer)
	ours(&r.one, fast, j.name, 1)
	ours(&r.two, fast, j.name, 2)
	ours(&r.plainOne, plain, j.name, 1)
	ours(&r.plainTwo, plain, j.name, 2)
	if r.base = r.one; j.base != "" {
		ours(&r.base, fast, j.base, 1)
	}
	ours(&r.tenfold, fast, j.tenfold, 1)
	return r, err
}

func compile(binary, tags, pkg string) error {
	_, _, err := run("go", "test", "-c", "-tags", tags, "-o", binary, "./"+pkg)
	return err
}

func run(name string, args ...string) (output string, megabytes float64, err error) {
	cmd := exec.Command(name, args...)
	cmd.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "CODEND_REFERENCE="+*data)
	b, err := cmd.CombinedOutput()
	if err != nil {
		return "", 0, fmt.Errorf("%v: %w\n%s", cmd, err, b)
	}
	return string(b), peakMegabytes(cmd.ProcessState), nil
}

// sum adds up the numbers that a pattern's one group finds.
func sum(pattern, text string) (total float64) {
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		x, _ := strconv.ParseFloat(m[1], 64) // a total of zero is refused
		total += x
	}
	return total
}

func benchmark(binary, name string, cores int) (cost, error) {
	pattern := "^Benchmark" + name + "$"
	out, mb, err := run(binary, "-test.run", "^$", "-test.bench", pattern, "-test.cpu", fmt.Sprint(cores))
	seconds := sum(`(\S+) ns/op`, out) / 1e9
	if rate := sum(`(\S+) ess/s`, out); rate > 0 {
		seconds = 1 / rate
	}
	if err == nil && seconds == 0 {
		err = fmt.Errorf("no timing in:\n%s", out)
	}
	return cost{seconds, mb}, err
}

func (j job) runPeer() (cost, error) {
	args := strings.Fields("internal/peers/" + j.script)
	for i := range args {
		args[i] = strings.NewReplacer("DATA", *data, "CACHE", *cache).Replace(args[i])
	}
	out, mb, err := run("Rscript", args...)
	if err == nil && strings.Contains(out, "compile: ") { // again, or the compiler's memory would count
		out, mb, err = run("Rscript", args...)
	}
	seconds := sum(j.timing, out)
	if err == nil && seconds == 0 {
		err = fmt.Errorf("no timing in:\n%s", out)
	}
	if j.sampler {
		seconds = 1 / seconds
	}
	return cost{seconds, mb}, err
}

func report(results []result) {
	fmt.Println("| benchmark | peer | codend | ratio | on two cores | without assembly | and on two cores |\n|---|---|---|---|---|---|---|")
	for _, r := range results {
		show := func(c cost) string {
			if r.sampler {
				return fmt.Sprintf("%.0f ess/s", 1/c.seconds)
			}
			return fmt.Sprintf("%.3g s", c.seconds)
		}
		ratio := func(c cost) float64 { return r.peer.seconds / c.seconds }
		fmt.Printf("| %s | %s: %s | %s | %.0f× | %.0f× (%.2f more) | %.0f× | %.0f× |\n", r.name, r.tool, show(r.peer), show(r.one),
			ratio(r.one), ratio(r.two), r.one.seconds/r.two.seconds, ratio(r.plainOne), ratio(r.plainTwo))
	}
	fmt.Println("\n| benchmark | peer's memory | codend's | ten times the | time | memory |\n|---|---|---|---|---|---|")
	for _, r := range results {
		fmt.Printf("| %s | %.0f MB | %.0f MB | %s | %.1f× | %.1f× |\n", r.name, r.peer.megabytes, r.one.megabytes,
			r.grows, r.tenfold.seconds/r.base.seconds, r.tenfold.megabytes/r.base.megabytes)
	}
}
