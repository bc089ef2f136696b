package hcr

// PaperStocks returns the three simulated stocks of Shelton (2017), Table 1:
// the long-lived A, the intermediate B and the short-lived C.
func PaperStocks() []Stock {
	lives := []LifeHistory{
		{Name: "A", MaxAge: 30, M: 0.141, Linf: 150, K: 0.094, Age50: 11.692, MaturitySlope: 0.1 * 11.692, Steepness: 0.5},
		{Name: "B", MaxAge: 15, M: 0.281, Linf: 100, K: 0.187, Age50: 5.870, MaturitySlope: 0.3 * 5.870, Steepness: 0.7},
		{Name: "C", MaxAge: 5, M: 0.844, Linf: 15, K: 0.563, Age50: 1.954, MaturitySlope: 0.8 * 1.954, Steepness: 0.8},
	}
	stocks := make([]Stock, len(lives))
	for i, l := range lives {
		l.WeightA, l.WeightB = 1e-5, 3
		stocks[i] = l.atAge()
	}
	return stocks
}

// PaperStudy returns the 24 runs of Shelton (2017) for each stock: no fishing, and [PaperRule]
// with no error, with eight process errors, with eight measurement errors and with six pairs of both.
// With no stocks given it takes [PaperStocks], which makes the paper's 72 runs.
// As there, the runs are independent.
func PaperStudy(stocks ...Stock) Study {
	if len(stocks) == 0 {
		stocks = PaperStocks()
	}
	single := []Noise{{0.2, 0}, {0.2, 0.3}, {0.2, 0.6}, {0.2, 0.9}, {0.3, 0}, {0.3, 0.9}, {0.4, 0}, {0.4, 0.9}}
	both := [][2]Noise{
		{{0.3, 0.9}, {0.2, 0.9}}, {{0.3, 0}, {0.3, 0}}, {{0.3, 0.9}, {0.3, 0.9}},
		{{0.4, 0.9}, {0.2, 0.9}}, {{0.4, 0}, {0.4, 0}}, {{0.4, 0.9}, {0.4, 0.9}},
	}
	study := Study{Independent: true}
	for _, stock := range stocks {
		add := func(rule Rule, process, measurement Noise) {
			study.Scenarios = append(study.Scenarios, Scenario{Stock: stock, Rule: rule, Process: process, Measurement: measurement})
		}
		add(NoFishing{}, Noise{}, Noise{})
		add(PaperRule(), Noise{}, Noise{})
		for _, n := range single {
			add(PaperRule(), n, Noise{})
		}
		for _, n := range single {
			add(PaperRule(), Noise{}, n)
		}
		for _, n := range both {
			add(PaperRule(), n[0], n[1])
		}
	}
	return study
}
