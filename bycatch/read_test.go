package bycatch

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const cleanFile = "station,vessel,year,month,easting,northing,cpue\nA,Håkon,2011,3,659.5,4568.25,1.5\nB,Zibet,2012,12,-9,4570,0\n"

func read(t *testing.T, text string, opts ...codend.CSVOptions) Data {
	t.Helper()
	data, err := ReadCSV(strings.NewReader(text), opts...)
	require.NoError(t, err)
	return data
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := []Tow{{"A", "Håkon", 2011, 3, 659.5, 4568.25, 1.5}, {"B", "Zibet", 2012, 12, -9, 4570, 0}}
	for name, text := range map[string]string{
		"clean":        cleanFile,
		"BOM and CRLF": "\ufeff" + strings.ReplaceAll(cleanFile, "\n", "\r\n"),
		"Windows-1252": strings.ReplaceAll(cleanFile, "å", "\xe5"),
		"semicolons":   "Survey of 2011\n\n" + strings.NewReplacer(",", ";", ".", ",").Replace(cleanFile),
		"untidy":       ",CPUE, Northing (m),Easting (km),Month,Year,Ship,Station,depth,,\n1,1.5,4568250,659.5,March,2011.0, Håkon ,A,40,,\n\n2,0,4570000,-9,des,2012,Zibet,B,NA,,\n",
		"counts":       "station,vessel,year,month,easting,northing,count,duration (h)\nA,Håkon,2011,3,659.5,4568.25,3,1\nB,Zibet,2012,12,-9,4570,0,0.4\n",
	} {
		assert.Equal(t, want, read(t, text).Tows, name)
	}
	mapped := strings.Replace(cleanFile, "cpue", "Fangst", 1)
	assert.Equal(t, want, read(t, mapped, codend.CSVOptions{Columns: map[string]string{"cpue": "Fangst"}}).Tows)
}

func TestReaderProjectsInOneZone(t *testing.T) {
	data := read(t, "year,month,lon,lat,cpue\n2011,1,-67.1,41.25,1\n2011,1,-68.8,40.95,0\n2011,1,-65.9,41,0\n")
	assert.Equal(t, Zone{Number: 19}, data.Zone)
	assert.InDelta(t, 659.19148, data.Tows[0].Easting, 1e-5)
	assert.Greater(t, data.Tows[2].Easting, 750.0, "a tow over the edge stays in the survey's zone")

	ends := read(t, "year,month,lon1,lat1,lon2,lat2,cpue\n2011,1,-67.1,41.24,-67.1,41.26,1\n")
	assert.InDelta(t, data.Tows[0].Northing, ends.Tows[0].Northing, 1e-6)

	south := read(t, "year,month,longitude,latitude,cpue\n2011,1,179.9,-44,1\n2011,1,-179.7,-44,1\n")
	assert.Equal(t, "1S", south.Zone.String())
	assert.InDelta(t, 32, south.Tows[1].Easting-south.Tows[0].Easting, 0.2, "across the date line")

	both := read(t, "year,month,easting,northing,lon,lat,cpue\n2011,1,659.2,4568.3,-67.1,41.25,1\n2011,1,600,4500,NA,NA,1\n")
	assert.Equal(t, Zone{Number: 19}, both.Zone)
	assert.Equal(t, Zone{}, read(t, cleanFile).Zone)
}

func TestReaderNamesTheFault(t *testing.T) {
	for text, want := range map[string]string{
		strings.Replace(cleanFile, "1.5", "-1.5", 1):                               `line 2, column "cpue": got -1.5`,
		strings.Replace(cleanFile, ",12,", ",13,", 1):                              `line 3, column "month": got 13, want a month from 1 to 12`,
		strings.Replace(cleanFile, "Zibet", "", 1):                                 `line 3, column "vessel"`,
		strings.Replace(cleanFile, "cpue", "catch", 1):                             `"count" and "duration"`,
		"year,month,cpue\n2011,1,1\n":                                              `"lon" and "lat"`,
		"year,month,lon,lat,count\n2011,1,3,55,1\n":                                `no column "duration"`,
		"year,month,lon,lat,count,duration\n2011,1,3,55,1,0\n":                     `line 2, column "duration"`,
		"year,month,lon,lat,cpue\n2011,1,-67,4125,1\n":                             "decimal degrees",
		"year,month,lon1,lat1,lon2,lat2,cpue\n2011,1,-67,41,67,41,1\n":             "line 2: the ends of the tow",
		"year,month,lon,lat,cpue\n2011,1,-67,41,1\n2011,2,-67,41,1\n1,3,67,41,1\n": `line 4, column "lon"`,
		"": "empty",
	} {
		_, err := ReadCSV(strings.NewReader(text))
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, want)
	}
}

func TestReaderWarns(t *testing.T) {
	data := read(t, cleanFile+"B,Zibet,2012,12,-9,4570,0\nC,zibet,2012,1,1,1,2\nD,Zibet,2012,1,1,1,NA\n", codend.CSVOptions{SkipMissing: true})
	assert.Len(t, data.Tows, 4)
	for _, want := range []string{"exactly repeat", "differ only in case", "left out"} {
		assert.Contains(t, data.Warnings.String(), want)
	}
}

func TestProjectRefusesBadInput(t *testing.T) {
	for _, c := range []struct {
		zone     Zone
		lon, lat float64
	}{{Zone{}, 3, 50}, {Zone{Number: 61}, 3, 50}, {Zone{Number: 31}, math.NaN(), 50}, {Zone{Number: 31}, 3, math.Inf(1)}, {Zone{Number: 19}, 67, 41}} {
		_, err := c.zone.Project(c.lon, c.lat)
		assert.ErrorIs(t, err, codend.ErrInput, "%+v", c)
	}
}

func FuzzReadCSV(f *testing.F) {
	f.Add(cleanFile)
	f.Add("year;month;lon;lat;count;duration (h)\n2011;mai;3,5;55;1;0,5\n")
	f.Add("year,month,lon1,lat1,lon2,lat2,cpue\n2011,1,179.9,-41,-179.9,-41,1\n")
	f.Add("year,month,easting,northing,lon,lat,cpue\n2011,1,659.2,4568.3,-67.1,41.25,1\n")
	f.Fuzz(func(t *testing.T, text string) {
		data, err := ReadCSV(strings.NewReader(text))
		if err != nil {
			require.True(t, errors.Is(err, codend.ErrInput), "%v", err)
			return
		}
		_, err = data.validate(12)
		require.NoError(t, err, "what the reader accepts must be valid")
	})
}
