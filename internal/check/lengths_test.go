package check

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFindGrid(t *testing.T) {
	for _, c := range []struct{ lengths, want []float64 }{
		{[]float64{7, 7}, []float64{7}},
		{[]float64{25, 10, 15}, []float64{10, 15, 20, 25}},
		{[]float64{0.1, 0.2, 0.5}, []float64{0.1, 0.2, 0.3, 0.4, 0.5}},
		{[]float64{1.5, 3.5, 4.5, 6.5}, []float64{1.5, 2.5, 3.5, 4.5, 5.5, 6.5}},
	} {
		g, _, reason := FindGrid(c.lengths)
		assert.Empty(t, reason)
		assert.Equal(t, c.want, g.Lengths())
	}
	for _, c := range []struct {
		lengths []float64
		fault   int
		want    string
	}{
		{[]float64{10, 11, 11.5, 12, 13, 14, 15}, 2, "11.5 is off the class grid"},
		{[]float64{9.7, 11, 12, 13}, 0, "9.7 is off the class grid"},
		{[]float64{10, 10.000001, 90}, 2, "above the limit"},
		{[]float64{0, 5e-324, 1e308}, 2, "above the limit"},
	} {
		_, fault, reason := FindGrid(c.lengths)
		assert.Equal(t, c.fault, fault)
		assert.Contains(t, reason, c.want)
	}
}

func TestWarningsNeedARealOutlierOrNearTwin(t *testing.T) {
	assert.Len(t, FarLength("", []float64{15, 35, 85, 350}), 1)
	assert.Empty(t, FarLength("", []float64{15, 35, 85, 130}))
	assert.Len(t, SimilarLabels("", []string{"Blue Sea", "bluesea", "Blue Sea"}), 1)
	assert.Len(t, SimilarLabels("", []string{"Qu\u00e9bec", "Que\u0301bec"}), 1)
	assert.Empty(t, SimilarLabels("", []string{"007", "7", "7"}))
}
