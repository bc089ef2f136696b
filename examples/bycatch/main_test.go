package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRunWritesItsTablesAndFigures(t *testing.T) {
	if testing.Short() {
		t.Skip("a hundred fits")
	}
	out := t.TempDir()
	if err := run(t.Context(), nil, 0, 3, 1, out); err != nil {
		t.Fatal(err)
	}
	models, err := os.ReadFile(filepath.Join(out, "models.csv"))
	if text := string(models); err != nil || !strings.HasPrefix(text, "model,edf,aic,deviance_explained,score,p,scale,mape,") || strings.Count(text, "\n") != 10 {
		t.Errorf("models.csv is %q, error %v", text, err)
	}
	if files, err := os.ReadDir(out); len(files) != 8 {
		t.Errorf("got files %v, error %v; want four tables and four figures", files, err)
	}
}

func TestRunRefusesAPowerOfTwo(t *testing.T) {
	if err := run(t.Context(), nil, 2, 3, 1, t.TempDir()); err == nil || !strings.Contains(err.Error(), "between 1 and 2") {
		t.Errorf("got error %v", err)
	}
}
