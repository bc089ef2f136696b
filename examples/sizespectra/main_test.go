package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func write(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "in.csv")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func TestSimulated(t *testing.T) {
	if testing.Short() {
		t.Skip("15 years of resampling")
	}
	out := t.TempDir()
	var b strings.Builder
	require.NoError(t, run(t.Context(), []string{"-apportion", "-out", out}, &b))
	require.Contains(t, b.String(), "simulated")
	for name, want := range map[string]struct {
		header string
		rows   int
	}{
		"mlebins.csv":       {"year,b,lower,upper,xmin,xmax,n", 15},
		"eight-methods.csv": {"year,method,b,lower,upper", 120},
		"trends.csv":        {"method,slope,lower,upper,p", 9},
	} {
		text, err := os.ReadFile(filepath.Join(out, name))
		require.NoError(t, err)
		require.True(t, strings.HasPrefix(string(text), want.header), name)
		require.Equal(t, want.rows+1, strings.Count(string(text), "\n"), name)
	}
	for _, name := range []string{"spectrum", "biomass", "species", "trend", "eight-methods"} {
		require.FileExists(t, filepath.Join(out, name+".png"))
	}
}

func TestEachKindOfFile(t *testing.T) {
	weights := write(t, "species,a,b\n1,1,1\n")
	cpue := write(t, "Year,Quarter,Area,AphiaID,LngtClass,CPUE_number_per_hour\n2020,1,1,1,10,30\n2020,1,1,1,20,10\n")
	exchange := write(t, "RecordType,Year,Quarter,Country,Ship,Gear,StNo,HaulNo,HaulDur,HaulVal,DataType\nHH,2020,1,X,Y,G,1,1,30,V,R\n"+
		"RecordType,Year,Quarter,Country,Ship,Gear,StNo,HaulNo,SpecCode,SpecVal,SubFactor,LngtCode,LngtClass,HLNoAtLngt\n"+
		"HL,2020,1,X,Y,G,1,1,1,1,1,1,1,15\nHL,2020,1,X,Y,G,1,1,1,1,1,1,2,5\n")
	for _, c := range []struct {
		want string
		args []string
	}{
		{"b = -2 (-2.482, -1.55)", []string{write(t, "wmin,wmax,count\n1,2,40\n2,4,20\n4,8,10\n8,16,0\n")}},
		{"b = -1 (", []string{write(t, "mass\n1\n10\n100\n")}},
		{"b = -2 (", []string{write(t, "length,width,count,a,b\n1,1,30,1,1\n2,1,10,1,1\n")}},
		{"b = -2 (", []string{"-length-weight", weights, cpue}},
		{"b = -2 (", []string{"-length-weight", weights, exchange}},
	} {
		var b strings.Builder
		require.NoError(t, run(t.Context(), append([]string{"-cutoff", "0", "-out", t.TempDir()}, c.args...), &b))
		require.Contains(t, b.String(), c.want)
	}
	for want, args := range map[string][]string{
		"length-weight table": {exchange},
		"above every fish":    {"-cutoff", "1000", "-length-weight", weights, cpue},
		"line 3":              {write(t, "mass\n1\n-2\n")},
		"DATRAS flags":        {"-drop-repeats", cpue},
	} {
		require.ErrorContains(t, run(t.Context(), args, new(strings.Builder)), want)
	}
}
