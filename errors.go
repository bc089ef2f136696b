package codend

import (
	"errors"
	"fmt"
	"strings"
)

var (
	// ErrInput matches, through [errors.Is], every error caused by data or settings that
	// cannot be used. [errors.As] gives the [InputError] that says where.
	ErrInput = errors.New("invalid input")

	// ErrNotConverged matches every error from a search that did not reach its answer.
	ErrNotConverged = errors.New("did not converge")
)

// An InputError says what is wrong with data or settings, and where. It matches [ErrInput].
type InputError struct {
	Line   int    // Line counts from 1 in the file that was read; it is 0 if no one line is at fault.
	Field  string // Field is the file's column or the struct's field; it is empty if no one is at fault.
	Reason string // Reason gives the value found and what would be right.
}

func (e *InputError) Error() string {
	var where []string
	switch {
	case e.Line > 0 && e.Field != "":
		where = append(where, fmt.Sprintf("line %d, column %q", e.Line, e.Field))
	case e.Line > 0:
		where = append(where, fmt.Sprintf("line %d", e.Line))
	case e.Field != "":
		where = append(where, e.Field)
	}
	return strings.Join(append(where, e.Reason), ": ")
}

// Unwrap returns [ErrInput].
func (e *InputError) Unwrap() error { return ErrInput }
