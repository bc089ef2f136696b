package main

// A job is a benchmark and its peer.
type job struct {
	name, pkg    string
	tool, script string // DATA and CACHE in the script's arguments stand for those folders
	timing       string // finds the peer's CPU seconds, without compilation or reading, or a sampler's ess/s
	sampler      bool

	// The benchmark tenfold has ten times as much of what grows as base has. An empty base is the job itself.
	grows, base, tenfold string
}

var jobs = []job{
	{
		name: "Hake", pkg: "intercal", tool: "TMB", grows: "stations", tenfold: "HakeTenfold",
		script: "intercal/run.R DATA/intercal/hake.csv species=paradoxus build=CACHE/tmb",
		timing: `(?:tape|fit|sdreport): cpu (\S+) s`,
	},
	{
		name: "Catchability", pkg: "selectivity", tool: "Stan", sampler: true,
		grows: "years, for one gradient", base: "CatchabilityGradient", tenfold: "CatchabilityGradientTenfold",
		script: "catchability/run.R DATA/catchability/lingcod_2015.csv a=0.002477 b=3.311 mmax=59000 warmup=500 draws=1000 cache=CACHE/catch.rds",
		timing: `ess_per_cpu_s ess_per_1000_gradients\n.* (\S+) +\S+\n`,
	},
	{
		name: "PocketNet", pkg: "selectivity", tool: "Stan", sampler: true, grows: "hauls", tenfold: "PocketNetTenfold",
		script: "pocketnet/run.R DATA/pocketnet/sim_goa.csv cache=CACHE/pocket.rds",
		timing: `min_ess_per_cpu_second (\S+)`,
	},
	{
		name: "DoubleGridBootstrap", pkg: "selectivity", tool: "R", grows: "hauls", tenfold: "DoubleGridBootstrapTenfold",
		script: "grid/run.R DATA/grid/sim_double_grid.csv",
		timing: `bootstrap: \S+ s wall, (\S+) s CPU`,
	},
	{
		name: "IBTS", pkg: "sizespectra", tool: "R", grows: "years", tenfold: "IBTSTenfold",
		script: "sizespectra/run.R DATA/sizespectra/ibts.csv",
		timing: `mean of \d+\): wall \S+ s, CPU (\S+) s`,
	},
	{
		name: "PaperStudy", pkg: "hcr", tool: "R", grows: "replicates", tenfold: "PaperStudyTenfold",
		script: "hcr/run.R DATA/hcr/scenarios.csv 1000 DATA/hcr/stocks.csv",
		timing: `cpu (\S+) s`,
	},
	{
		name: "FullModel", pkg: "bycatch", tool: "mgcv", grows: "tows", tenfold: "FullModelTenfold",
		script: "bycatch/run.R DATA/bycatch/simulated.csv gam",
		timing: `p estimated: wall \S+ s, cpu (\S+) s`,
	},
	{
		name: "Workflow", pkg: "bycatch", tool: "mgcv", grows: "tows", tenfold: "WorkflowTenfold",
		script: "bycatch/run.R DATA/bycatch/simulated.csv workflow",
		timing: `fits\): wall \S+ s, cpu (\S+) s`,
	},
}
