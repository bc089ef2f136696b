package whole

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A call is a function and arguments that it accepts. A context is left out.
type call struct {
	name string
	f    any
	args []any
}

// hostileValues returns what to put in place of a value.
func hostileValues(v reflect.Value) (out []reflect.Value) {
	add := func(values ...any) {
		for _, x := range values {
			out = append(out, reflect.ValueOf(x).Convert(v.Type()))
		}
	}
	switch v.Kind() {
	case reflect.Float64:
		add(math.NaN(), math.Inf(1), math.Inf(-1), 0.0, -1.0, 1e300, 1e-300)
	case reflect.Int:
		add(0, -1, math.MaxInt, math.MinInt)
	case reflect.String:
		add("", "?")
	case reflect.Slice:
		if out = append(out, reflect.Zero(v.Type())); v.Len() > 1 {
			out = append(out, v.Slice(0, 1), v.Slice(1, v.Len()))
		}
	case reflect.Struct, reflect.Map, reflect.Pointer, reflect.Func, reflect.Interface:
		out = append(out, reflect.Zero(v.Type()))
	}
	return out
}

// spoil puts each hostile value in turn into each exported part of v, calls try, and puts things back.
// Of a list it spoils the last element. Results, which come by pointer, are only made nil or empty.
func spoil(v reflect.Value, path string, try func(path string)) {
	kept := reflect.New(v.Type()).Elem()
	kept.Set(v)
	for _, bad := range hostileValues(kept) {
		if !bad.IsZero() || !kept.IsZero() {
			v.Set(bad)
			try(fmt.Sprintf("%s = %.40s", path, fmt.Sprint(bad)))
		}
	}
	v.Set(kept)
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		try(path + " is empty")
	case reflect.Struct:
		for i := range v.NumField() {
			if f := v.Type().Field(i); f.IsExported() && f.Name != "Warnings" {
				spoil(v.Field(i), path+"."+f.Name, try)
			}
		}
	case reflect.Slice:
		if v.Len() > 0 {
			spoil(v.Index(v.Len()-1), path+"[last]", try)
		}
	case reflect.Map:
		for _, key := range v.MapKeys() {
			entry := reflect.New(v.Type().Elem()).Elem()
			entry.Set(v.MapIndex(key))
			spoil(entry, fmt.Sprintf("%s[%v]", path, key), func(path string) { v.SetMapIndex(key, entry); try(path) })
			v.SetMapIndex(key, entry)
		}
	case reflect.Interface:
		if !v.IsNil() && v.Elem().Kind() == reflect.Struct {
			inner := reflect.New(v.Elem().Type()).Elem()
			inner.Set(v.Elem())
			spoil(inner, path, func(path string) { v.Set(inner); try(path) })
		}
	}
	v.Set(kept)
}

func (c call) arguments(ctx context.Context) []reflect.Value {
	t, given := reflect.TypeOf(c.f), c.args
	args := make([]reflect.Value, t.NumIn())
	for i := range args {
		if args[i] = reflect.New(t.In(i)).Elem(); t.In(i) == reflect.TypeFor[context.Context]() {
			args[i].Set(reflect.ValueOf(ctx))
			continue
		}
		args[i].Set(reflect.ValueOf(given[0]))
		given = given[1:]
	}
	return args
}

// invoke calls f, and returns a panic as an error.
func invoke(f reflect.Value, args []reflect.Value) (result reflect.Value, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v\n%.1500s", p, debug.Stack())
		}
	}()
	do := f.Call
	if f.Type().IsVariadic() {
		do = f.CallSlice
	}
	out := do(args)
	if len(out) == 0 {
		return result, nil
	}
	err, _ = out[len(out)-1].Interface().(error)
	return out[0], err
}

func isClear(err error) bool {
	return err == nil || errors.Is(err, codend.ErrInput) || errors.Is(err, codend.ErrNotConverged)
}

// summarise calls every method of a result that takes no argument, and returns what String gives.
func summarise(t *testing.T, result reflect.Value, path string) (summary string) {
	for i := range result.NumMethod() {
		if m := result.Method(i); m.Type().NumIn() == 0 {
			out, err := invoke(m, nil)
			assert.True(t, isClear(err), "%s, then %s: %v", path, result.Type().Method(i).Name, err)
			if err == nil && result.Type().Method(i).Name == "String" {
				summary = out.String()
			}
		}
	}
	return summary
}

// ignored is true of the one field that a function's comment says it does not read.
func ignored(name, path string) bool {
	return name == "bycatch.Predict" && strings.Contains(path, ".CPUE")
}

func TestHostileValuesGetAnErrorOrAnAnswer(t *testing.T) {
	if testing.Short() {
		t.Skip("thousands of calls")
	}
	for _, c := range calls(t) {
		t.Run(c.name, func(t *testing.T) {
			f, args := reflect.ValueOf(c.f), c.arguments(t.Context())
			for i, arg := range args {
				if arg.Type() == reflect.TypeFor[context.Context]() {
					continue
				}
				spoil(arg, fmt.Sprint("argument ", i), func(path string) {
					result, err := invoke(f, args)
					assert.True(t, isClear(err), "%s: %v", path, err)
					if err == nil {
						assert.False(t, strings.Contains(summarise(t, result, path), "NaN"), "%s: the summary has a NaN", path)
						assert.False(t, strings.HasSuffix(path, "= NaN") && !ignored(c.name, path), "%s was accepted", path)
					}
				})
			}
		})
	}
}

func TestCallsLeaveTheirInputsAloneAndHeedCancellation(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range calls(t) {
		t.Run(c.name, func(t *testing.T) {
			f, args := reflect.ValueOf(c.f), c.arguments(t.Context())
			before := fmt.Sprintf("%+v", args[len(args)-1])
			result, err := invoke(f, args)
			require.NoError(t, err)
			assert.Equal(t, before, fmt.Sprintf("%+v", args[len(args)-1]))
			if result.Kind() == reflect.Pointer && !strings.Contains(result.Type().String(), "plot.") {
				if nothing := reflect.Zero(result.Type()).MethodByName("String"); nothing.IsValid() {
					_, err = invoke(nothing, nil) // a failed call's result gets printed
					assert.NoError(t, err)
				}
				summarise(t, reflect.New(result.Type().Elem()), "an empty result")
			}
			if strings.Contains(f.Type().String(), "context.Context") {
				_, err = invoke(f, c.arguments(cancelled))
				assert.ErrorIs(t, err, context.Canceled)
			}
		})
	}
}
