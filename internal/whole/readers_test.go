package whole

import (
	"io"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/bycatch"
	"github.com/codend-go/codend/hcr"
	"github.com/codend-go/codend/intercal"
	"github.com/codend-go/codend/selectivity"
	"github.com/codend-go/codend/sizespectra"
)

// A reader is one layout of one ReadCSV, with a small made-up file.
type reader struct {
	name  string
	read  func(io.Reader, ...codend.CSVOptions) (any, error)
	clean string

	number string // a column of numbers that must not be missing, with a fraction in the first row if it may have one
	label  string // a column of free text, if there is one
	unit   string // the unit of the column named length, if it has a set one

	optional  string // a column that may be absent, and so might be misspelt unnoticed
	mayRepeat bool   // two fish may weigh the same, and a Join reports the repeats of a DATRAS file
}

func boxed[T any](read func(io.Reader, ...codend.CSVOptions) (T, error)) func(io.Reader, ...codend.CSVOptions) (any, error) {
	return func(r io.Reader, opts ...codend.CSVOptions) (any, error) { return read(r, opts...) }
}

func readScenarios(r io.Reader, opts ...codend.CSVOptions) (hcr.Study, error) {
	return hcr.ReadScenariosCSV(r, nil, opts...)
}

var readers = []reader{
	{name: "intercal", optional: "species", read: boxed(intercal.ReadCSV), number: "count", label: "station", unit: "cm", clean: `
species,station,gear,length,count,effort
merlu,Tromsø,Håkon,20,3.5,1.25
merlu,Tromsø,Sjøfugl,21,2,0.5
merlu,Gaspé,Håkon,22,0,1
merlu,Gaspé,Sjøfugl,23,4,2`},
	{name: "series", optional: "year", read: boxed(intercal.ReadSeriesCSV), number: "count", unit: "cm", clean: `
year,length,count
2011,20,3.5
2011,21,4
2012,22,1
2012,23,2`},
	{name: "length classes", optional: "year", read: boxed(sizespectra.ReadCSV), number: "count", label: "species", unit: "cm", clean: `
year,species,length,width,count,a,b
2011,rødspætte,10,1,2.5,0.01,3.05
2011,rødspætte,11,1,3,0.01,3.05
2011,églefin,12,1,1,0.008,3.1
2012,églefin,13,1,4,0.008,3.1`},
	{name: "mass bins", read: boxed(sizespectra.ReadCSV), number: "count", clean: `
wmin,wmax,count
1,2,40.5
2,4,20
4,8,10`},
	{name: "masses", read: boxed(sizespectra.ReadCSV), mayRepeat: true, number: "mass", label: "species", clean: `
species,mass
tobis,1.5
kuller,20
tobis,3.25`},
	{name: "length-weight", read: boxed(sizespectra.ReadLengthWeightCSV), number: "b", label: "species", clean: `
species,a,b
rødspætte,0.01,3.05
églefin,0.008,3.1
sild,0.006,3`},
	{name: "DATRAS CPUE", read: boxed(sizespectra.ReadDATRASCSV), mayRepeat: true, number: "CPUE_number_per_hour", clean: `
Survey,Year,Quarter,Area,AphiaID,LngtClass,CPUE_number_per_hour
SIM,2011,1,4,1001,120,2.5
SIM,2011,1,4,1001,130,1
SIM,2011,1,5,1002,200,0.25`},
	{name: "trial", optional: "fraction", read: boxed(selectivity.ReadTrialCSV), number: "fraction", label: "haul", clean: `
haul,compartment,length,count,fraction
Øst,codend,30,2,0.5
Øst,cover,31,7,1
Île,codend,32,9,0.25
Île,cover,33,1,1`},
	{name: "wide trial", read: boxed(selectivity.ReadTrialCSV), number: "length", label: "haul", clean: `
haul,length,codend,cover,codend_fraction
Øst,30.5,2,7,0.5
Øst,31.5,4,3,0.5
Île,32.5,9,1,0.25
Île,33.5,5,0,0.25`},
	{name: "gillnet", read: boxed(selectivity.ReadGillnetCSV), number: "length", clean: `
mesh,length,count
100,40.5,6
100,42.5,2
120,44.5,3
120,46.5,8`},
	{name: "wide gillnet", read: boxed(selectivity.ReadGillnetCSV), number: "length", clean: `
length,100,120
40.5,6,1
42.5,2,3
44.5,0,8
46.5,1,2`},
	{name: "pocket nets", optional: "light", read: boxed(selectivity.ReadPocketNetCSV), number: "fraction", label: "haul", unit: "cm", clean: `
haul,section,panel,length,count,fraction,light
Øst,aft,top,12,4,0.03,0.02
Øst,codend,,13,9,0.25,0.02
Île,aft,side,14,1,0.03,1.5
Île,codend,,15,6,0.5,1.5`},
	{name: "wide pocket nets", read: boxed(selectivity.ReadPocketNetCSV), number: "length", label: "haul", unit: "cm", clean: `
haul,length,codend,codend_fraction,aft_top,aft_top_fraction
Øst,12.5,9,0.25,4,0.03
Øst,13.5,8,0.25,2,0.03
Île,14.5,7,0.5,1,0.03
Île,15.5,6,0.5,0,0.03`},
	{name: "catchability", read: boxed(selectivity.ReadCatchabilityCSV), number: "length", unit: "cm", clean: `
year,length,count
2011,20.5,3
2011,21.5,8
2012,22.5,5
2012,23.5,1`},
	{name: "stocks", read: boxed(hcr.ReadStocksCSV), number: "steepness", label: "population", clean: `
population,max_age,m,linf,k,weight_a,weight_b,age50,maturity_slope,steepness
sébaste,25,0.17,45,0.11,0.00001,3,9.5,1.2,0.6
torsk,14,0.3,110,0.2,0.00001,3,5.5,1.7,0.75
brisling,7,0.6,15,0.4,0.00001,3,2.75,2.5,0.7`},
	{name: "scenarios", read: boxed(readScenarios), number: "sigma_m", clean: `
population,rule,sigma_p,phi_p,sigma_m,phi_m
A,phcr,0.2,0,0.3,0.6
B,none,0,0,0,0
C,phcr,0.4,0.3,0,0`},
	{name: "tows", optional: "vessel", read: boxed(bycatch.ReadCSV), number: "cpue", label: "vessel", clean: `
station,vessel,year,month,easting,northing,cpue
s1,Håkon,2011,2,640.5,4550.25,1.5
s2,Håkon,2011,8,650,4560,0
s3,Bélouga,2012,12,660,4570,7`},
	{name: "tows by longitude", read: boxed(bycatch.ReadCSV), number: "duration", label: "vessel", clean: `
vessel,year,month,lon,lat,count,duration
Håkon,2011,2,-67.25,41.5,3,30
Håkon,2011,8,-67.5,41.25,0,15
Bélouga,2012,12,-67,41,7,20`},
}
