package whole

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/codend-go/codend"

// files returns the text of the module's files that have an ending.
func files(t *testing.T, ending string) map[string]string {
	root, out := os.DirFS("../.."), map[string]string{}
	require.NoError(t, fs.WalkDir(root, ".", func(name string, d fs.DirEntry, err error) error {
		if err == nil && d.IsDir() && (name == ".git" || name == "out") {
			return fs.SkipDir
		}
		if err == nil && strings.HasSuffix(name, ending) {
			var b []byte
			b, err = fs.ReadFile(root, name)
			out[name] = strings.ReplaceAll(string(b), "\r\n", "\n")
		}
		return err
	}))
	require.NotEmpty(t, out)
	return out
}

// layer numbers a package by how high it stands. An internal package may serve a model by using an engine.
func layer(pkg string) int {
	switch top, _, _ := strings.Cut(pkg, "/"); top {
	case ".":
		return 0
	case "internal", "laplace", "mcmc":
		return 1
	case "figure":
		return 3
	case "examples":
		return 4
	}
	return 2
}

func TestImportsRunOneWay(t *testing.T) {
	for name, text := range files(t, ".go") {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		f, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
		require.NoError(t, err)
		from := path.Dir(name)
		for _, spec := range f.Imports {
			imported := strings.Trim(spec.Path.Value, `"`)
			if strings.HasPrefix(imported, "gonum.org/v1/plot") {
				assert.GreaterOrEqual(t, layer(from), layer("figure"), "%s imports %s", name, imported)
			}
			if rest, ok := strings.CutPrefix(imported, module); ok {
				to := path.Join(".", rest)
				inner := strings.HasPrefix(from, "internal/") || strings.HasPrefix(to, "internal/")
				assert.True(t, layer(to) < layer(from) || layer(to) == layer(from) && inner, "%s imports %s", name, to)
				assert.False(t, layer(from) == layer("examples") && strings.HasPrefix(to, "internal/"), "%s imports %s", name, to)
			}
		}
	}
}

// unindented drops indentation and empty lines.
func unindented(text string) string {
	return "\n" + regexp.MustCompile(`\s*\n\s*`).ReplaceAllString(strings.TrimSpace(text), "\n") + "\n"
}

// Each block of Go in the docs must be an excerpt of a file that the tests compile.
func TestCodeInTheDocsIsCompiled(t *testing.T) {
	var sources []string
	for _, text := range files(t, ".go") {
		sources = append(sources, unindented(text))
	}
	blocks := 0
	for name, text := range files(t, ".md") {
		for _, m := range regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(text, -1) {
			blocks++
			excerpt := unindented(m[1])
			assert.True(t, slices.ContainsFunc(sources, func(s string) bool { return strings.Contains(s, excerpt) }), "%s has code that no file has:\n%s", name, m[1])
		}
	}
	assert.NotZero(t, blocks)
}

func TestLinksInTheDocsLeadToFiles(t *testing.T) {
	for name, text := range files(t, ".md") {
		for _, m := range regexp.MustCompile(`\]\(([\w./-]+)(#[\w-]*)?\)`).FindAllStringSubmatch(text, -1) {
			_, err := os.Stat(path.Join("../..", path.Dir(name), m[1]))
			assert.NoError(t, err, name)
		}
	}
}

// The examples' own tests run them; this holds the docs' commands to the flags that they have.
func TestCommandsInTheDocsUseRealFlags(t *testing.T) {
	sources, commands := files(t, "main.go"), 0
	for name, text := range files(t, ".md") {
		for _, m := range regexp.MustCompile("go run \\./([\\w/]+)([^`#\n]*)").FindAllStringSubmatch(text, -1) {
			commands++
			source, ok := sources[m[1]+"/main.go"]
			assert.True(t, ok, "%s runs %s", name, m[1])
			for _, flag := range regexp.MustCompile(`[ \[]-([a-z][\w-]*)`).FindAllStringSubmatch(m[2], -1) {
				assert.True(t, strings.Contains(source, `"`+flag[1]+`",`), "%s gives %s the flag -%s", name, m[1], flag[1])
			}
		}
	}
	assert.NotZero(t, commands)
}
