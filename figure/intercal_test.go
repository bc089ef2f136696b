package figure

import (
	"bytes"
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/intercal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// savesAsAll saves a figure in each format, and returns the SVG's text.
func savesAsAll(t *testing.T, f Figure) string {
	t.Helper()
	var text []byte
	for ending, magic := range map[string]string{".png": "\x89PNG", ".svg": "<?xml", ".pdf": "%PDF"} {
		path := filepath.Join(t.TempDir(), "figure"+ending)
		require.NoError(t, Save(f, path))
		b, err := os.ReadFile(path)
		require.NoError(t, err)
		require.True(t, bytes.HasPrefix(b, []byte(magic)), path)
		require.True(t, ending != ".svg" || bytes.Contains(b, []byte("Arial")), "an SVG names fonts to fall back on")
		for d := xml.NewDecoder(bytes.NewReader(b)); ending == ".svg"; {
			token, err := d.Token()
			if err == io.EOF {
				break
			}
			require.NoError(t, err)
			if chars, ok := token.(xml.CharData); ok {
				text = append(text, chars...)
			}
		}
	}
	return string(text)
}

func TestIntercalFigures(t *testing.T) {
	data, err := intercal.Simulation{Stations: 12, SigmaPhi: 0.3, SigmaWN: 0.3}.Simulate()
	require.NoError(t, err)
	for i, h := range data.Hauls {
		data.Hauls[i].Gear = map[string]string{"new": "Håkon <ny> & λ", "old": "Québec"}[h.Gear]
	}
	fit, err := intercal.Model{}.Fit(t.Context(), data)
	require.NoError(t, err)

	ratio, err := SelectivityRatio(fit)
	require.NoError(t, err)
	assert.Contains(t, savesAsAll(t, ratio), "Catch ratio, Håkon <ny> & λ / Québec")
	station, err := IntercalStation(fit, fit.Stations[0])
	require.NoError(t, err)
	assert.Contains(t, savesAsAll(t, station), "Station 01")
	density, err := IntercalDensity(fit)
	require.NoError(t, err)
	assert.Contains(t, savesAsAll(t, density), "Length (cm)")

	_, err1 := SelectivityRatio(nil)
	_, err2 := IntercalStation(fit, intercal.Station{})
	_, err3 := IntercalStation(fit, intercal.Station{Hauls: make([]intercal.FittedHaul, 1)})
	_, err4 := IntercalDensity(&intercal.Fit{})
	ratio.Y.Min = 0
	path := filepath.Join(t.TempDir(), "no")
	for _, err := range []error{err1, err2, err3, err4, Save(ratio, path+".png"), Save(density, path+".bmp"), Save(nil, path+".png"), Save(&Panels{}, path+".png")} {
		assert.ErrorIs(t, err, codend.ErrInput)
	}
}
