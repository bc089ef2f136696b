// Gen translates the kernels of package vec from Go into AVX2 assembly. Run it in that
// package's folder; its comment says which part of Go a kernel may use.
//
// A twin is lowered to a list of instructions on values (lower.go, expr.go, address.go, math.go),
// the values get registers (allocate.go), and the list is printed (emit.go).
package main

import (
	"fmt"
	"go/ast"
	"go/format"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"log"
	"os"
	"path/filepath"
	"strings"
)

func main() {
	log.SetFlags(0)
	files, err := generate(".")
	if err != nil {
		log.Fatal(err)
	}
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			log.Fatal(err)
		}
	}
}

// A source is the hand-written part of package vec, with its types.
type source struct {
	fset  *token.FileSet
	files []*ast.File
	info  *types.Info
	funcs map[types.Object]*ast.FuncDecl
}

var sizes = types.SizesFor("gc", "amd64")

func load(dir string) (*source, error) {
	s := &source{fset: token.NewFileSet(), funcs: map[types.Object]*ast.FuncDecl{}, info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
	}}
	names, err := filepath.Glob(filepath.Join(dir, "*.go"))
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if strings.HasSuffix(name, "_test.go") || strings.HasSuffix(name, "_amd64.go") || strings.HasSuffix(name, "_noasm.go") {
			continue
		}
		f, err := parser.ParseFile(s.fset, name, nil, parser.ParseComments)
		if err != nil {
			return nil, err
		}
		s.files = append(s.files, f)
	}
	// The functions about to be generated are undefined as yet; any other error is real.
	config := types.Config{Importer: importer.ForCompiler(s.fset, "source", nil), Error: func(e error) {
		if err == nil && !strings.Contains(e.Error(), "undefined: ") {
			err = e
		}
	}}
	config.Check("vec", s.fset, s.files, s.info)
	for _, f := range s.files {
		for _, d := range f.Decls {
			if fn, ok := d.(*ast.FuncDecl); ok {
				s.funcs[s.info.Defs[fn.Name]] = fn
			}
		}
	}
	return s, err
}

// generate returns the text of each generated file.
func generate(dir string) (out map[string]string, err error) {
	s, err := load(dir)
	if err != nil {
		return nil, err
	}
	defer func() {
		if p := recover(); p != nil {
			refusal, ok := p.(unsupported)
			if !ok {
				panic(p)
			}
			err = refusal
		}
	}()
	out = map[string]string{}
	for _, f := range s.files {
		if err := s.translate(out, f); err != nil {
			return nil, err
		}
	}
	return out, nil
}

func (s *source) translate(out map[string]string, f *ast.File) error {
	var asm, fast, plain strings.Builder
	pool := &constants{}
	for _, d := range f.Decls {
		if fn, ok := d.(*ast.FuncDecl); ok && kernelName(fn) != "" {
			symbol := strings.TrimSuffix(fn.Name.Name, "Go") + "AVX2"
			asm.WriteString(s.lower(fn, pool).text(symbol))
			s.wrappers(&fast, &plain, fn, symbol)
		}
	}
	if asm.Len() == 0 {
		return nil
	}
	path := s.fset.File(f.Pos()).Name()
	base := strings.TrimSuffix(path, ".go")
	head := fmt.Sprintf("// Code generated from %s by go generate. DO NOT EDIT.\n\n//go:build ", filepath.Base(path))
	out[base+"_amd64.s"] = head + "!noasm\n\n#include \"textflag.h\"\n#include \"funcdata.h\"\n" + asm.String() + pool.text()
	for name, text := range map[string]string{
		base + "_amd64.go": head + "!noasm\n\npackage vec\n" + fast.String(),
		base + "_noasm.go": head + "!amd64 || noasm\n\npackage vec\n" + plain.String(),
	} {
		b, err := format.Source([]byte(text))
		if err != nil {
			return err
		}
		out[name] = string(b)
	}
	return nil
}

// kernelName returns the name that a function's //vec:kernel line gives it, if any.
func kernelName(fn *ast.FuncDecl) string {
	if fn.Doc != nil {
		for _, c := range fn.Doc.List {
			if name, ok := strings.CutPrefix(c.Text, "//vec:kernel "); ok {
				return name
			}
		}
	}
	return ""
}

// wrappers writes the function that callers use, for builds with and without assembly.
func (s *source) wrappers(fast, plain *strings.Builder, fn *ast.FuncDecl, symbol string) {
	name, twin := kernelName(fn), fn.Name.Name
	doc := "// " + strings.ReplaceAll(strings.TrimSpace(strings.Replace(fn.Doc.Text(), twin, name, 1)), "\n", "\n// ")
	signature := strings.TrimPrefix(types.ExprString(fn.Type), "func")
	var params []string
	for p := range s.signature(fn).Params().Variables() {
		params = append(params, p.Name())
	}
	call := func(f string) string {
		if fn.Type.Results == nil {
			return f + "(" + strings.Join(params, ", ") + ")"
		}
		return "return " + f + "(" + strings.Join(params, ", ") + ")"
	}
	leave := ""
	if fn.Type.Results == nil {
		leave = "\nreturn"
	}
	fmt.Fprintf(plain, "\n%s\nfunc %s%s {\n%s\n}\n", doc, name, signature, call(twin))
	fmt.Fprintf(fast, "\n%s\nfunc %s%s {\nif useAVX2 {\n%s%s\n}\n%s\n}\n\n//go:noescape\nfunc %s%s\n",
		doc, name, signature, call(symbol), leave, call(twin), symbol, signature)
}

func (s *source) signature(fn *ast.FuncDecl) *types.Signature {
	return s.info.Defs[fn.Name].Type().(*types.Signature)
}
