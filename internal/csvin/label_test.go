package csvin

import (
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func readVessels(t *testing.T, labels ...string) *Frame {
	f, err := Read(strings.NewReader("vessel\n"+strings.Join(labels, "\n")), nil, Column{Name: "vessel", Kind: Label})
	require.NoError(t, err)
	return f
}

func TestLabelsThatLookTheSameAreTheSame(t *testing.T) {
	const want = "Håkon Mosby"
	for _, other := range []string{"Ha\u030akon Mosby", "Håkon\u00a0Mosby", "Håkon Mos\u00adby", "H\xe5kon Mosby"} {
		f := readVessels(t, want, other)
		assert.Equal(t, []string{want, want}, f.Labels("vessel"), "%q", other)
		assert.Empty(t, f.Warnings, "%q", other)
	}
}

func TestLabelsThatAreNearlyTheSameGetAWarning(t *testing.T) {
	for _, other := range []string{"DANA", "Dana.", "Ｄａｎａ"} {
		f := readVessels(t, "Dana", other)
		assert.Equal(t, []string{"Dana", other}, f.Labels("vessel"))
		assert.True(t, f.Warnings.Has(codend.SuspectData), other)
	}
}

func TestOtherCodePagesGetAWarning(t *testing.T) {
	for label, want := range map[string]bool{
		"H\x8ckon": true, "H\x86kon": true, "Troms\xbfysund": true, "\xc2\xe8\xeb\xfc\xed\xfe\xf1": true, // Mac, DOS, Mac, Cyrillic
		"H\xe5kon": false, "L\x92\xc9toile": false, "\xde\xf3r\xf0ur": false, "C\x9cur": false, "60\xb0N": false,
	} {
		assert.Equal(t, want, readVessels(t, label).Warnings.Has(codend.SuspectData), "%q", label)
	}
}
